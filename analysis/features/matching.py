"""Counting the stretches of a signal that resemble each other, for entropies and their kin.

Once the samples are sorted, those within a tolerance of one sample are a run of neighbours, so
their positions, as a bit set, are the difference of two running unions. Shifting and intersecting
such sets compares about 60 pairs of templates in one instruction, exactly and in linear memory.
"""

import numpy as np

from analysis.arrays import Floats, Ints
from analysis.components.compiled import njit
from analysis.features.lanes import (
    WIDTH,
    bit_counts,
    lane,
    load,
    load_each,
    magnitudes,
    padded,
    repeated,
    store,
    where,
)

WORD = 64
MAX_LENGTH = 32
BLOCKS = tuple(range(0, 4 * WIDTH, WIDTH))
MARGIN = len(BLOCKS) * WIDTH
MAX_UNSORTED = 300
"""Up to this many samples, comparing each with all makes the sets sooner than sorting does."""


def count_matches(signals: Floats, length: int, tolerances: Floats) -> tuple[Ints, Ints]:
    """For each template of ``length`` samples, and of one more, how many templates match it.

    A template is a run of consecutive samples. Two match if no pair of their samples differs by
    more than the row's tolerance, so each matches itself. ``signals`` is (rows, n); ``tolerances``
    is (rows,), in the signals' unit. Returns (rows, n - length + 1) and (rows, n - length).
    """
    samples = signals.shape[1]
    if not 1 <= length <= min(MAX_LENGTH, samples - 1):
        raise ValueError(f"Templates of {length} cannot be matched in {samples} samples.")
    orders = signals.argsort(axis=1) if samples > MAX_UNSORTED else np.empty((0, 0), np.intp)
    templates = samples - length + 1
    shorter, longer = np.zeros((2, len(signals), templates + WIDTH), np.int64)
    space = np.zeros((4, samples + MARGIN + WIDTH), np.int64)
    ranked = np.full(samples + WIDTH, np.inf)
    _count(padded(signals, MARGIN), orders, length, tolerances, shorter, longer, ranked, *space)
    return shorter[:, :templates], longer[:, : templates - 1]


@njit(cache=True, nogil=True)
def _count(
    signals: Floats,
    orders: Ints,
    length: int,
    tolerances: Floats,
    shorter: Ints,
    longer: Ints,
    ranked: Floats,
    near: Ints,
    unions: Ints,
    low: Ints,
    high: Ints,
) -> None:
    """Bit b of ``near[i]`` says whether samples i and ``first`` + b are within the tolerance."""
    samples, templates = signals.shape[1] - MARGIN, shorter.shape[1] - WIDTH
    stride = WORD - length  # A word's last bits only complete the templates that start before them.
    for row in range(len(signals)):
        signal, tolerance = signals[row], tolerances[row]
        if len(orders):
            _neighbours(signal, orders[row], tolerance, ranked, low, high)
        for first in range(0, templates, stride):
            if len(orders):
                union = 0
                for rank in range(samples):
                    bit = orders[row, rank] - first
                    union |= np.int64((bit >= 0) & (bit < WORD)) << (bit & (WORD - 1))
                    unions[rank + 1] = union
                for i in range(samples):
                    near[i] = unions[np.uint64(high[i])] ^ unions[np.uint64(low[i])]
            else:
                _compare(signal, samples, first, tolerance, near)
            for i in range(0, templates, WIDTH):
                matches, at = repeated(~(-1 << stride)), row * shorter.shape[1] + i
                for lag in range(length):
                    matches &= load(near, i + lag) >> lag
                store(shorter, at, load(shorter, at) + bit_counts(matches))
                matches &= load(near, i + length) >> length
                store(longer, at, load(longer, at) + bit_counts(matches))


@njit(cache=True, inline="always")
def _compare(signal: Floats, samples: int, first: int, tolerance: float, near: Ints) -> None:
    """Four lanes at a time, since each must wait for its own last step."""
    for i in range(0, samples, MARGIN):
        own, bit = load_each(signal, i, BLOCKS), repeated(1)
        a = b = c = d = repeated(0)
        for other in range(first, min(first + WORD, samples)):
            value = signal[np.uint64(other)]
            if tolerance:
                a = where(magnitudes(own[0] - value) <= tolerance, a | bit, a)
                b = where(magnitudes(own[1] - value) <= tolerance, b | bit, b)
                c = where(magnitudes(own[2] - value) <= tolerance, c | bit, c)
                d = where(magnitudes(own[3] - value) <= tolerance, d | bit, d)
            else:
                a, b = where(own[0] == value, a | bit, a), where(own[1] == value, b | bit, b)
                c, d = where(own[2] == value, c | bit, c), where(own[3] == value, d | bit, d)
            bit += bit
        for block, words in enumerate((a, b, c, d)):
            store(near, i + block * WIDTH, words)


@njit(cache=True, inline="always")
def _neighbours(
    signal: Floats, order: Ints, tolerance: float, ranked: Floats, low: Ints, high: Ints
) -> None:
    """For each sample, the range of ranks of the samples within ``tolerance`` of it."""
    samples, start, stop = len(order), 0, 0
    for rank in range(samples):
        ranked[rank] = signal[np.uint64(order[rank])]
    for first in range(0, samples, WIDTH):
        own, last = load(ranked, first), min(first + WIDTH, samples) - 1
        starts, stops, highest = repeated(start), repeated(stop), ranked[last]
        while start < last and highest - ranked[np.uint64(start)] > tolerance:
            starts += own - ranked[np.uint64(start)] > tolerance
            start += 1
        while stop < samples and ranked[np.uint64(stop)] - highest <= tolerance:
            stops += ranked[np.uint64(stop)] - own <= tolerance
            stop += 1
        for i in range(last + 1 - first):
            at = np.uint64(order[first + i])
            low[at], high[at] = lane(starts, i), lane(stops, i)
