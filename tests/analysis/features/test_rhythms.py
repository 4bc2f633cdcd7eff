from itertools import pairwise

import numpy as np
from numpy.testing import assert_allclose
from scipy.signal import periodogram
from scipy.stats import entropy

import analysis
from analysis.features.rhythms import EDGES


def test_powers_and_entropy_are_those_of_scipys_periodogram(rng):
    signals = rng.normal(size=(3, 1024)).cumsum(axis=1)
    hertz, density = periodogram(signals, 256, "hann")
    inside = [density[:, (hertz >= low) & (hertz < high)] for low, high in pairwise(EDGES)]

    table = analysis.extractor("rhythms", 256).transform(signals)

    powers = np.column_stack([each.sum(axis=1) / 4 for each in inside])
    assert_allclose(table[:, :7], np.log(powers), atol=1e-3)
    assert_allclose(table[:, 14], entropy(np.hstack(inside), axis=1) / np.log(29 * 4))


def test_gain_moves_only_the_powers_and_mains_moves_nothing(rng):
    signals, extractor = rng.normal(size=(3, 1024)), analysis.extractor("rhythms", 256)
    mains = 20 * np.sin(2 * np.pi * 50 * np.arange(1024) / 256)

    change = extractor.transform(3 * signals + mains + 100) - extractor.transform(signals)

    assert_allclose(change, np.tile([np.log(9)] * 7 + [0] * 9, (3, 1)), atol=1e-6)


def test_single_precision_windows_agree_with_double_whatever_their_batch(rng):
    signal = (500 + rng.normal(size=50_000).cumsum()).astype(np.float32)
    extractor, starts = analysis.extractor("rhythms", 250), np.arange(0, 49_000, 499)

    table = extractor.transform_at(signal, starts, 1000)

    assert_allclose(table, extractor.transform([signal[i : i + 1000] for i in starts]), atol=1e-4)
    for part in (slice(1), slice(5, 8), slice(30, None)):
        assert (extractor.transform_at(signal, starts[part], 1000) == table[part]).all()
