import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from analysis.data.dataset import Dataset
from analysis.errors import InputError
from analysis.readers import Options, read
from analysis.readers.parsed import Question
from tests.analysis.readers.packing import as_mat, as_npy, as_npz, contents, write, zipped

X = np.arange(12.0).reshape(3, 4)
Y = np.array(["rest", "发作", "rest"])
PACKINGS = {
    "npz": lambda x, y: {"d.NPZ": as_npz(X=x, y=y)},
    "bytes": lambda x, y: {"d.npz": as_npz(eeg=x[:, None], labels=np.char.encode(y, "utf-8"))},
    "zipped": lambda x, y: {"d.zip": zipped({"in/d.npz": as_npz(any=x, y=y), "README.txt": "Hi"})},
    "npy": lambda x, y: {"X.npy": as_npy(np.asfortranarray(x)), "y.npy": as_npy(y)},
    "characters": lambda x, y: {"d.mat": as_mat(data=x, labels=y)},
    "cells": lambda x, y: {"d.mat": as_mat(data=x.T, Label=y.astype(object), note={"a": [1]})},
}


def load(files, rate=100, **options):
    with tempfile.TemporaryDirectory() as folder:
        return read(write(Path(folder), files), rate, options=Options(**options)).dataset


@given(
    arrays(st.sampled_from(["<i2", ">f4", "f8"]), (3, 5), elements=st.integers(-999, 999)),
    st.sampled_from(list(PACKINGS)),
)
def test_every_packing_gives_the_digest_of_the_arrays(signals, packing):
    assert (
        load(PACKINGS[packing](signals, Y)).digest == Dataset.of(signals, Y, [*"abc"], 100).digest
    )


def test_names_groups_and_the_rate_are_found_and_whole_numbers_stay_whole():
    extras = {
        "ids": [*"pqr"],
        "subject": [7, 7, 8],
        "groups": [1, np.nan, 2],
        "Fs": np.float32(173.61),
    }
    data = load({"d.mat": as_mat(X=X, y=[1.0, 2.0, 1.0], **extras)}, None)
    assert contents(data)["q"] == ("2", [4, 5, 6, 7])
    assert sorted(zip(data.names, data.subjects, data.recordings, strict=True)) == [
        ("p", "7", "1"),
        ("q", "7", ""),
        ("r", "8", "2"),
    ]
    assert data.sampling_rate == 173.61


@pytest.mark.parametrize(
    ("variables", "answer"),
    [
        ({"raw": X, "clean": X + 1, "y": Y}, {"variable": "raw"}),
        ({"X": X, "state": Y}, {"label": "state"}),
        ({"X": X, "y": Y, "target": [1, 1, 1]}, {"label": "y"}),
        ({"X": X[:, :3].T, "y": Y}, {"segments_in": "columns"}),
    ],
)
def test_what_cannot_be_told_is_asked(variables, answer):
    files = {"d.npz": as_npz(**variables)}
    with pytest.raises(Question) as asked:
        load(files)
    assert answer[asked.value.field] in asked.value.settings[asked.value.field].choices
    label, samples = contents(load(files, **answer))["2"]
    assert (label, samples[:3]) == ("发作", [4, 5, 6])


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"X": X}, "no labels"),
        ({"X": np.zeros((3, 2, 4)), "y": Y}, "no matrix"),
        ({"X": X, "y": Y[:2]}, "2 labels, and the matrix is 3 × 4"),
        ({"X": X, "y": [1, np.nan, 2]}, "entry 2 of “y” is missing"),
        ({"X": X, "y": Y, "subject": [1]}, "“subject” has 1 entries for 3"),
        ({"X": np.where(X == 6, np.nan, X), "y": Y}, "sample 3 of segment 2 is nan"),
        ({"X": X, "y": Y, "fs": 256}, "256 Hz, not 100 Hz"),
    ],
)
def test_a_faulty_matrix_is_refused_with_the_cause(variables, cause):
    with pytest.raises(InputError, match=cause):
        load({"d.npz": as_npz(**variables)})


def test_nothing_is_unpickled(tmp_path):
    class Trap:
        def __reduce__(self):
            return Path.touch, (tmp_path / "sprung",)

    with pytest.raises(InputError, match=r"d\.npz”: “y” cannot be read.*Python objects"):
        load({"d.npz": as_npz(X=X, y=np.array([Trap()] * 3))})
    assert not (tmp_path / "sprung").exists()


def test_no_damaged_byte_of_a_mat_file_crashes_the_reader():
    sound, read_anyway = as_mat(X=X, y=Y.astype(object), name=[*"abc"]), 0
    for position in range(128, len(sound), 4):
        for value in (0, 0x55):
            with suppress(InputError):
                load({"d.mat": sound[:position] + bytes([value]) + sound[position + 1 :]})
                read_anyway += 1
    assert 0 < read_anyway < (len(sound) - 128) / 2
