import csv
import io
import re
from collections import defaultdict
from datetime import datetime
from pathlib import Path
from zipfile import ZipFile

import httpx
import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring, SampleScoring

import eegportal_client
from analysis.data.synthetic_corpus import synthetic_corpus
from eegportal.datasets.create import store_corpus
from eegportal.runs import recording_files
from eegportal.runs.models import Run

GUIDE = Path(__file__).parents[3] / "docs/using/own-methods.md"


@pytest.fixture
def portal(api):
    """The Python client, answered in this process."""

    def answer(request):
        path, media = request.url.raw_path.decode(), request.headers.get("content-type", "")
        response = api.client.generic(request.method, path, request.read(), media)
        return httpx.Response(response.status_code, content=response.getvalue())

    return eegportal_client.Client("http://testserver", "-", transport=httpx.MockTransport(answer))


def masks(content):
    """As SzCORE's evaluator reads each file, which includes parsing its dates."""
    archive, found = ZipFile(io.BytesIO(content)), {}
    for name in filter(re.compile(r"sub-.*\.tsv").fullmatch, archive.namelist()):
        rows = list(csv.DictReader(io.StringIO(archive.read(name).decode()), delimiter="\t"))
        mask = np.zeros(int(float(rows[0]["recordingDuration"])))
        for row in rows:
            datetime.strptime(row["dateTime"], "%Y-%m-%d %H:%M:%S")
            onset = float(row["onset"])
            mask[int(onset) : int(onset + float(row["duration"]))] = row["eventType"] == "sz"
        found[name] = Annotation(mask, 1)
    return found


def test_the_zips_give_our_figures_under_timescoring_and_upload_again(api, portal, corpus, detect):
    run = detect(corpus, "detector", "loso", threshold=0.02, min_duration=0)
    content = portal.events(run.pk)
    theirs = masks(content)
    reference = masks(api.get("/board/reference", dataset=corpus.pk, protocol="loso").getvalue())
    read_me = ZipFile(io.BytesIO(content)).read("README.txt").decode()
    recorded = dict(re.findall(r"(\S+tsv): (\S+) s recorded", read_me))
    assert read_me.startswith("These recordings are synthetic.")
    assert len(theirs) == len(reference) == 12

    sums = defaultdict(lambda: np.zeros(7))
    for name, truth in reference.items():
        scores = EventScoring(truth, theirs[name]), SampleScoring(truth, theirs[name])
        counts = [n for each in scores for n in (each.tp, each.fp, each.refTrue)]
        sums[name.split("/")[0]] += [*counts, float(recorded.get(name, len(truth.mask)))]
    tp, fp, true, both, spare, marked, seconds = np.array(list(sums.values())).T
    assert min(tp.sum(), fp.sum()) > 0
    assert run.event_f1 == pytest.approx(np.mean(2 * tp / (tp + fp + true)))
    assert run.event_sensitivity == pytest.approx(np.mean(tp / true))
    assert run.event_precision == pytest.approx(np.nanmean(tp / (tp + fp)))
    assert run.false_alarms_per_day == pytest.approx(np.mean(86400 * fp / seconds))
    assert run.sample_f1 == pytest.approx(np.mean(2 * both / (both + spare + marked)))

    again = portal.upload(content, corpus.pk, protocol="loso", name="Again")
    assert again["external"]
    assert Run.objects.get(pk=again["id"]).metrics == run.metrics | {"auc": None}
    assert [each.events for each in masks(portal.events(again)).values()] == [
        each.events for each in theirs.values()
    ]


def test_the_guides_detector_is_ranked(portal, corpus, monkeypatch):
    monkeypatch.setattr(eegportal_client, "Client", lambda: portal)
    code = re.findall(r"```python\n(.*?)```", GUIDE.read_text(), re.DOTALL)[1]
    example = {}
    exec(code.replace("CORPUS = 2", f"CORPUS = {corpus.pk}"), example)
    assert example["mine"]["protocol"] == "loso"
    assert example["mine"]["metrics"]["event_sensitivity"] > 0


def test_samples_come_by_time_and_channel_in_bounded_parts(api, portal, corpus, monkeypatch):
    monkeypatch.setattr(recording_files, "MOST_VALUES", 2**13)
    monkeypatch.setattr(eegportal_client.client, "VALUES", 2**13)
    stored = corpus.corpus().recordings[1]
    listed = {each.name: each for each in portal.recordings(corpus.pk)}[stored.name]
    eeg = portal.samples(listed.part(140, 220), [stored.channels[2], stored.channels[0]])
    expected = stored.samples(140 * 128, 160 * 128, None)[[2, 0]]
    gap = np.full((2, 60 * 128), np.nan)
    whole = np.hstack([expected[:, :1280], gap, expected[:, 1280:]])
    np.testing.assert_allclose(eeg.signals, whole, rtol=1e-6)

    for query, detail in [
        ({}, "end: Ask for at most 21 s"),
        ({"start": 999}, "start: The recording ends at 360 s"),
        ({"start": 9, "end": 1}, "end: It is before"),
        ({"channel": "Q"}, "channel: The recording has no “Q”"),
        ({"recording": "x"}, "recording: The corpus has no “x”"),
    ]:
        answer = api.get(f"/datasets/{corpus.pk}/samples", **{"recording": stored.name} | query)
        assert answer.json()["detail"].startswith(detail)


def test_a_transfer_trains_on_the_other_corpus_and_is_its_own_board(portal, corpus, user):
    other = store_corpus(user, "Other", synthetic_corpus(2, 1, 5, 3, seed=1), synthetic=True)
    [fold] = portal.folds(corpus.pk, train_on=other.pk)
    assert fold.train == portal.recordings(other.pk)
    events = {each.name: each.seizures for each in fold.test}
    run = Run.objects.get(
        pk=portal.upload_events(events, corpus.pk, train_on=other.pk, name="Oracle")["id"]
    )
    assert (run.protocol, run.train_on, run.event_f1, run.sample_f1) == ("transfer", other, 1, 1)
    with pytest.raises(ValueError, match="or an empty list"):
        portal.upload_events({}, corpus.pk, name="Nothing")


def test_what_fits_only_the_other_kind_is_refused(api, corpus, dataset):
    table = SimpleUploadedFile("mine.csv", b"segment,fold,predicted\n")
    for answer, detail in [
        (api.upload("/runs/external", dataset=corpus.pk, name="x", file=table), "is not a zip"),
        (api.get("/board/segments", dataset=corpus.pk), "and no segments"),
        (api.get("/board/folds", dataset=corpus.pk, protocol="kfold"), "no outside detector"),
        (api.get("/board/folds", dataset=corpus.pk, train_on=dataset.pk), "train_on: "),
        (api.get("/board/reference", dataset=dataset.pk), "no seizure times"),
        (api.get(f"/datasets/{dataset.pk}/samples", recording="x"), "no whole recordings"),
    ]:
        assert detail in answer.json()["detail"]
    assert not Run.objects.exists()


def test_the_page_takes_the_template_and_its_run_offers_the_events(browser_client, corpus):
    query = f"?dataset={corpus.pk}&protocol=personal"
    assert "Files to fill in" in browser_client.get(f"/runs/upload{query}").text
    blank = browser_client.get(f"/api/v1/board/template{query}").getvalue()
    fields = {"name": "Silent", "file": SimpleUploadedFile("events.zip", blank)}
    page = browser_client.post(f"/runs/upload{query}", fields, follow=True)
    run = Run.objects.get()
    assert (run.protocol, run.event_f1, run.false_alarms_per_day) == ("personal", 0, 0)
    assert f"/api/v1/runs/{run.pk}/events.zip" in page.text
