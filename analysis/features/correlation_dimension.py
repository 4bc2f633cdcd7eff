"""The correlation dimension: how the share of close pairs of states grows with the radius.

Grassberger and Procaccia, Physica D 9, 189 (1983).
"""

import numpy as np

from analysis.arrays import Floats, Ints
from analysis.components.compiled import njit
from analysis.features.embedding import Lags, advance, lags_of, span, terms_before
from analysis.features.lanes import WIDTH, aligned, padded, store, view

SCALING_REGION = (0.001, 0.1)
"""The slope is fitted where the correlation sum lies between these. Unlike a fixed range of radii,
this holds pairs in any embedding dimension, and in a signal whose SD is due to a few spikes."""

# A positive float's leading bits rise with its logarithm, so a shift finds its bin among edges that
# are almost geometric, eight to a doubling. These are edges of squared distances, in variances.
SHIFT = 49
FIRST, LAST = (int(bits) >> SHIFT for bits in np.array([2.0**-40, 2.0**24]).view(np.int64))
RADII = np.sqrt((np.arange(FIRST + 1, LAST + 1, dtype=np.int64) << SHIFT).view(np.float64))
"""In standard deviations."""


def correlation_sums(signal: Floats, dimension: int, delay: int, separation: int) -> Floats:
    """For each of `RADII`, the share of pairs of states that are closer than it.

    Only pairs more than ``separation`` samples apart count: Theiler, Phys. Rev. A 34, 2427 (1986).
    """
    return _sums(signal[None], dimension, delay, separation)[0]


def correlation_dimension(signals: Floats, dimension: int, delay: int, separation: int) -> Floats:
    """(rows, samples) → (rows,): the least-squares slope of ln C(r) against ln r.

    A row without a `SCALING_REGION`, such as a flat one, visits only a few points and gives 0.
    """
    (low, high), count = SCALING_REGION, len(signals)
    sums = _sums(signals, dimension, delay, separation)
    rows, radii = np.divmod(np.flatnonzero((low <= sums) & (sums <= high)), len(RADII))
    x, y = np.log(RADII)[radii], np.log(sums[rows, radii])
    points = np.bincount(rows, minlength=count)
    x -= np.bincount(rows, x)[rows] / points[rows]
    xy, xx = np.bincount(rows, x * y, count), np.bincount(rows, x * x, count)
    return np.divide(xy, xx, out=np.zeros(count), where=points > 1)


def _sums(signals: Floats, dimension: int, delay: int, separation: int) -> Floats:
    states = signals.shape[1] - span(dimension, delay)
    if states < separation + 2:
        raise ValueError(f"{signals.shape[1]} samples are too few for this embedding.")
    spreads = signals.std(axis=1, keepdims=True)
    scaled, lags = padded(signals / np.where(spreads, spreads, 1)), lags_of(dimension, delay)
    bins, counts = aligned(states, np.int64), np.zeros(len(RADII) + 1, np.int64)
    sums = np.empty((len(signals), len(RADII)))
    _count_pairs(scaled, lags, delay, states, separation, bins, counts, sums)
    return sums


@njit(cache=True, nogil=True, error_model="numpy")
def _count_pairs(
    signals: Floats,
    lags: Lags,
    delay: int,
    states: int,
    separation: int,
    bins: Ints,
    counts: Ints,
    sums: Floats,
) -> None:
    beyond, pairs = len(RADII), (states - separation) * (states - separation - 1) // 2
    for row in range(len(signals)):
        signal = signals[row]
        for offset in range(separation + 1, states, WIDTH):
            for start in range(min(delay, states - offset)):
                terms = terms_before(signal, lags, start, offset)
                for state in range(start, states - offset, delay):
                    terms, distances = advance(terms, signal, lags, state, offset)
                    found = (view(distances) >> SHIFT) - FIRST
                    store(bins, state * WIDTH, min(max(found, 0), beyond))
            for i in range((states - offset) * WIDTH):
                counts[np.uint64(bins[i])] += 1
        closer = 0
        for radius in range(beyond):
            closer += counts[radius]
            sums[row, radius], counts[radius] = closer / pairs, 0
