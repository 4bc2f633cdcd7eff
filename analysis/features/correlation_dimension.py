"""The correlation dimension: how the share of close pairs of states grows with the radius.

Grassberger and Procaccia, Physica D 9, 189 (1983).
"""

import numpy as np

from analysis.arrays import Floats, Ints
from analysis.components.compiled import njit
from analysis.features.embedding import Lags, lags_of, span, squared_distances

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
    states = len(signal) - span(dimension, delay)
    if states < separation + 2:
        raise ValueError(f"{len(signal)} samples are too few for this embedding.")
    counts = np.zeros(2 ** (64 - SHIFT), dtype=np.intp)
    scaled = signal / (signal.std() or 1.0)
    _count_pairs(scaled, lags_of(dimension, delay), states, separation, counts)
    return (counts[:FIRST].sum() + counts[FIRST:LAST].cumsum()) / counts.sum()


def correlation_dimension(signals: Floats, dimension: int, delay: int, separation: int) -> Floats:
    """(rows, samples) → (rows,): the least-squares slope of ln C(r) against ln r.

    A row without a `SCALING_REGION`, such as a flat one, visits only a few points and gives 0.
    """
    low, high = SCALING_REGION
    slopes = np.zeros(len(signals))
    for row, signal in enumerate(signals):
        sums = correlation_sums(signal, dimension, delay, separation)
        if (region := (low <= sums) & (sums <= high)).sum() > 1:
            x, y = np.log(RADII[region]), np.log(sums[region])
            x -= x.mean()
            slopes[row] = x @ y / (x @ x)
    return slopes


@njit(cache=True, nogil=True)
def _count_pairs(signal: Floats, lags: Lags, states: int, separation: int, counts: Ints) -> None:
    buffer = np.empty(states)
    bits = buffer.view(np.uint64)
    for first in range(separation + 1, states):
        pairs = states - first
        squared_distances(signal, lags, first - separation - 1, first, buffer[:pairs])
        for i in range(pairs):
            counts[bits[i] >> np.uint64(SHIFT)] += 1
