"""Integers without loss in few bits: each as its step from the last, in groups of one width.

The words are uint32: the values' own width and the size of a group, a byte for each group's width,
and then the steps. Real EEG takes a few per cent more than if deflated, and is read far quicker.
"""

import numpy as np

from analysis.arrays import Array
from analysis.components.compiled import njit

GROUP = 32
MOST_VALUES = 2**15


@njit(cache=True, nogil=True)
def pack(values: Array) -> Array:
    """Up to `MOST_VALUES` of int32 → words."""
    count, bits = len(values), _width(values)
    steps, spare = np.empty(count, np.int32), 32 - bits
    steps[0] = values[0]
    for i in range(count - 1):  # A step too wide for the values wraps, and wraps back in the sum.
        steps[i + 1] = np.int32((values[i + 1] - values[i]) << spare) >> spare
    group = GROUP
    widths = np.array([_width(steps[at : at + group]) for at in range(0, count, group)])
    if group * widths.sum() + 8 * len(widths) >= count * bits:  # White noise must not grow.
        group, widths = count, np.full(1, bits)
    at = np.uint64(1 + (len(widths) + 3) // 4)
    words = np.zeros(np.int64(at) + count + 1, np.uint32)
    words[0] = bits << 16 | group
    held = filled = np.uint64(0)
    for number, width in enumerate(widths):
        words[1 + number // 4] |= width << 8 * (number % 4)
        bias = 1 << (width - 1)
        for step in steps[number * group : (number + 1) * group]:
            held |= np.uint64(step + bias) << filled
            words[at] = held
            filled += np.uint64(width)
            full = filled & np.uint64(32)
            at, held, filled = at + (full >> np.uint64(5)), held >> full, filled - full
    words[at] = held
    return words[: np.int64(at) + (2 if filled else 1)]  # A spare word lets `unpack` read in pairs.


@njit(cache=True, nogil=True)
def unpack(words: Array, values: Array) -> bool:
    """Fills the int32 ``values``. False if the words cannot be those of so many."""
    if len(words) < 2:
        return False
    spare, group = 32 - (np.int64(words[0]) >> 16), np.int64(words[0]) & 0xFFFF
    if not (0 <= spare < 32 and group):
        return False
    groups = (len(values) + group - 1) // group
    at, total = np.uint64(32 * (1 + (groups + 3) // 4)), np.int64(0)
    if at > 32 * len(words):
        return False
    for number in range(groups):
        part = values[number * group : (number + 1) * group]
        width = (np.int64(words[1 + number // 4]) >> 8 * (number % 4)) & 0xFF
        if not 0 < width <= 32 or np.int64(at) + width * len(part) > 32 * (len(words) - 1):
            return False
        mask, bias = np.uint64((1 << width) - 1), 1 << (width - 1)
        for i in range(len(part)):
            word = at >> np.uint64(5)
            pair = np.uint64(words[word]) | np.uint64(words[word + np.uint64(1)]) << np.uint64(32)
            total += np.int64(pair >> (at & np.uint64(31)) & mask) - bias
            part[i] = total
            at += np.uint64(width)
    for i in range(len(values)):
        values[i] = np.int32(values[i] << spare) >> spare
    return (np.int64(at) + 31) // 32 == len(words) - 1


@njit(cache=True, nogil=True, inline="always")
def _width(values: Array) -> int:
    """The bits that each needs in two's complement."""
    sizes = np.int32(0)
    for i in range(len(values)):
        sizes = np.int32(sizes | (values[i] ^ (values[i] >> 31)))
    width = 1
    while sizes >> (width - 1):
        width += 1
    return width
