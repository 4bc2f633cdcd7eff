import numpy as np
import pytest
from django.urls import reverse

from analysis.data.dataset import Dataset
from analysis.evaluation.tasks import Task
from analysis.papers.ozer.protocol import windows_as_rows
from eegportal.review import charts, votes
from eegportal.review.segments import Signal, Signals
from eegportal.runs.charts import confusion
from eegportal.runs.deletion import Deletion
from tests.eegportal.review.conftest import NAMES


def test_a_cell_lists_a_repeated_segment_once_and_adds_up_to_the_matrix(stored_run, api):
    run = stored_run([0, 1, 15], [0, 4], [0])
    rows = api.get(f"/runs/{run.pk}/segments", true=0, predicted=1).json()["items"]
    assert [(row["segment"][-2:], row["times"], row["tests"]) for row in rows] == [
        ("01", 3, 3),
        ("05", 1, 3),
        ("02", 1, 3),
    ]
    assert [row["score_ictal"] for row in rows] == pytest.approx([0.6, 0.64, 0.61])
    assert run.confusion[0][1] == 5


def test_a_cell_is_paged_and_opens_at_a_sought_segment(stored_run, browser_client):
    url = reverse("review:cell", args=[stored_run([]).pk])
    page = browser_client.get(url, {"true": 1, "predicted": 1, "segment": "synthetic-ictal-01"})
    assert page.context["page"].number == 2
    assert "Spectrum of synthetic-ictal-01" in page.text
    assert "This cell is empty" in browser_client.get(url, {"true": 0, "predicted": 1}).text


def test_a_pooled_row_shows_each_of_its_segments(stored_run, browser_client):
    names = [f"synthetic-healthy-{i:02}+synthetic-interictal-{i:02}" for i in range(1, 21)]
    run = stored_run([0], names=names, protocol="kabir", task="healthy+interictal vs ictal")
    page = browser_client.get(reverse("review:cell", args=[run.pk]), {"predicted": 1}).text
    assert "Signal of synthetic-healthy-01" in page
    assert "Signal of synthetic-interictal-01" in page
    assert "test labels reach the method" in page


def test_a_cell_that_does_not_exist_is_refused(stored_run, browser_client, api):
    run = stored_run([])
    for true in ("2", "-1", "x"):
        query = {"true": true, "predicted": 0}
        assert browser_client.get(reverse("review:cell", args=[run.pk]), query).status_code == 404
        assert api.get(f"/runs/{run.pk}/segments", **query).json()["detail"].startswith("true:")


def test_only_cells_with_segments_are_linked():
    cells = confusion([[3, 0], [1, 2]], ["a", "b"], False, link="/x")["cells"]
    assert len(cells) == 3
    assert cells[1] == {"at": [1, 0], "label": "b taken for a: 1", "href": "/x?true=1&predicted=0"}


@pytest.fixture
def awkward():
    """Segments whose own names look like the rows that protocols make."""
    signals = np.arange(5 * 1024.0).reshape(5, -1)
    return Dataset.of(signals, list("AABBE"), ["a", "a+b", "c", "b+c+d", "a#1"], 100)


def test_a_window_shows_the_samples_that_were_classified(awkward):
    rows = windows_as_rows(awkward, Task.parse("A-E", "ABE"))
    for name, samples in zip(rows.names.tolist(), rows.signals, strict=True):
        [signal] = Signals(awkward, "A-E", "ozer").of(name, 0)
        assert np.array_equal(signal.samples, samples)


@pytest.mark.parametrize(
    ("protocol", "row", "true", "sources"),
    [
        ("kabir", "a+b+c", 0, ["a+b", "c"]),
        ("kabir", "a+b+c+d", 0, ["a", "b+c+d"]),
        ("kabir", "a#1", 1, ["a#1"]),
        ("kfold", "a+b", 0, ["a+b"]),
        ("withdrawn", "a/2", 0, []),
    ],
)
def test_a_row_leads_to_the_segments_that_it_was_made_of(awkward, protocol, row, true, sources):
    assert [each.name for each in Signals(awkward, "AB-E", protocol).of(row, true)] == sources


def test_a_tones_spectrum_peaks_at_its_frequency_and_holds_its_power():
    tone = Signal("", "", 4 * np.sin(2 * np.pi * 10 * np.arange(2000) / 200))
    trace = charts.spectrum(tone, 200, 0)["data"][0]
    assert trace["x"][np.argmax(trace["y"])] == 10
    assert 0.5 * np.sum(10 ** (np.array(trace["y"]) / 10)) == pytest.approx(4**2 / 2, rel=0.01)


def test_a_flat_signal_has_an_empty_spectrum():
    assert charts.spectrum(Signal("", "", np.zeros(50)), 200, 0)["data"][0]["y"] == []


def test_each_configuration_has_one_vote_on_the_hard_segments(stored_run, api, dataset):
    stored_run([5], method_digest="a")  # Replaced by the next.
    stored_run([0, 1], method_digest="a")
    stored_run([5], method_digest="a", protocol="kfold")  # Later, but not the default protocol.
    stored_run([0, 1, 2], [0, 1], [0], method_digest="b", protocol="kfold")
    stored_run([0, 3], method_digest="c")
    stored_run([3], method_digest="d", protocol="kabir")
    stored_run([3], method_digest="e", archived=True)
    stored_run([3], method_digest="f", task="healthy vs interictal")

    def hard(**query):
        rows = api.get(f"/datasets/{dataset.pk}/hard", **query).json()["items"]
        return [(row["segment"][-2:], row["wrong"], row["methods"]) for row in rows]

    assert hard() == [("01", 3, 3), ("02", 2, 3)]
    assert hard(wrong_by="any") == [("01", 3, 3), ("02", 2, 3), ("04", 1, 3)]


def test_the_hard_page_says_what_to_do_until_a_run_votes(stored_run, browser_client, dataset):
    url = reverse("review:hard", args=[dataset.pk])
    assert "Start a run" in browser_client.get(url).text
    stored_run([12])
    assert "Signal of synthetic-ictal-03" in browser_client.get(url).text


def test_votes_follow_every_change_at_once(stored_run, api, user, dataset, monkeypatch):
    def hard():
        rows = api.get(f"/datasets/{dataset.pk}/hard", wrong_by="any").json()["items"]
        return {row["segment"][-2:]: (row["wrong"], row["methods"]) for row in rows}

    monkeypatch.setattr(votes, "MAX_VOTERS", 2)
    oldest = stored_run([0], method_digest="a")
    late = stored_run([1], method_digest="b", status="running", seed=1)
    assert hard() == {"01": (1, 1)}
    late.row().update(status="succeeded")
    assert hard() == {"01": (1, 2), "02": (1, 2)}
    newest = stored_run([1], method_digest="c")
    assert hard() == {"02": (2, 2)}
    Deletion.of_one(user, newest).perform()
    stored_run([2], method_digest="c")
    assert hard() == {"02": (1, 2), "03": (1, 2)}
    late.row().update(archived=True)
    assert hard() == {"01": (1, 2), "03": (1, 2)}
    oldest.row().update(archived=True)
    assert hard() == {"03": (1, 1)}


def test_a_segment_has_the_votes_of_those_runs_that_tested_it(stored_run, api, dataset):
    stored_run([0, 1], method_digest="a")
    stored_run([1], method_digest="b", names=["another", *NAMES[1:]])
    rows = api.get(f"/datasets/{dataset.pk}/hard").json()["items"]
    assert [(row["segment"], row["methods"]) for row in rows] == [(NAMES[1], 2), (NAMES[0], 1)]
