import hashlib
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from analysis.data.dataset import Dataset
from analysis.errors import InputError

ROWS = 4
NAMES = list("wxyz")
signal_tables = arrays(np.int16, (ROWS, 3), elements=st.integers(-100, 100))
label_lists = st.lists(st.sampled_from(["a", "b", "ab", "发作"]), min_size=ROWS, max_size=ROWS)
rows = st.integers(0, ROWS - 1)


def digest(signals, labels, rate=100):
    return Dataset.of(np.array(signals), labels, NAMES[: len(labels)], rate).digest


@given(
    signal_tables, label_lists, st.permutations(range(ROWS)), st.sampled_from(["i1", ">f4", "f8"])
)
def test_order_names_and_dtype_change_neither_digest_nor_rows(signals, labels, order, dtype):
    one = Dataset.of(signals, labels, NAMES, 100)
    other = Dataset.of(signals[order].astype(dtype), np.array(labels)[order], list("4321"), 100.0)
    assert one.digest == other.digest
    assert one.signals.tolist() == other.signals.tolist()
    assert one.labels.tolist() == other.labels.tolist()


@given(signal_tables, label_lists, rows, st.integers(0, 2))
def test_the_digest_covers_the_last_bit_of_every_sample(signals, labels, row, column):
    changed = signals.astype(float)
    changed[row, column] = np.nextafter(changed[row, column], np.inf)
    assert digest(changed, labels) != digest(signals, labels)


@given(signal_tables, label_lists, rows)
def test_the_digest_covers_every_label(signals, labels, row):
    changed = [label + "a" * (i == row) for i, label in enumerate(labels)]
    assert digest(signals, changed) != digest(signals, labels)


@given(signal_tables, label_lists)
def test_each_row_keeps_its_name_and_label(signals, labels):
    dataset = Dataset.of(signals, labels, NAMES, 100)
    by_name = dataset.names.argsort()
    assert dataset.signals[by_name].tolist() == signals.tolist()
    assert dataset.labels[by_name].tolist() == labels


def test_the_digest_covers_rate_pairing_shape_and_repeats():
    digests = [
        digest([[1, 2], [3, 4]], ["a", "b"]),
        digest([[1, 2], [3, 4]], ["a", "b"], rate=100.01),
        digest([[1, 2], [3, 4]], ["b", "a"]),
        digest([[2, 1], [3, 4]], ["a", "b"]),
        digest([[1, 2], [3, 4]], ["a", "a"]),
        digest([[1, 2, 3, 4]], ["a"]),
        digest([[1, 2], [3, 4], [3, 4]], ["a", "b", "b"]),
    ]
    assert len(set(digests)) == len(digests)


def test_negative_zero_is_zero():
    assert digest([[-0.0, 1]], ["a"]) == digest([[0, 1]], ["a"])


def test_the_digests_layout_stays_as_stored_datasets_have_it():
    parts = [hashlib.sha256(part).digest() for part in (b"a", struct.pack("<2d", 1, 2))]
    expected = hashlib.sha256(struct.pack("<d", 100) + b"".join(parts)).hexdigest()
    assert digest([[1, 2]], ["a"]) == expected


def test_reading_order_counts_as_people_do():
    dataset = Dataset.of(np.eye(3), ["c10", "c2", "c2"], ["s1", "s10", "s9"], 100)
    assert dataset.names[dataset.reading_order].tolist() == ["s9", "s10", "s1"]
    assert list(dataset.classes.items()) == [("c2", 2), ("c10", 1)]


@pytest.mark.parametrize(
    ("signals", "names", "cause"),
    [
        ([[], []], ["x", "y"], "no samples"),
        ([[1], [2]], ["x"], "2 segments, 2 labels and 1 names"),
        ([[1], [2]], ["x", "x"], "2 segments are named “x”"),
        ([[1, 2], [3, np.nan]], ["x", "y"], "Sample 2 of segment “y” is nan"),
    ],
)
def test_unusable_segments_are_refused(signals, names, cause):
    with pytest.raises(InputError, match=cause):
        Dataset.of(np.array(signals), ["a", "b"], names, 100)
