import io
import json

import numpy as np
import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from analysis.detection.detector import Detector
from eegportal.accounts.models import User
from eegportal.jobs import storage
from eegportal.methods import catalog
from eegportal.runs import acts
from eegportal.runs.models import Report
from eegportal.scans.models import Scan
from tests.eegportal.scans.recordings import PATIENT, edf

SUMMARY = (
    b"File Name: night.edf\nNumber of Seizures in File: 1\n"
    b"Seizure Start Time: 400 seconds\nSeizure End Time: 420 seconds\n"
)
EVENTS = b"onset\tduration\teventType\n400\t20\tsz\n"


@pytest.fixture(autouse=True)
def _own_storage(settings, tmp_path):
    backend = "eegportal.jobs.storage.AtomicFileSystemStorage"
    own = {"BACKEND": backend, "OPTIONS": {"location": tmp_path / "files"}}
    settings.STORAGES = settings.STORAGES | {"default": own}


@pytest.fixture
def run(user, dataset, work):
    run = acts.start(user, dataset, catalog.find("liang-lda"), "healthy+interictal vs ictal")
    work()
    return run


@pytest.fixture
def recording(dataset):
    """Synthetic: 500 s of the healthy training data, with a seizure of 30 s at about 118 s."""
    data = dataset.load()
    calm, ictal = data.signals[data.labels == "healthy"], data.signals[data.labels == "ictal"]
    values = np.vstack([calm[:20], ictal[:5], calm[20:], calm]).ravel()[: 500 * 174].astype(float)
    return edf({"Cz": values, "Flat": 0 * values}, 174, [(118, 29)])


@pytest.fixture
def submit(api, run, recording):
    def send(content=recording, reference=None, **fields):
        fields = {"run": run.pk, "channel": "cz"} | fields
        if reference:
            fields["reference"] = SimpleUploadedFile("notes.txt", reference)
        return api.upload("/scans", file=SimpleUploadedFile("night.edf", content), **fields)

    return send


def stored():
    return list(storage.walk("scans"))


def test_a_scan_is_scored_and_can_be_read_at_another_rule_with_no_new_job(api, submit, work):
    route = f"/scans/{submit().json()['id']}"
    assert api.get(route).json()["result"] is None
    assert api.get(f"{route}/trace").status_code == 409
    work()
    scan = api.get(route).json()
    first, last = scan["result"]["events"][0], scan["result"]["events"][-1]
    assert (first["onset"], last["onset"] + last["duration"]) == pytest.approx((118, 147), abs=6)
    assert (scan["result"]["scoring"]["f1"], scan["seizure_class"]) == (1, "ictal")
    assert "no medical device" in scan["notice"]
    assert api.get(route, min_duration=60).json()["result"]["scoring"]["sensitivity"] == 0
    assert "\tsz\t" in api.get(f"{route}/events.tsv").text
    assert "\tbckg\t" in api.get(f"{route}/events.tsv", min_duration=60).text
    assert len(api.get(f"{route}/trace", columns=50).json()["signal"]) == 50
    assert api.get(route, threshold="nan").status_code == 422
    assert api.get("/scans").json()["count"] == 1
    assert set(Scan.objects.get().files) == set(stored())


@pytest.mark.parametrize("reference", [SUMMARY, EVENTS])
def test_a_reference_file_takes_the_place_of_the_annotations(submit, reference):
    assert Scan.objects.get(pk=submit(reference=reference).json()["id"]).reference == [[400, 420]]


def test_the_patients_name_is_never_stored(submit, recording):
    assert PATIENT.encode() in recording
    submit()
    [name] = stored()
    with default_storage.open(name) as file:
        assert PATIENT.encode() not in file.read()
    assert PATIENT not in str(list(Scan.objects.values()))


def test_bad_input_is_refused_by_field_and_leaves_nothing(submit, recording, run):
    cases = {
        "file: “night.edf”: it does not begin as an EDF": {"content": b"1,2,3"},
        "file: The method needs 5.9 s": {"content": edf({"Cz": np.arange(300.0)}, 100)},
        "trust_size: “night.edf” is cut short": {"content": recording[:-10]},
        "channel: Choose a channel. The recording has: Cz, Flat.": {"channel": ""},
        "channel: There is no channel “Oz”": {"channel": "Oz"},
        "seizure_class: The task has no class “E”": {"seizure_class": "E"},
        "seizure_labels: No annotation has": {"seizure_labels": "fit"},
        "reference: “notes.txt” does not list": {"reference": SUMMARY.replace(b"night", b"day")},
        "reference: “notes.txt”, row 2: the seizure": {"reference": EVENTS.replace(b"4", b"9")},
        "treshold: There is no such option": {"treshold": 0.1},
        "run: There is no run 999": {"run": 999},
    }
    for message, fields in cases.items():
        assert submit(**fields).json()["detail"].startswith(message)
    run.row().update(status="failed")
    assert "needs a run that has succeeded" in submit().json()["detail"]
    run.row().update(status="succeeded", external=True)
    assert "is external" in submit().json()["detail"]
    assert (Scan.objects.count(), stored()) == (0, [])


def test_a_method_whose_plug_in_is_gone_is_refused_or_fails_with_the_cause(api, submit, run, work):
    route = f"/scans/{submit().json()['id']}"
    run.refresh_from_db()
    run.row().update(definition=run.definition | {"classifier": {"name": "gone", "params": {}}})
    cause = f"This version no longer accepts the method of run {run.pk}."
    assert submit().json() == {"detail": f"method: {cause}"}
    work()
    assert api.get(route).json()["error"] == cause


def test_a_runs_page_offers_a_scan_only_where_one_is_possible(browser_client, run):
    def offered():
        return f'href="/scans/new?run={run.pk}"' in browser_client.get(f"/runs/{run.pk}").text

    assert offered()
    User.objects.update(role="viewer")
    assert not offered()
    User.objects.update(role="member")
    run.row().update(external=True)
    assert not offered()
    run.row().update(external=False, status="failed")
    assert not offered()


def test_only_runs_that_can_scan_are_offered_for_choice(browser_client, run, user, dataset, work):
    def another():
        return acts.start(user, dataset, catalog.find("liang-lda"), run.task).row()

    another().update(archived=True)
    external = another()
    work()
    external.update(external=True)
    another()
    assert list(browser_client.get("/scans/new").context["runs"]) == [run]


def test_lists_take_the_same_queries_however_many_scans(api, browser_client, submit):
    def queries():
        with CaptureQueriesContext(connection) as found:
            assert browser_client.get("/scans/").status_code == api.get("/scans").status_code == 200
        return len(found)

    submit()
    for_one = queries()
    submit()
    submit()
    assert queries() == for_one


@pytest.mark.parametrize("ending", ["cancel", "fail", "delete", "dataset", "delete meanwhile"])
def test_no_file_outlives_its_scan(
    ending, api, submit, work, dataset, monkeypatch, django_capture_on_commit_callbacks
):
    route = f"/scans/{submit(channel='Flat' if ending == 'fail' else 'Cz').json()['id']}"
    assert stored()
    scan = Detector.scan

    def interrupted(*arguments):
        scanned = scan(*arguments)
        with django_capture_on_commit_callbacks(execute=True):
            api.send("DELETE", route)
        return scanned

    with django_capture_on_commit_callbacks(execute=True):
        if ending == "cancel":
            assert api.post(f"{route}/cancel").json()["status"] == "cancelled"
        elif ending == "delete meanwhile":
            monkeypatch.setattr(Detector, "scan", interrupted)
        work()
        if ending == "delete":
            assert api.send("DELETE", route).status_code == 204
        elif ending == "dataset":
            assert api.send("DELETE", f"/datasets/{dataset.pk}?with_runs=true").status_code == 204
    assert default_storage.listdir("scans") == ([], [])
    assert Scan.objects.exists() == (ending in ("cancel", "fail"))


def test_the_form_names_the_channels_and_the_page_survives_a_bad_rule(
    browser_client, run, recording, work
):
    def post(**fields):
        fields |= {"file": SimpleUploadedFile("a.edf", recording), "seizure_class": "ictal"}
        return browser_client.post(f"/scans/new?run={run.pk}", fields)

    assert "The recording has: Cz, Flat." in post().text
    url = post(channel="Cz").url
    work()
    text = browser_client.get(url, {"threshold": "7"}).text
    assert "less than or equal to 1" in text
    assert "1 of 1 seizures found" in text


def test_the_command_finds_what_the_api_does(api, submit, work, run, dataset, recording, tmp_path):
    def command(*words):
        printed = io.StringIO()
        call_command("scan", *map(str, (path, "--channel", "Cz", *words)), stdout=printed)
        return printed.getvalue()

    path, data, route = tmp_path / "night.edf", dataset.load(), f"/scans/{submit().json()['id']}"
    path.write_bytes(recording)
    work()
    np.savez(tmp_path / "data.npz", signals=data.signals, labels=data.labels)
    files = ["--dataset", tmp_path / "data.npz", "--rate", data.sampling_rate, "--task", run.task]
    for training in (["--run", run.pk], [*files, "--method", "liang-lda"]):
        assert json.loads(command(*training, "--json"))["result"] == api.get(route).json()["result"]

    text = command("--run", run.pk, "--events", tmp_path / "events.tsv")
    assert "no medical device" in text
    assert "Seizures found  1 of 1" in text
    assert (tmp_path / "events.tsv").read_text() == api.get(f"{route}/events.tsv").text
    with pytest.raises(CommandError, match="is not replaced"):
        command("--run", run.pk, "--events", path)
    with pytest.raises(CommandError, match="There is no folder"):
        command("--run", run.pk, "--events", tmp_path / "none" / "events.tsv")
    with pytest.raises(CommandError, match=r"none\.tsv: No such file"):
        command("--run", run.pk, "--reference", tmp_path / "none.tsv")


@pytest.mark.parametrize("changed", [False, True])
def test_a_scan_warns_if_other_code_scored_its_run(submit, work, changed):
    if changed:
        Report.objects.update(content=Report.objects.get().content | {"code": "other"})
    submit()
    work()
    assert any("has changed since run" in each for each in Scan.objects.get().warnings) == changed
