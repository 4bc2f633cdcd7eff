"""The largest Lyapunov exponent: how fast neighbouring states drift apart."""

import numpy as np

from analysis.arrays import Array, Floats
from analysis.components.compiled import njit
from analysis.features.embedding import Lags, lags_of, span, squared_distances

NO_NEIGHBOUR = np.iinfo(np.int64).max


def samples_needed(dimension: int, delay: int, separation: int, steps: int) -> int:
    """The shortest signal in which every followed state has a neighbour."""
    return span(dimension, delay) + steps + 2 * separation + 2


def largest_lyapunov_exponent(
    signals: Floats, dimension: int, delay: int, separation: int, steps: int
) -> Floats:
    """(rows, samples) → (rows,), in bits a sample. Arif et al., Eq. 3.

    Each state is paired with its nearest neighbour more than ``separation`` samples away, as in
    Rosenstein, Collins and De Luca, Physica D 65, 117 (1993). The exponent is the mean of
    log₂(their distance ``steps`` later / their distance now) / ``steps``. Pairs that coincide are
    left out, and a row that has no others, such as a flat one, gives 0.
    """
    if signals.shape[1] < samples_needed(dimension, delay, separation, steps):
        raise ValueError(f"{signals.shape[1]} samples are too few for this embedding.")
    exponents, lags = np.zeros(len(signals)), lags_of(dimension, delay)
    count = signals.shape[1] - span(dimension, delay) - steps
    mask = 2 ** count.bit_length() - 1
    for row, signal in enumerate(np.ascontiguousarray(signals, dtype=np.float64)):
        nearest = _neighbours(signal, lags, count, separation, mask) & mask
        before = _squared_gaps(signal, lags, nearest)
        after = _squared_gaps(signal[steps:], lags, nearest)
        if (apart := (before > 0) & (after > 0)).any():
            exponents[row] = np.log2(after[apart] / before[apart]).mean() / (2 * steps)
    return exponents


def _squared_gaps(signal: Floats, lags: Lags, others: Array) -> Floats:
    """The squared distance of each state i from state ``others[i]``."""
    return np.sum([(signal[lag:][: len(others)] - signal[lag:][others]) ** 2 for lag in lags], 0)


@njit(cache=True, nogil=True)
def _neighbours(signal: Floats, lags: Lags, count: int, separation: int, mask: int) -> Array:
    """For each of the first ``count`` states, a key whose ``mask`` bits are its neighbour's index.

    Positive floats sort as their bits do. So with the last bits of a squared distance replaced by
    the other state's index, one integer minimum keeps both, and the loop has no branch.
    """
    keys, buffer = np.full(count, NO_NEIGHBOUR), np.empty(count)
    bits = buffer.view(np.int64)
    for state in range(count - separation - 1):
        first = state + separation + 1
        best, later = keys[state], keys[first:]
        squared_distances(signal, lags, state, first, buffer[: len(later)])
        for i in range(len(later)):
            best = min(best, (bits[i] & ~mask) | (first + i))
            later[i] = _lesser(later[i], (bits[i] & ~mask) | state)
        keys[state] = best
    return keys


@njit(cache=True, nogil=True)
def _lesser(a: int, b: int) -> int:
    """`min` of two non-negative integers. Storing the built-in's in a loop is twice as slow."""
    return a + ((b - a) & ((b - a) >> 63))
