"""Back-to-back windows: which class each has, and cutting them from blocks."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from analysis.arrays import Array
from analysis.readers.annotations.labels import Interval

BACKGROUND, SEIZURE, STRADDLING, LEFT_OUT = range(4)
CLASSES = ("background", "seizure")


def classify(
    count: int, width: int, rate: float, onset: float, seizures: Sequence[Interval]
) -> Array:
    """The kind of each of ``count`` windows of ``width`` samples, the first at ``onset`` seconds.

    ``seizures`` are in order and apart. Their edges are taken to the nearest sample.
    """
    kinds = np.full(count, BACKGROUND, np.int8)
    first = bisect_left(seizures, onset, key=lambda seizure: seizure[1])
    last = bisect_left(seizures, onset + count * width / rate, key=lambda seizure: seizure[0])
    for seizure in seizures[first:last]:
        start, end = (min(max(round((t - onset) * rate), 0), count * width) for t in seizure)
        if start < end:
            kinds[start // width : -(-end // width)] = STRADDLING
            kinds[-(-start // width) : end // width] = SEIZURE
    return kinds


def cap_background(kinds: Sequence[Array], cap: int, seed: int) -> None:
    """Mark all but a uniform draw of ``cap`` background windows as left out, in place."""
    places = [np.flatnonzero(each == BACKGROUND) for each in kinds]
    sizes = [len(each) for each in places]
    if sum(sizes) > cap:
        dropped = np.random.default_rng(seed).permutation(sum(sizes)) >= cap
        parts = np.split(dropped, np.cumsum(sizes)[:-1])
        for each, where, drop in zip(kinds, places, parts, strict=True):
            each[where[drop]] = LEFT_OUT


def cut(blocks: Iterable[Array], width: int) -> Iterator[Array]:
    """(windows, width) batches. Samples after the last whole window are dropped."""
    held = np.empty(0)
    for block in blocks:
        held = np.concatenate([held, block])
        whole = len(held) - len(held) % width
        yield held[:whole].reshape(-1, width)
        held = held[whole:]
