"""Scans by runs on whole recordings, and the filters of an import. The signals are synthetic."""

import io
import json

import numpy as np
import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from scipy.signal import resample_poly

from analysis.data.synthetic_corpus import synthetic_corpus
from analysis.readers import Options
from analysis.readers.corpus import read
from eegportal.datasets.create import store_corpus
from eegportal.datasets.models import Dataset
from eegportal.jobs import storage
from eegportal.methods import catalog
from eegportal.runs import acts
from eegportal.scans.models import Scan
from tests.eegportal.scans.recordings import PATIENT, edf

ELECTRODES = ("Fp1", "F7", "T3", "T5", "O1", "Fp2", "F8", "T4", "T6", "O2")
PAIRS = ["Fp1-F7", "F7-T7", "T7-P7", "P7-O1", "Fp2-F8", "F8-T8", "T8-P8", "P8-O2"]
IMPORT = {"layout": "continuous", "highpass": 1, "lowpass": 40, "resample": 128}


def patient(seed, rate=128, without=()):
    """Four minutes of referential EEG with one seizure, a drift in one electrode, and an ECG."""
    [made] = synthetic_corpus(1, 1, 4, len(ELECTRODES), seed=seed).recordings
    samples = resample_poly(made.samples(0, 240 * 128, None).astype(float), rate, 128, axis=1)
    samples[1] += 900 * np.sin(np.arange(samples.shape[1]) / rate / 3)
    channels = {f"EEG {name}-REF": row for name, row in zip(ELECTRODES, samples, strict=True)}
    for name in without:
        del channels[f"EEG {name}-REF"]
    seizures = [(onset, end - onset) for onset, end in made.seizures]
    return edf(channels | {"ECG": samples[0]}, rate, seizures)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    root = tmp_path_factory.mktemp("corpora")
    for folder in ("train", "test"):
        (root / folder).mkdir()
    for seed in range(3):
        (root / "train" / f"sub-{seed}_eeg.edf").write_bytes(patient(seed))
    (root / "test" / "sub-7_eeg.edf").write_bytes(patient(7, 256))
    return root


@pytest.fixture
def imported(user, files):
    def store(folder):
        with read([files / folder], Options(**IMPORT)) as (_, corpus):
            return store_corpus(user, folder, corpus, synthetic=True)

    return store


@pytest.fixture
def run(imported, detect):
    return detect(imported("train"), "detector", "loso")


@pytest.fixture
def scan(api, work):
    def finished(run, content, **fields):
        file = SimpleUploadedFile("night.edf", content)
        answer = api.upload("/scans", file=file, run=run.pk, **fields).json()
        work()
        return api.get(f"/scans/{answer['id']}").json() if "id" in answer else answer

    return finished


def command(*arguments):
    call_command("scan", *map(str, arguments), "--json", stdout=(out := io.StringIO()))
    return json.loads(out.getvalue())


@pytest.mark.parametrize("threshold", [None, 0.25])
def test_a_scan_finds_what_a_transfer_run_finds_in_the_same_recording(
    threshold, imported, detect, scan, files
):
    settings = {"context": 8, "min_duration": 7, "threshold": threshold}
    run = detect(imported("test"), "detector", train_on=imported("train"), **settings)
    [detected] = run.detections().recordings.values()
    path = files / "test" / "sub-7_eeg.edf"

    found = scan(run, path.read_bytes())

    result = found["result"]
    assert (found["channels"], found["sampling_rate"], found["warnings"]) == (PAIRS, 128, [])
    assert (result["threshold"], result["min_duration"]) == (run.report["folds"][0]["threshold"], 7)
    assert 0 < sum(each.duration for each in detected.events) <= (120 if threshold else 240)
    assert result["events"] == [pytest.approx(vars(each)) for each in detected.events]
    assert result["scoring"]["f1"] == run.event_f1
    np.testing.assert_allclose(Scan.objects.get().scores, detected.windows[:, :3], atol=1e-9)
    assert command(path, "--run", run.pk)["result"] == result


def test_the_command_trains_on_files_as_the_portal_does_on_their_import(run, scan, files):
    path = files / "test" / "sub-7_eeg.edf"
    flags = [word for name, value in IMPORT.items() for word in (f"--{name}", value)]
    found = command(path, "--dataset", files / "train", "--method", "detector", *flags)
    assert found["result"] == scan(run, path.read_bytes())["result"]


def test_a_recording_that_was_trained_on_is_warned_of(run, scan, files):
    [warning] = scan(run, (files / "train" / "sub-1_eeg.edf").read_bytes())["warnings"]
    assert "trained on this very recording (“sub-1_eeg”)" in warning


def test_channels_that_a_recording_cannot_give_are_left_out_and_named(run, scan):
    found = scan(run, patient(7, without=["O2"]), threshold=0.25)
    assert (found["channels"], found["result"]["threshold"]) == (PAIRS[:-1], 0.25)
    assert "cannot give 1 of the montage's 8 channels: P8-O2." in found["warnings"][-1]


def test_only_the_montage_is_kept_and_each_channel_can_be_drawn(
    api, browser_client, run, scan, files, imported
):
    features = set(storage.walk("features"))
    found = scan(run, (files / "test" / "sub-7_eeg.edf").read_bytes())
    stored = Scan.objects.get()
    assert set(storage.walk(stored.folder)) == set(stored.files)
    assert set(storage.walk("features")) == features
    with default_storage.open(stored.signal_file) as file:
        assert PATIENT.encode() not in file.read()

    [recording] = imported("test").corpus().recordings
    columns = recording.samples(0, 240 * 128, None).reshape(8, 30, 1024)
    montage = api.get(f"/scans/{found['id']}/trace", columns=30).json()["montage"]
    assert list(montage) == PAIRS
    extremes = np.stack([columns.min(axis=2), columns.max(axis=2)], axis=2)
    np.testing.assert_allclose(np.array(list(montage.values()))[..., 1:], extremes, atol=1e-3)
    assert "8 channels" in browser_client.get(stored.get_absolute_url()).text
    assert "8 channels" in browser_client.get("/scans/").text
    assert 'name="channel"' not in browser_client.get(f"/scans/new?run={run.pk}").text


def test_the_page_says_when_a_detector_is_nearly_always_on(browser_client, run, scan, files):
    page = f"/scans/{scan(run, (files / 'test' / 'sub-7_eeg.edf').read_bytes())['id']}"
    assert "Events cover" not in browser_client.get(f"{page}?threshold=0.25").text
    assert "Events cover 100% of the recording" in browser_client.get(f"{page}?threshold=0").text


def test_what_cannot_be_scanned_is_refused_with_the_cause(run, scan):
    noise = np.random.default_rng(0).normal(size=60 * 128)
    short = edf(dict.fromkeys(ELECTRODES, noise[:256]), 128)
    assert scan(run, short)["detail"].startswith("file: The method needs 4 s")
    assert scan(run, edf({"ECG": noise}, 128))["detail"].startswith("file: ")
    assert "whole montage" in scan(run, short, channel="O1")["detail"]
    assert "every channel is flat" in scan(run, edf(dict.fromkeys(ELECTRODES, noise), 128))["error"]
    run.definition["detection"]["channels"] = "side-by-side"
    run.row().update(definition=run.definition)
    assert "side by side" in scan(run, short)["detail"]
    run.row().update(external=True)
    assert "is external" in scan(run, short)["detail"]


def test_a_scan_by_a_segments_run_applies_the_filters_of_the_import(
    api, user, scan, work, tmp_path
):
    def drifting(seed):
        [made] = synthetic_corpus(1, 1, 4, 1, seed=seed).recordings
        values = made.samples(0, 240 * 128, None)[0] + 2000 + np.arange(240 * 128) / 20
        return edf({"Cz": values}, 128, [(onset, end - onset) for onset, end in made.seizures])

    (training := tmp_path / "training.edf").write_bytes(drifting(0))
    (path := tmp_path / "night.edf").write_bytes(drifting(0))
    call_command("import", str(training), "--highpass", "1", stdout=io.StringIO())
    run = acts.start(user, Dataset.objects.get(), catalog.find("liang-lda"), None, "kfold")
    work()
    flags = ("--dataset", training, "--method", run.method_slug, "--highpass", 1)
    for found in (scan(run, path.read_bytes()), command(path, *flags)):
        assert found["warnings"] == []
        assert found["result"]["scoring"]["f1"] == 1
