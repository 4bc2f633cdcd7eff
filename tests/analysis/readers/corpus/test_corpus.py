import io
import json
import shutil
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest
from django.core.management import call_command
from scipy import signal

from analysis.data import corpus_files, electrodes
from analysis.data.corpus import Corpus
from analysis.data.electrodes import TEN_TWENTY
from analysis.data.synthetic_corpus import synthetic_corpus
from analysis.errors import InputError
from analysis.readers import Options, corpus
from analysis.readers.files.containers import open_files
from analysis.readers.recordings import edf, filters
from tests.analysis.readers import edf_files
from tests.analysis.readers.corpus_files import write_edf, write_events


def record(path, labels=TEN_TWENTY, seed=0, seizures=(), seconds=10):
    noise = np.random.default_rng(seed).normal(0, 30, (len(labels), seconds * 128)).round(1)
    write_events(write_edf(path, dict(zip(labels, noise, strict=True))), seizures)
    return noise


@contextmanager
def writing(files, name):
    yield (file := io.BytesIO())
    files[name] = file.getvalue()


def loaded(files, log=None):
    def reading(name, offset, size):
        data = files[name][offset:][:size]
        if log is not None:
            log.append(len(data))
        return data

    return corpus_files.load(reading)


def imported(path, **options):
    files = {}
    with corpus.opened(path, Options(**options)) as parsed:
        parsed.store(lambda name: writing(files, name))
    assert edf_files.PATIENT.encode() not in b"".join(files.values())
    return loaded(files), " ".join(parsed.notes)


def whole(recording):
    return np.hstack([block for _, blocks in recording.read() for block in blocks])


def test_labels_are_known_by_electrode():
    labels = ["EEG T3-REF", "FP1-f7", "Cz..", "01", "EEG FZ-LE", "EKG1-CHIN", "-", "--0", ". #2"]
    names = ["T7", "Fp1-F7", "Cz", "O1", "Fz-LE", None, None, None, None]
    assert [each and str(each) for each in electrodes.leads(labels)] == names
    assert list(map(str, electrodes.leads(["T3", "T7"]))) == ["T3", "T7"]


def test_one_channel_is_found_under_each_recordings_spelling(tmp_path):
    record(tmp_path / "a.edf", ["EEG T3-REF", "Cz"])
    record(tmp_path / "b.edf", ["t7", "Cz"], seed=1)
    assert set(edf_files.parsed(tmp_path, channel="T7").recordings) == {"a", "b"}


def test_montages_are_exact_and_share_an_origin(tmp_path):
    noise = record(tmp_path / "a.edf", [*TEN_TWENTY, "ECG"], seconds=70)[:-1]
    pairs, mean, own = (
        imported(tmp_path, montage=each)[0].recordings[0]
        for each in (None, "average", "as-recorded")
    )
    np.testing.assert_allclose(whole(own), noise, atol=1e-4)
    np.testing.assert_allclose(whole(mean), noise - noise.mean(axis=0), atol=1e-4)
    tenths = np.rint(10 * (noise[0] - noise[5]))
    np.testing.assert_array_equal(whole(pairs)[0], (tenths / 10).astype("f4"))
    assert pairs.origin == mean.origin == own.origin
    assert len({pairs.digest, mean.digest, own.digest}) == 3


def test_mixed_rates_are_filtered_as_scipy_does_and_scanned_alike(tmp_path, monkeypatch):
    monkeypatch.setattr(edf, "BLOCK_BYTES", 5000)
    monkeypatch.setattr(filters, "CHUNK_SAMPLES", 3000)
    path = edf_files.write(tmp_path / "a.bdf", 100, (("C3", 128), ("C4", 256), ("Cz", 128)))
    write_events(path, [])
    with pytest.raises(InputError, match="such as 128 Hz"):
        imported(tmp_path)
    found, _ = imported(tmp_path, resample=128, highpass=2)
    ours = whole(found.recordings[0])
    for i, down in enumerate([1, 2, 1]):
        design = signal.butter(4, 2, "highpass", fs=128 * down, output="sos")
        theirs = signal.resample_poly(
            signal.sosfiltfilt(design, edf_files.samples(path, i)), 1, down
        )
        np.testing.assert_allclose(ours[i, 900:-900], theirs[900:-900], atol=0.01)
    with open_files([path]) as [file]:
        again = corpus.read_like(file, found.preparation, 128, found.channels)
        np.testing.assert_array_equal(whole(again), ours)


def test_a_gap_is_kept(tmp_path):
    path = tmp_path / "a.edf"
    noise = record(path, ["Cz"], seconds=4)
    data = path.read_bytes().replace(b"EDF+C", b"EDF+D").replace(b"+3\x14\x14", b"+8\x14\x14")
    path.write_bytes(data.replace(b"+3.0000000\x14", b"+8.0000000\x14"))
    [found] = imported(tmp_path)[0].recordings
    assert found.stretches == [(0, 384), (8, 128)]
    np.testing.assert_allclose(whole(found), noise, atol=1e-4)


def test_a_recording_that_costs_the_others_their_channels_is_named(tmp_path):
    record(tmp_path / "a.edf")
    record(tmp_path / "b.edf", seed=1)
    record(tmp_path / "c.edf", TEN_TWENTY[1:], seed=2)
    assert "“c.edf” leaves every recording 16 of the usual 18" in imported(tmp_path)[1]
    record(tmp_path / "c.edf", ["Fz", "Cz"])
    with pytest.raises(InputError, match=r"“c\.edf” leaves every recording 1 of"):
        imported(tmp_path)
    found, notes = imported(tmp_path, skip_missing_channel=True)
    assert (list(found.subjects), len(found.channels)) == (["a", "b"], 18)
    assert "counts as a subject of its own" in notes


def test_seizures_are_merged_and_cut_at_the_edges(tmp_path):
    record(tmp_path / "a.edf", ["Cz"], seizures=[(-1, 2), (6, 8), (7, 15)])
    found, notes = imported(tmp_path)
    assert found.recordings[0].seizures == [(0, 2), (6, 10)]
    assert "cut at the edge" in notes


def test_names_are_unique_and_in_order_within_a_subject(tmp_path):
    paths = ["chb21_01", "chb01_10", "chb01_9", "PN06-1", "sub-a/x/night", "sub-a/y/night"]
    for seed, path in enumerate(paths):
        record(tmp_path / f"{path}.edf", ["Cz"], seed)
    subjects = imported(tmp_path)[0].subjects
    assert {who: [each.name for each in own] for who, own in subjects.items()} == {
        "chb01": ["chb01_9", "chb01_10", "chb21_01"],
        "PN06": ["PN06-1"],
        "sub-a": ["sub-a_x_night", "sub-a_y_night"],
    }


def test_one_recording_under_two_subjects_is_refused(tmp_path):
    record(tmp_path / "ann/night.edf", ["Cz"])
    shutil.copytree(tmp_path / "ann", tmp_path / "bob")
    with pytest.raises(InputError, match="same samples under different subjects"):
        imported(tmp_path)


@pytest.mark.parametrize("scale", [1, 1e3, np.pi])
def test_any_part_comes_back_as_saved_without_the_rest_being_read(scale):
    [made] = synthetic_corpus(1, 1, minutes=5, channels=3).recordings
    values, files, copy, log = whole(made) * np.float32(scale), {}, {}, []
    made = replace(made, samples=lambda first, end, _: values[:, first:end])
    corpus_files.save(Corpus([made]), lambda name: writing(files, name))
    corpus_files.save(loaded(files), lambda name: writing(copy, name))
    [back] = loaded(copy, log).recordings
    np.testing.assert_array_equal(back.samples(8000, 9000, [2, 0]), values[[2, 0], 8000:9000])
    assert len(log) == 3
    assert sum(log) < len(copy["0.samples"]) / 2
    np.testing.assert_array_equal(whole(back), values)


def test_inspect_lists_recordings(tmp_path):
    record(tmp_path / "sub-1_eeg.edf", seizures=[(2, 5)])
    call_command(
        "inspect", tmp_path, "--layout=continuous", "--json", stdout=(out := io.StringIO())
    )
    facts = json.loads(out.getvalue())
    assert (facts["kind"], facts["subjects"]) == ("recordings", ["sub-1"])
    assert facts["recordings"] == [
        {"name": "sub-1_eeg", "subject": "sub-1", "seconds": 10, "seizures": [[2, 5]]}
    ]
