import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from analysis.data import correlations

ROWS, SAMPLES, BLOCK = 600, 1021, 256
NEAR = 1e-5
"""How far from the threshold the planted pairs are. Single precision decides closer ones."""


def unit(rows):
    centred = rows - rows.mean(axis=-1, keepdims=True)
    return centred / np.linalg.norm(centred, axis=-1, keepdims=True)


def band(rng, rows, low, high):
    """Unit rows of noise with power only in these Fourier bins."""
    spectra = np.fft.rfft(rng.normal(size=(rows, SAMPLES)))
    spectra[:, :low] = spectra[:, high:] = 0
    return unit(np.fft.irfft(spectra, SAMPLES))


def hum(rng, rows):
    return np.sin(2 * np.arange(SAMPLES) + rng.uniform(0, 7, (rows, 1)))


BACKGROUNDS = {
    "slow": lambda rng, rows: lfilter([1], [1, -0.8], band(rng, rows, 1, 130)),
    "fast": lambda rng, rows: band(rng, rows, 400, 500),
    "humming": lambda rng, rows: band(rng, rows, 1, 100) + 0.01 * hum(rng, rows),
    "white": lambda rng, rows: rng.normal(size=(rows, SAMPLES)),
}


def pair(r, shared, own):
    """Two rows whose correlation is ``r``, and comes wholly from ``shared``."""
    common, one, other = np.linalg.qr(unit(np.array([shared, *own])).T)[0].T
    alike, apart = np.sqrt(abs(r)), np.sqrt(1 - abs(r))
    return alike * common + apart * one, np.sign(r) * alike * common + apart * other


def found(signals, threshold, rows=None):
    rows = np.arange(len(signals)) if rows is None else rows
    batches = correlations.pairs_above(signals, rows, threshold, BLOCK, lambda done: None)
    return sorted(
        (min(i, j), max(i, j), r) for batch in batches for i, j, r in zip(*batch, strict=True)
    )


def assert_as_brute_force(pairs, signals, threshold):
    r = np.corrcoef(signals)
    expected = np.argwhere(np.triu(np.abs(r) > threshold, 1))
    assert [[i, j] for i, j, _ in pairs] == expected.tolist()
    assert_allclose([value for *_, value in pairs], r[*expected.T], atol=NEAR / 2)


@pytest.fixture
def whole_blocks(monkeypatch):
    """An entry for each block that the bound did not spare."""
    calls, of_block = [], correlations._of_block
    monkeypatch.setattr(correlations, "_of_block", lambda *a: calls.append(1) or of_block(*a))
    return calls


@pytest.mark.parametrize("background", BACKGROUNDS)
@pytest.mark.parametrize(("seed", "threshold"), [(0, 0.5), (1, 0.7), (2, 0.9999)])
def test_pairs_at_the_threshold_are_judged_as_by_brute_force(
    background, seed, threshold, whole_blocks
):
    rng, noise = np.random.default_rng(seed), BACKGROUNDS[background]
    signals = unit(noise(rng, ROWS))
    for k in range(40):
        r = (threshold + NEAR * (-1) ** k) * (-1) ** (k // 2)
        # What is shared in frequencies that other rows lack is seen only in the tails' lengths.
        shared = band(rng, 1, 200, 300) if k < 20 else noise(rng, 1)
        signals[2 * k : 2 * k + 2] = pair(r, shared[0], noise(rng, 2))
    signals = rng.permutation(signals * rng.lognormal(0, 3, (ROWS, 1)) + 1000)
    pairs = found(signals, threshold)
    assert len(pairs) >= 20
    assert_as_brute_force(pairs, signals, threshold)
    assert background == "white" or len(whole_blocks) < 6


def test_no_width_rules_out_a_pair_whose_bound_is_its_correlation(rng):
    signals = BACKGROUNDS["slow"](rng, 40)
    signals[20:] = signals[:20] * rng.normal(size=(20, 1))
    spectra, rows = correlations.Spectra.of(signals, np.arange(40), BLOCK), np.arange(40)
    for width, tails in zip(spectra.widths, spectra.tails, strict=True):
        heads = spectra.heads[:, :width]
        bounds = np.abs(heads @ heads.T) + np.outer(tails, tails)
        assert (bounds >= np.abs(np.corrcoef(signals)) - NEAR).all()
        assert_allclose(bounds[rows, rows - 20], 1, atol=NEAR)


@pytest.mark.parametrize("dtype", ["i2", ">f4"])
def test_only_the_rows_asked_for_are_paired_and_flat_ones_never(rng, dtype):
    signals = (1000 * BACKGROUNDS["slow"](rng, ROWS)).astype(dtype)
    signals[[5, 6, 599]], signals[[7, 9]] = -signals[1], 3
    pairs = found(signals, 0.6, np.arange(1, ROWS, 2))
    assert [(i, j, round(r)) for i, j, r in pairs] == [(1, 5, -1), (1, 599, -1), (5, 599, 1)]


def test_a_crowd_of_siblings_that_the_trial_overlooks_is_found(rng, monkeypatch):
    monkeypatch.setattr(correlations, "TRIAL_STEP", BLOCK)
    signals = unit(BACKGROUNDS["slow"](rng, ROWS))
    signals[:100] += 2 * signals[-1]
    assert_as_brute_force(found(signals, 0.6), signals, 0.6)


def test_memory_stays_small_where_every_pair_is_above_the_threshold(rng):
    rows = 3000
    signals = rng.normal(size=64) + rng.normal(0, 0.1, (rows, 64))
    tracemalloc.start()
    batches = correlations.pairs_above(signals, np.arange(rows), 0.5, BLOCK, lambda done: None)
    count = sum(len(r) for _, _, r in batches)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == rows * (rows - 1) // 2
    assert peak < 2 * count
