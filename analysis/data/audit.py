"""Which segments are not independent of each other: duplicates, siblings and shared sources.

Siblings correlate at lag zero, as channels that were recorded at the same moment do. How far
unrelated segments correlate by chance is measured on the same pairs, with one side shifted in time.
"""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from analysis.arrays import Array, Floats, Ints, Strings
from analysis.data import correlations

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

        No pair is missed, so time grows with the square of the rows. Memory grows with the rows.
        """
        rows = np.arange(len(signals))
        original = _first_alike([_hash(row) for row in signals])
        groups = _join(rows, rows, original)
        for column in sources:
            groups = _join(groups, rows[column != ""], _first_alike(column.tolist())[column != ""])

        distinct = rows[original == rows]
        size = max(1, min(BLOCK_ROWS, BLOCK_SAMPLES // signals.shape[1]))
        chance = _chance(signals, distinct, size)
        threshold = max(THRESHOLD, np.ceil(100 * np.tanh(MARGIN * np.arctanh(chance))) / 100)
        sibling, correlation = np.full(len(rows), -1), np.zeros(len(rows))
        pairs = correlations.pairs_above(signals, distinct, threshold, size, on_progress)
        for left, right, r in pairs:
            groups = _join(groups, left, right)
            ends, others, values = np.r_[left, right], np.r_[right, left], np.tile(r, 2)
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


def _chance(signals: Array, rows: Ints, size: int) -> float:
    sample = np.sort(np.random.default_rng(0).permutation(rows)[:CHANCE_ROWS])
    shift = max(1, round(SHIFT * signals.shape[1]))
    if signals.shape[1] - shift < 3:  # Two points always lie on a line.
        return 1 - 1e-9
    return min(correlations.highest_shifted(signals, sample, shift, size), 1 - 1e-9)
