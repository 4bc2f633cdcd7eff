import numpy as np
import pytest

from analysis.data.synthetic_corpus import synthetic_corpus
from analysis.detection.detections import Detected
from analysis.detection.events import Event
from eegportal.review.comparison import Comparison
from eegportal.runs.outcomes import Outcome, outcomes
from eegportal.viewer import pages


def decoded(recording, page):
    data, channels = pages.samples(recording, page), len(recording.channels)
    offset, step = np.frombuffer(data, "<f4", 2 * channels).reshape(-1, 2).T[:, :, None]
    steps = np.frombuffer(data, "<i2", offset=8 * channels).reshape(channels, -1)
    return np.where(steps == pages.GAP, np.nan, offset + step * steps)


def test_a_page_holds_the_samples_of_its_time_and_none_in_a_gap():
    recording = synthetic_corpus(1, 2, minutes=1.5, channels=2).recordings[1]  # None at 45–105 s.
    page = decoded(recording, 10)
    assert np.isnan(page[:, :640]).all()
    assert page[:, 640:] == pytest.approx(recording.samples(45 * 128, 50 * 128, None), abs=0.01)
    assert np.isnan(decoded(recording, 6)).all()


def test_false_alarms_are_joined_and_split_as_they_are_scored():
    recording = synthetic_corpus(1, 2, minutes=30).recordings[1]
    detected = Detected((0, 1860), [Event(10, 10, 1), Event(60, 10, 1), Event(200, 400, 1)])
    alarms = Outcome.of(recording, detected).false_alarms
    assert [(each.onset, each.end) for each in alarms] == [(10, 70), (200, 500), (500, 600)]
    assert detected.scoring(recording).false_alarms == 3


def test_the_pages_of_two_runs_count_what_their_reports_count(browser_client, api, corpus, detect):
    runs = [detect(corpus, "detector"), detect(corpus, "detector", min_duration=3600)]
    totals, ids = runs[0].report["totals"], [run.pk for run in runs]
    marks = [mark.kind for each in outcomes(runs[0]).values() for mark in each.marks]
    assert marks.count("found") == totals["found"] > 0
    assert marks.count("false") == totals["false_alarms"]
    counts = Comparison.of(ids).events().counts()
    assert (counts["seizure", "first"], counts["seizure", "both"]) == (totals["found"], 0)

    run, compare = runs[0].get_absolute_url(), f"/review/compare?runs={ids[0]}&runs={ids[1]}"
    eeg = f"/datasets/{corpus.pk}/eeg"
    for url, text in {
        run: "Seizure found at",
        f"{run}?export=subjects.csv": "sub-synthetic04",
        f"{run}?export=outcomes.csv": ",found,",
        compare: f"run={ids[0]}&amp;other={ids[1]}",
        f"{compare}&metric=median_delay": "too few to tell",
        f"{compare}&export=folds.csv": "sub-synthetic04",
        eeg: "synthetic signals",
        f"{eeg}?run={ids[0]}&other={ids[1]}": "Next false alarm",
        f"/review/datasets/{corpus.pk}/hard": "holds whole recordings",
    }.items():
        assert text in browser_client.get(url, follow=True).text, url
    assert browser_client.get(f"{eeg}?recording=none").status_code == 404
    listed = api.get(f"/compare/disagreements?runs={ids[0]}&runs={ids[1]}").json()["items"]
    assert sum(each["event"] == "seizure" for each in listed) == totals["seizures"]
