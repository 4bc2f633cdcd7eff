"""Which of many methods may be the best: Hsu's (1984) comparisons with the best, on sign flips.

Each method is tested for the hypothesis that no other is better. Its statistic is its largest
deficit to any rival, in units of that pair's own spread, so that a wild method hides no other gap.
Flipping a group's sign for all methods at once keeps their correlation, so near copies of a rival
count as about one. Only the best method's own test can drop the best method, which is why the
tests need no correction for each other.
"""

from collections.abc import Iterator

import numpy as np

from analysis.arrays import Array, Floats, Ints
from analysis.components.compiled import njit

MOST_FLIPS, FEWEST_FLIPS = 2**12, 2**10
WORK = 2**31
"""Flips times pairs of methods. A longer board takes fewer flips, down to the fewest."""
TOLERANCE = 1e-6
"""Of a spread. Sums that are this close are equal."""
MARGIN = 1.25
"""Joint flips make each group symmetric, whereas errors are rare and so skewed. Without this factor
on p, `benchmarks.significance` drops a best method from 5.5% of boards with 50 rows."""
BLOCK = 256


def flipped_p(contributions: Floats) -> Floats:
    """(methods, groups) → (methods,). The same array always gives the same answer."""
    behind = contributions - contributions[contributions.sum(axis=1).argmax()]
    size = np.abs(behind).max(axis=0)
    behind = behind[:, size > 1e-9 * size.max()]
    flips = int(np.clip(WORK // len(behind) ** 2, FEWEST_FLIPS, MOST_FLIPS))
    p = np.ones(len(behind))
    if not behind.size:
        return p
    sums = _flipped_sums(behind, flips)
    scores, squares = sums[0], np.square(behind).sum(axis=1)
    for start in range(0, len(behind), BLOCK):
        rows = np.arange(start, min(start + BLOCK, len(behind)))
        scale = squares[rows, None] + squares
        variance = scale - 2 * behind[rows] @ behind.T
        spread = np.sqrt(np.where(variance > 1e-12 * scale, variance, np.inf))  # A copy: no rival.
        deficits = (scores - scores[rows, None]) / spread
        bar = deficits.max(axis=1) - TOLERANCE
        rivals, tested = deficits.argmax(axis=1)[bar > 0], rows[bar > 0]
        bars = bar[bar > 0, None] * spread[bar > 0]
        # Never below the pair's own two-sided p. Else one of two equal methods would be called
        # the better on a tenth of boards.
        pair = np.abs(sums[:, rivals] - sums[:, tested]) >= bars[np.arange(len(bars)), rivals]
        counts = np.maximum(MARGIN * _reached(sums, tested, bars), pair.sum(axis=0))
        p[tested] = counts / len(sums)
    return p.clip(max=1)


def _flipped_sums(contributions: Floats, flips: int) -> Floats:
    """(flips, methods), the first with no sign changed. Every flip there is, if there are fewer."""
    groups = contributions.shape[1]
    if groups < flips.bit_length():
        bits = np.arange(2**groups)[:, None] >> np.arange(groups) & 1
        return np.asarray((1.0 - 2 * bits) @ contributions.T)
    sums = np.zeros((flips, len(contributions)))
    for start, signs in zip(range(0, groups, BLOCK), _signs(flips), strict=False):
        part = contributions[:, start : start + BLOCK]
        sums += signs[:, : part.shape[1]].astype(float) @ part.T
    return sums


def _signs(flips: int) -> Iterator[Array]:
    source = np.random.PCG64(0)  # Its raw stream is the same in every version of NumPy.
    while True:
        octets = source.random_raw(flips * BLOCK // 64).astype("<u8").view(np.uint8)
        bits = np.unpackbits(octets).reshape(flips, BLOCK).view(np.int8)
        bits[0] = 0
        yield 1 - 2 * bits


@njit(cache=True, nogil=True)
def _reached(sums: Floats, rows: Ints, bars: Floats) -> Ints:
    """For each row, in how many flips some rival is ahead of it by that rival's bar."""
    counts = np.zeros(len(rows), np.intp)
    for first in range(0, len(rows), 16):  # So many bars stay in the processor's cache.
        for flip in range(len(sums)):
            for i in range(first, min(first + 16, len(rows))):
                own, reached = sums[flip, rows[i]], False
                for j in range(sums.shape[1]):
                    reached |= sums[flip, j] - own >= bars[i, j]
                counts[i] += reached
    return counts
