from fractions import Fraction
from pathlib import PurePosixPath

import numpy as np
import pytest

from analysis.detection.signal import write_signal
from analysis.detection.source import Source
from analysis.errors import InputError
from analysis.readers.files.containers import open_files
from analysis.readers.recordings import filters
from analysis.readers.recordings.names import folder_subjects
from tests.analysis.readers.edf_files import parsed, patch, samples, write


def recording(path, *labels):
    return write(path, channels=[(label, 32) for label in labels], notes=[(4, 8, "seizure")])


@pytest.mark.parametrize(
    ("labels", "asked", "signs"),
    [
        (["FP1-LE", "Fp1"], "fp1", [0, 1]),
        (["F7-A1", "FP1-A1"], "Fp1", [0, 1]),
        (["F7-CS2", "T7-CS2", "P7-CS2"], "T3", [0, 1, 0]),
        (["EEG F7-REF", "EEG T3-REF"], "F7-T7", [1, -1]),
        (["F7", "T3", "F7-T3"], "F7-T7", [0, 0, 1]),
        (["T7-F7"], "F7-T3", [-1]),
        (["FP1-F7", "F7-T7"], "Fp1-T7", [1, 1]),
        (["POL LA1", "POL LA2"], "la1-la2", [1, -1]),
        (["T3", "T4", "T7", "T8"], "T3-T4", [1, -1, 0, 0]),
    ],
)
def test_a_channel_is_found_or_derived_for_windows_and_scans(tmp_path, labels, asked, signs):
    path = recording(tmp_path / "a.edf", *labels)
    expected = sum(sign * samples(path, number) for number, sign in enumerate(signs))

    np.testing.assert_allclose(parsed(path, channel=asked).signals.ravel(), expected, atol=1e-3)
    with open_files([path]) as [file], (tmp_path / "signal").open("w+b") as target:
        source = Source.open(file, asked)
        write_signal(source.recording, source.channel, target)
    np.testing.assert_allclose(np.fromfile(tmp_path / "signal", "<f4", 640), expected, atol=1e-3)


@pytest.mark.parametrize(
    ("labels", "asked"),
    [
        (["FP1-F7", "F7-T7"], "Fp1"),
        (["FP1-A1", "FP1-A2"], "Fp1"),
        (["F7-A1", "T7-A2"], "F7-T7"),
        (["FP1-LE", "F7-LE"], "EEG FP1-REF"),
    ],
)
def test_another_signal_never_stands_in(tmp_path, labels, asked):
    with pytest.raises(InputError, match="There is no channel"):
        parsed(recording(tmp_path / "a.edf", *labels), channel=asked)


def test_the_notes_say_what_was_matched_and_derived(tmp_path):
    recording(tmp_path / "a.edf", "F7-T3")
    recording(tmp_path / "b.edf", "F7", "T3")

    notes = parsed(tmp_path, channel="F7-T7").notes

    assert "“F7-T7” was matched with “F7-T3” in 1 of 2 recordings." in notes
    assert "“F7-T7” was derived as “F7” − “T3” in 1 of 2 recordings." in notes


@pytest.mark.parametrize("rate", ["409700000/2359887", "256000000/1000003", "512000000/999997"])
def test_an_awkward_rate_is_resampled_without_drift(rate, monkeypatch):
    monkeypatch.setattr(filters, "CHUNK_SAMPLES", 2**14)
    rate = Fraction(rate)
    waves = np.sin(2 * np.pi * np.outer([7, 40], np.arange(150_000) / float(rate)))
    conditioner = filters.Conditioner(rate, resample=256, signals=2)

    found = np.hstack(list(conditioner(np.array_split(waves, 37, axis=1))))

    assert found.shape[1] == np.ceil(150_000 * 256 / float(rate))
    expected = np.sin(2 * np.pi * np.outer([7, 40], np.arange(found.shape[1]) / 256))
    np.testing.assert_allclose(found[:, 50:-50], expected[:, 50:-50], atol=0.004)


def test_nearly_equal_rates_become_the_rounder_one(tmp_path):
    write(tmp_path / "a.edf", plain=True)
    patch(write(tmp_path / "b.edf", plain=True), 244, b"1.000003")

    found = parsed(tmp_path, unmarked="background")

    assert found.sampling_rate == 32
    assert "Resampled to 32 Hz from nearly that: “b.edf”." in found.notes


@pytest.mark.parametrize(
    ("paths", "subjects"),
    [
        (["train/ann/a.edf", "Test/ann/b.edf", "val/bo/c.edf"], ["ann", "ann", "bo"]),
        (["train/a.edf", "dev_test/b.edf", "eval/c.edf"], ["", "", ""]),
        (["train/edf/ann/a.edf", "eval/edf/bo/b.edf"], ["ann", "bo"]),
    ],
)
def test_splits_are_never_subjects(paths, subjects):
    assert folder_subjects([PurePosixPath(each) for each in paths]) == subjects
