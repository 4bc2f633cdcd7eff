import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_array_equal
from scipy.spatial.distance import cdist

from analysis.features.matching import count_matches


@pytest.mark.parametrize("samples", [33, 62, 63, 64, 65, 125, 200])
@pytest.mark.parametrize("length", [1, 2, 5, 32])
def test_counts_equal_those_of_comparing_every_pair(rng, samples, length):
    signals = rng.integers(0, 4, (4, samples)) / 10  # Many differences lie on the tolerance.
    tolerances = np.array([0, 0.1, 0.2, 1])
    for size, counts in enumerate(count_matches(signals, length, tolerances), start=length):
        for signal, tolerance, row in zip(signals, tolerances, counts, strict=True):
            templates = sliding_window_view(signal, size)
            distances = cdist(templates, templates, "chebyshev")
            assert_array_equal(row, (distances <= tolerance).sum(axis=1))


@pytest.mark.parametrize(("samples", "length"), [(10, 0), (10, 10), (100, 33)])
def test_an_impossible_template_length_is_refused(samples, length):
    with pytest.raises(ValueError, match="cannot be matched"):
        count_matches(np.zeros((1, samples)), length, np.zeros(1))


@pytest.mark.parametrize("samples", [301, 379])
@pytest.mark.parametrize("length", [1, 3])
def test_long_rows_are_sorted_and_give_the_same_counts(rng, samples, length):
    signals, tolerances = rng.integers(0, 30, (4, samples)) / 10, np.array([0, 0.1, 0.7, 5])
    for size, counts in enumerate(count_matches(signals, length, tolerances), start=length):
        for signal, tolerance, row in zip(signals, tolerances, counts, strict=True):
            templates = sliding_window_view(signal, size)
            assert_array_equal(row, (cdist(templates, templates, "chebyshev") <= tolerance).sum(1))
