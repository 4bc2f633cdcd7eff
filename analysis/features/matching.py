"""Counting the stretches of a signal that resemble each other, for entropies and their kin.

Once the samples are sorted, those within a tolerance of one sample are a run of neighbours, so
their positions, as a bit set, are the difference of two running unions. Shifting and intersecting
such sets compares about 60 pairs of templates in one instruction, exactly and in linear memory.
"""

import numpy as np

from analysis.arrays import Array, Floats, Ints
from analysis.components.compiled import njit

WORD = 64
MAX_LENGTH = 32


def count_matches(signals: Floats, length: int, tolerances: Floats) -> tuple[Ints, Ints]:
    """For each template of ``length`` samples, and of one more, how many templates match it.

    A template is a run of consecutive samples. Two match if no pair of their samples differs by
    more than the row's tolerance, so each matches itself. ``signals`` is (rows, n); ``tolerances``
    is (rows,), in the signals' unit. Returns (rows, n - length + 1) and (rows, n - length).
    """
    samples = signals.shape[1]
    if not 1 <= length <= min(MAX_LENGTH, samples - 1):
        raise ValueError(f"Templates of {length} cannot be matched in {samples} samples.")
    signals = np.ascontiguousarray(signals, dtype=np.float64)
    shorter = np.zeros((len(signals), samples - length + 1), dtype=np.intp)
    longer = np.zeros_like(shorter)
    _count(signals, signals.argsort(axis=1), length, tolerances, shorter, longer)
    return shorter, longer[:, :-1]


@njit(cache=True, nogil=True)
def _count(
    signals: Floats, orders: Ints, length: int, tolerances: Floats, shorter: Ints, longer: Ints
) -> None:
    samples, templates = signals.shape[1], shorter.shape[1]
    stride = WORD - length  # A word's last bits only complete the templates that start before them.
    starts = (np.uint64(1) << np.uint64(stride)) - np.uint64(1)
    unions = np.zeros(samples + 1, np.uint64)
    near = np.zeros(samples + 1, np.uint64)
    matches = np.empty(templates, np.uint64)
    for row in range(len(signals)):
        order = orders[row]
        low, high = _neighbours(signals[row], order, tolerances[row])
        for first in range(0, templates, stride):
            union = np.uint64(0)
            for rank in range(samples):
                bit = order[rank] - first
                union |= np.uint64((bit >= 0) & (bit < WORD)) << np.uint64(bit & (WORD - 1))
                unions[rank + 1] = union
            for i in range(samples):
                near[i] = unions[high[i]] ^ unions[low[i]]
            matches[:] = starts
            for lag in range(length):
                _narrow(matches, near, lag)
            _add_bit_counts(shorter[row], matches)
            _narrow(matches, near, length)
            _add_bit_counts(longer[row], matches)


@njit(cache=True, nogil=True)
def _neighbours(signal: Floats, order: Ints, tolerance: float) -> tuple[Array, Array]:
    """For each sample, the range of ranks of the samples within ``tolerance`` of it."""
    ranked = signal[order]
    low, high = np.empty(len(signal), np.uint32), np.empty(len(signal), np.uint32)
    start = stop = 0
    for rank, value in enumerate(ranked):
        while start < rank and value - ranked[start] > tolerance:
            start += 1
        while stop < len(ranked) and ranked[stop] - value <= tolerance:
            stop += 1
        low[order[rank]], high[order[rank]] = start, stop
    return low, high


@njit(cache=True, nogil=True)
def _narrow(matches: Array, near: Array, lag: int) -> None:
    """Keep the matches that also agree ``lag`` samples on."""
    later = near[lag:]
    for i in range(len(matches)):
        matches[i] &= later[i] >> np.uint64(lag)


@njit(cache=True, nogil=True)
def _add_bit_counts(counts: Ints, words: Array) -> None:
    """LLVM recognises this sum of ever wider fields, and emits the processor's own instruction."""
    for i in range(len(words)):
        x = words[i]
        x -= (x >> np.uint64(1)) & np.uint64(0x5555555555555555)
        pairs = np.uint64(0x3333333333333333)
        x = (x & pairs) + ((x >> np.uint64(2)) & pairs)
        x = (x + (x >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
        counts[i] += np.intp((x * np.uint64(0x0101010101010101)) >> np.uint64(56))
