import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

from analysis.data import audit
from analysis.data.audit import Audit


def test_bonn_has_291_groups(bonn):
    expected = {"groups": 291, "largest_group": 18, "mixed_groups": 9, "with_sibling": 286}
    assert (expected | {"threshold": 0.5}).items() <= bonn.audit.summary(bonn.labels).items()
    assert (np.abs(bonn.audit.correlation) > 0.7).sum() == 177


def test_delhi_has_four_duplicate_pairs(delhi):
    assert sorted(sorted(delhi.names[rows]) for rows in delhi.audit.duplicates()) == [
        ["ictal25", "ictal36"],
        ["ictal26", "ictal37"],
        ["preictal39", "preictal42"],
        ["preictal40", "preictal43"],
    ]


def test_small_blocks_find_what_the_whole_correlation_matrix_holds(bonn, monkeypatch):
    monkeypatch.setattr(audit, "BLOCK_ROWS", 70)
    found, r = Audit.of(bonn.signals), np.corrcoef(bonn.signals) - np.eye(len(bonn))
    closest = np.where(np.abs(r).max(axis=1) > 0.5, np.abs(r).argmax(axis=1), -1)
    assert_array_equal(found.sibling, closest)
    assert_allclose(found.correlation, np.where(closest < 0, 0, r[range(500), closest]), atol=1e-5)
    assert_array_equal(found.groups, bonn.groups)


@pytest.mark.parametrize("memory", [0, 0.9, 1])
def test_short_segments_raise_the_threshold_and_keep_their_true_siblings(rng, memory):
    signals = lfilter([1], [1, -memory], rng.normal(size=(600, 48)))
    signals[1] = 5 - 3 * signals[0] + rng.normal(0, 0.01, 48)
    assert (np.triu(np.abs(np.corrcoef(signals)), 1) > 0.5).sum() > 30
    found = Audit.of(signals)
    assert found.threshold > 0.5
    assert np.flatnonzero(found.sibling >= 0).tolist() == [0, 1]


def test_links_of_every_kind_chain_into_one_group(rng):
    signals = rng.normal(size=(6, 900))
    signals[2], signals[3] = signals[1], signals[1] + rng.normal(0, 0.5, 900)
    subjects, recordings = np.array(["p", "p", "", "", "", ""]), np.array([*"   rr "])
    found = Audit.of(signals, [subjects, np.strings.strip(recordings)])
    assert found.groups.tolist() == [0, 0, 0, 0, 0, 1]
    assert found.summary(np.array([*"aabaaa"]))["conflicting_duplicates"] == 1


@pytest.mark.parametrize("samples", [1, 2, 3, 100])
def test_flat_and_tiny_segments_are_no_siblings(samples):
    found = Audit.of(np.repeat([[0.1], [0.1], [7.0]], samples, axis=1))
    assert (found.groups.tolist(), found.sibling.tolist()) == ([0, 0, 1], [-1, -1, -1])


def test_the_whole_correlation_matrix_is_never_held(rng, monkeypatch):
    monkeypatch.setattr(audit, "BLOCK_ROWS", 256)
    signals = rng.normal(size=(4000, 64))
    tracemalloc.start()
    Audit.of(signals)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4000**2 * 4 / 10
