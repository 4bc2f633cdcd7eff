"""Runs and sweeps on whole recordings, by the API, the forms and the command line."""

import csv
import io
import json
from zipfile import ZipFile

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from analysis.data.synthetic_corpus import synthetic_corpus
from analysis.methods.method import Method
from analysis.readers import Options
from analysis.readers import corpus as corpus_reader
from eegportal.datasets.create import store_corpus
from eegportal.jobs import storage
from eegportal.methods import catalog, saving
from eegportal.methods.models import SavedMethod
from eegportal.runs import acts
from eegportal.runs.models import Run
from tests.support import shared_path

NAMES = {"event_f1", "event_sensitivity", "event_precision", "false_alarms_per_day"}
NAMES |= {"median_delay", "sample_f1", "auc"}


@pytest.fixture
def other(user):
    made = synthetic_corpus(subjects=2, recordings=2, minutes=5, channels=3, seed=7)
    return store_corpus(user, "Another synthetic corpus", made, synthetic=True)


def body(response):
    return b"".join(response.streaming_content)


def repeated(*arguments):
    out = io.StringIO()
    call_command("repeat", *map(str, arguments), "--json", stdout=out)
    return json.loads(out.getvalue())


def test_a_transfer_is_answered_exported_repeated_and_deleted(
    api, corpus, other, work, tmp_path, django_capture_on_commit_callbacks
):
    asked = {"dataset": corpus.pk, "method": "detector", "train_on": other.pk}
    route = (
        f"/runs/{api.send('POST', '/runs', asked | {'detection': {'smoothing': 6}}).json()['id']}"
    )
    work()

    run = api.get(route).json()
    assert (run["status"], run["protocol"], run["train_on"]) == ("succeeded", "transfer", other.pk)
    settings = run["definition"]["detection"]
    assert (settings["smoothing"], settings["context"]) == (6, 8)
    assert run["method_name"] == "Rhythms in context (smoothing=6)"
    assert run["metrics"].keys() == run["baseline"].keys() == NAMES
    assert [each["name"] for each in run["subjects"]] == corpus.contents["subjects"]
    assert all(each.keys() > NAMES for each in run["subjects"])
    assert run["folds"][0]["subjects"] == corpus.contents["subjects"]
    assert api.get("/runs", order="event_f1").json()["items"][0]["metrics"] == run["metrics"]
    [row] = api.get("/runs", format="json", train_on=other.pk).json()
    assert row["event_f1"] == run["metrics"]["event_f1"]

    rows = list(csv.DictReader(io.StringIO(body(api.get(f"{route}/predictions.csv")).decode())))
    assert [sum(r["true"] == name for r in rows) for name in run["classes"]] == [
        sum(each) for each in run["confusion"]
    ]
    for table in api.get(f"{route}/tables").json()["items"]:
        assert api.get(f"{route}/tables/{table['key']}").json(), table
    assert {each["dataset"] for each in api.get(f"{route}/assignments").json()} == {
        corpus.pk,
        other.pk,
    }
    assert "whole recordings" in api.get(f"{route}/features").json()["detail"]

    (path := tmp_path / "run.zip").write_bytes(body(api.get(f"{route}/bundle")))
    assert repeated(path)["same"]
    path.write_bytes(body(api.get(f"{route}/bundle", recordings="false")))
    assert not [name for name in ZipFile(path).namelist() if name.endswith(".samples")]
    with pytest.raises(CommandError, match="--data PATH"):
        repeated(path)

    cached = [len(list(storage.walk(each.features_folder))) for each in (corpus, other)]
    assert cached == [12, 4]
    again = api.post(f"{route}/again").json()
    same = ("train_on", "method_digest", "method_name")
    assert [again[key] for key in same] == [run[key] for key in same]
    with django_capture_on_commit_callbacks(execute=True):
        for each in (run, again):
            assert api.send("DELETE", f"/runs/{each['id']}").status_code == 204
    assert not list(storage.walk(other.features_folder))


def test_what_cannot_work_is_refused_with_its_field(api, corpus, dataset):
    for more, start in [
        ({"protocol": "transfer"}, "train_on: The protocol transfer needs"),
        ({"train_on": corpus.pk}, "train_on: The two corpora share"),
        ({"train_on": dataset.pk}, "train_on: “"),
        ({"train_on": 999}, "train_on: There is no dataset"),
        ({"task": "A-E"}, "task: Whole recordings have one task"),
        ({"detection": {"smoothing": -1}}, "detection.smoothing: "),
        ({"detection": {"smoothing": True}}, "detection.smoothing: "),
        ({"detection": {"smooth": 1}}, "detection: There is no setting"),
        ({"detection": {"step": 9}}, "detection: The step must not"),
        ({"dataset": dataset.pk, "detection": {"step": 1}}, "detection: These settings are for"),
    ]:
        answer = api.send("POST", "/runs", {"dataset": corpus.pk, "method": "detector"} | more)
        assert answer.json()["detail"].startswith(start), more
    assert not Run.objects.exists()


def test_a_detectors_settings_do_not_matter_on_segments(user, dataset):
    detector = catalog.find("detector")
    plain = detector.variant(detector.method.model_copy(update={"detection": None}), "plain")

    first, second = (acts.start(user, dataset, each) for each in (detector, plain))

    assert (first.method_digest, first.definition) == (second.method_digest, second.definition)


def test_the_form_starts_a_detector_and_shows_a_refusal_at_its_field(browser_client, corpus, other):
    url = reverse("runs:new")
    sent = {"dataset": corpus.pk, "method": "detector", "protocol": "transfer", "seed": 0}
    sent |= {"train_on": other.pk}

    refused = browser_client.post(url, sent | {"detection.threshold": 2})
    browser_client.post(url, sent | {"detection.threshold": 0.4})

    assert list(refused.context["form"].errors) == ["detection.threshold"]
    run = Run.objects.get()
    assert (run.train_on, run.definition["detection"]["threshold"]) == (other, 0.4)
    assert run.definition["detection"]["context"] == 8


def test_the_composer_keeps_and_shows_a_detectors_settings(browser_client, user):
    method = Method.of(extractors=["rhythms"], classifier="lda", detection={"context": 12})
    saved = saving.create(user, "Mine", "", method)
    url = reverse("methods:edit", args=[saved.slug])
    shown = browser_client.get(url).context["form"]
    sent = {"name": "Renamed", "extractors": "extractor0", "extractor0-choice": "rhythms"}
    sent |= {each.name: each.value() or "" for each in shown.detection_fields()}

    page = browser_client.post(url, sent | {"classifier-choice": "lda"}, follow=True)

    assert SavedMethod.objects.get(name="Renamed").method.digest == method.digest
    assert "context=12" in page.text


def test_a_sweep_varies_the_detector_and_reuses_only_runs_of_its_board(
    api, browser_client, user, corpus, other, work, detect
):
    detect(corpus, "detector", train_on=other)
    asked = {"dataset": corpus.pk, "methods": ["detector"], "train_on": other.pk}
    asked |= {"grid": {"detection.smoothing": "2, 10"}}
    made = synthetic_corpus(subjects=2, recordings=1, minutes=5, channels=3, seed=8)
    third = store_corpus(user, "A third synthetic corpus", made, synthetic=True)

    elsewhere = api.send("POST", "/sweeps", asked | {"train_on": third.pk, "dry_run": True}).json()
    sweep = api.send("POST", "/sweeps", asked).json()
    work()

    assert (elsewhere["counts"]["reused"], sweep["counts"]["reused"]) == (0, 1)
    rows = api.get(f"/sweeps/{sweep['id']}/results").json()["items"]
    stored = [Run.objects.get(pk=row["run"]) for row in rows]
    assert [run.definition["detection"]["smoothing"] for run in stored] == [2, 10]
    assert [row["metrics"] for row in rows] == [run.metrics for run in stored]
    page = browser_client.get(reverse("sweeps:detail", args=[sweep["id"]]))
    assert page.context["metric"].value == "event_f1"
    copy = browser_client.get(f"{reverse('sweeps:new')}?{page.context['form_query']}")
    assert copy.context["count"].reused == 2
    assert "Delay" in browser_client.get(reverse("runs:list")).text
    assert (
        "cannot be tuned" in api.send("POST", "/sweeps", asked | {"nested": True}).json()["detail"]
    )
    assert api.send("DELETE", f"/datasets/{other.pk}?with_runs=true").status_code == 204


def test_running_all_five_papers_adds_the_detector(browser_client, corpus):
    query = browser_client.get(corpus.get_absolute_url()).context["papers_query"]

    form = browser_client.get(f"{reverse('sweeps:new')}?{query}")

    assert form.context["count"].runs == 6


def test_the_command_line_agrees_with_the_portal_and_repeats_from_the_files(
    api, user, detect, tmp_path
):
    files, events, out = shared_path("data/chbmit"), tmp_path / "new" / "events", io.StringIO()
    with corpus_reader.read([files], Options(layout="continuous")) as (_, read):
        run = detect(store_corpus(user, "CHB-MIT", read), "detector", smoothing=6)
    command = ["evaluate", str(files), "--layout=continuous", "--method=detector"]
    command += ["--detection=smoothing=6", f"--events={events}", "--json"]

    call_command(*command, stdout=out, stderr=io.StringIO())

    assert json.loads(out.getvalue())["metrics"] == pytest.approx(run.metrics)
    exported = ZipFile(io.BytesIO(body(api.get(f"/runs/{run.pk}/events.zip"))))
    assert {str(each.relative_to(events)): each.read_bytes() for each in events.rglob("*.tsv")} == {
        name: exported.read(name) for name in exported.namelist() if name.endswith(".tsv")
    }
    with pytest.raises(CommandError, match="exists, so it is not replaced"):
        call_command(*command, stderr=io.StringIO())
    bundle = tmp_path / "run.zip"
    bundle.write_bytes(body(api.get(f"/runs/{run.pk}/bundle", recordings="false")))
    assert repeated(bundle, "--data", files)["same"]
