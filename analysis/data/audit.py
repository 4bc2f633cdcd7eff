"""Which segments are not independent of each other: duplicates, siblings and shared sources.

Siblings correlate at lag zero, as channels that were recorded at the same moment do. How far
unrelated segments correlate by chance is measured on the same pairs, with one side shifted in time.
"""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from analysis.arrays import Array, Floats, Ints, Strings

THRESHOLD = 0.5
SHIFT = 0.23
"""Of a segment's length. It is no round share, by which windows might overlap."""
MARGIN = 1.05
"""On Fisher's z of the highest chance correlation."""
CHANCE_ROWS = 4096
BLOCK_ROWS = 2048
BLOCK_SAMPLES = 2**23


@dataclass(frozen=True, eq=False)
class Audit:
    """Each array has an entry a segment."""

    groups: Ints
    """Segments that are joined by any chain of links share a number."""
    original: Ints
    """The first row with the same samples, which is usually the row itself."""
    sibling: Ints
    """The row's closest sibling, or -1."""
    correlation: Floats
    """With that sibling."""
    chance: float = 0.0
    """The highest |r| of a time-shifted pair."""
    threshold: float = THRESHOLD

    @classmethod
    def given(cls, groups: Ints) -> Self:
        """For rows whose groups are known from the way that they were made."""
        rows = len(groups)
        return cls(groups, np.arange(rows), np.full(rows, -1), np.zeros(rows))

    @classmethod
    def of(
        cls,
        signals: Array,
        sources: Sequence[Strings] = (),
        on_progress: Callable[[float], None] = lambda done: None,
    ) -> Self:
        """``sources`` are columns such as the subject. Equal entries link rows, unless empty.

        Every pair is compared, so time grows with the square of the rows. Memory does not.
        """
        rows = np.arange(len(signals))
        original = _first_alike([_hash(row) for row in signals])
        groups = _join(rows, rows, original)
        for column in sources:
            groups = _join(groups, rows[column != ""], _first_alike(column.tolist())[column != ""])

        distinct = rows[original == rows]
        chance = _chance(signals, distinct)
        threshold = max(THRESHOLD, np.ceil(100 * np.tanh(MARGIN * np.arctanh(chance))) / 100)
        sibling, correlation = np.full(len(rows), -1), np.zeros(len(rows))
        for left, right, r in _correlations(signals, distinct, 0, on_progress):
            if max(r.max(), -r.min()) <= threshold:
                continue
            i, j = np.divmod(np.flatnonzero(np.abs(r) > threshold), len(right))
            groups = _join(groups, left[i], right[j])
            ends, others = np.r_[left[i], right[j]], np.r_[right[j], left[i]]
            values = np.tile(r[i, j], 2)
            strongest = np.abs(correlation)
            np.maximum.at(strongest, ends, np.abs(values))
            best = np.abs(values) == strongest[ends]
            sibling[ends[best]], correlation[ends[best]] = others[best], values[best]
        return cls(groups, original, sibling[original], correlation[original], chance, threshold)

    def duplicates(self) -> list[Ints]:
        """Each set of rows with equal samples."""
        order = self.original.argsort(kind="stable")
        order = order[np.bincount(self.original)[self.original[order]] > 1]
        starts = np.flatnonzero(np.diff(self.original[order])) + 1
        return np.split(order, starts) if len(order) else []

    def summary(self, labels: Strings) -> dict[str, Any]:
        """The findings as plain JSON."""
        _, codes = np.unique(labels, return_inverse=True)
        sizes, sets = np.bincount(self.groups), self.duplicates()
        classes_in_group = np.bincount(np.unique([self.groups, codes], axis=1)[0])
        return {
            "groups": len(sizes),
            "largest_group": int(sizes.max()),
            "mixed_groups": int((classes_in_group > 1).sum()),
            "duplicate_sets": len(sets),
            "conflicting_duplicates": sum(len(set(codes[each])) > 1 for each in sets),
            "with_sibling": int((self.sibling >= 0).sum()),
            "chance": round(float(self.chance), 4),
            "threshold": float(self.threshold),
        }


def _hash(samples: Array) -> bytes:
    return hashlib.sha256((samples.astype(np.float64) + 0.0).tobytes()).digest()  # -0.0 is 0.0.


def _first_alike(keys: Sequence[Any]) -> Ints:
    first: dict[Any, int] = {}
    return np.array([first.setdefault(key, row) for row, key in enumerate(keys)])


def _join(groups: Ints, left: Ints, right: Ints) -> Ints:
    """``groups`` once each left row is linked to its right one, numbered by their first rows."""
    shape = (len(groups), len(groups))
    links = sparse.coo_array((np.ones(len(left), bool), (groups[left], groups[right])), shape)
    return connected_components(links, directed=False)[1].astype(np.intp)[groups]


def _chance(signals: Array, rows: Ints) -> float:
    sample = np.sort(np.random.default_rng(0).permutation(rows)[:CHANCE_ROWS])
    shift = max(1, round(SHIFT * signals.shape[1]))
    if signals.shape[1] - shift < 3:  # Two points always lie on a line.
        return 1 - 1e-9
    blocks = _correlations(signals, sample, shift, lambda done: None)
    return min(max(float(np.abs(r).max()) for _, _, r in blocks), 1 - 1e-9)


def _correlations(
    signals: Array, rows: Ints, shift: int, on_progress: Callable[[float], None]
) -> Iterator[tuple[Ints, Ints, Array]]:
    """Blocks of Pearson's r that hold each pair of different rows once, and else 0."""
    samples = signals.shape[1]
    size = max(1, min(BLOCK_ROWS, BLOCK_SAMPLES // samples))
    for start in range(0, len(rows), size):
        on_progress(1 - (1 - start / len(rows)) ** 2)
        left = rows[start : start + size]
        early = _unit_rows(signals[left, : samples - shift])
        for other in range(start, len(rows), size):
            right = rows[other : other + size]
            r = (early @ _unit_rows(signals[right, shift:]).T).clip(-1, 1)
            yield left, right, np.triu(r, 1) if other == start else r


def _unit_rows(block: Array) -> Array:
    """Centred rows of length 1, in single precision. A flat row correlates with nothing."""
    centred = block - block[:, :1].astype(np.float64)
    centred -= centred.mean(axis=1, keepdims=True)
    lengths = np.sqrt(np.vecdot(centred, centred))[:, None]
    centred /= np.where(lengths > 0, lengths, 1)
    return centred.astype(np.float32)
