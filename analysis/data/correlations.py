"""Pearson's r between the rows of a matrix, ``size`` rows against ``size`` rows at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import fft

from analysis.arrays import Array, Ints

WIDTHS = 2 ** np.arange(-6, -1.9, 0.5)
"""The shares of a row's spectrum from which a bound may be taken."""
PAIR_COST = 150
"""How many pairs of a matrix product take as long as one pair on its own."""
TRIAL_STEP = 16
"""Of the rows in a block, one in so many tries each width."""
CACHED_SAMPLES = 2**16

Pairs = tuple[Ints, Ints, Array]
"""One row, the other, and their r."""


def highest_shifted(signals: Array, rows: Ints, shift: int, size: int) -> float:
    """The highest |r| of two rows, with the later one moved ``shift`` samples ahead."""
    highest = 0.0
    for start in range(0, len(rows), size):
        early = _unit_rows(signals[:, :-shift], rows[start : start + size])
        for other in range(start, len(rows), size):
            r = early @ _unit_rows(signals[:, shift:], rows[other : other + size]).T
            highest = max(highest, float(np.abs(np.triu(r, 1) if other == start else r).max()))
    return highest


def pairs_above(
    signals: Array, rows: Ints, threshold: float, size: int, on_progress: Callable[[float], None]
) -> Iterator[Pairs]:
    """Every pair of ``rows`` with |r| > ``threshold``, once, in batches.

    A pair is passed over only where `Spectra` proves that it stays below the threshold.
    """
    spectra = Spectra.of(signals, rows, size) if len(rows) > size else None
    order = spectra.order() if spectra else np.arange(len(rows))
    for start in range(0, len(rows), size):
        on_progress(1 - (1 - start / len(rows)) ** 2)
        left = order[start : start + size]
        units = _unit_rows(signals, rows[left])
        for other in range(start, len(rows), size):
            right = order[other : other + size]
            if spectra and (doubtful := spectra.doubtful(left, right, threshold)):
                i, j, r = _of_pairs(units, signals, rows[right], *doubtful, threshold)
            else:
                i, j, r = _of_block(units, signals, rows[right], other == start, threshold)
            if len(r):
                i, j = rows[left][i], rows[right][j]
                yield i, j, r


@dataclass(frozen=True, eq=False)
class Spectra:
    """Enough of each row's spectrum to bound its correlations, in about a byte a sample.

    The orthonormal cosine transform keeps dot products. Split it into a head of some frequencies
    and a tail of the others: then |r| ≤ |head · head′| + ‖tail‖ ‖tail′‖, by Cauchy–Schwarz.
    Most of EEG's power is in a few frequencies, so a short head rules out nearly every pair.
    """

    heads: Array
    """(rows, the greatest width), with the frequencies that have most power first."""
    widths: Ints
    tails: Array
    """(widths, rows): the length of what each width leaves out."""
    samples: int

    @classmethod
    def of(cls, signals: Array, rows: Ints, size: int) -> Self:
        samples = signals.shape[1]
        length = fft.next_fast_len(samples, real=True)  # Zeros at the end change no dot product.

        def transform(some: Ints) -> Array:
            return fft.dct(_unit_rows(signals, some), n=length, norm="ortho")

        power = np.square(transform(rows[:: -(-len(rows) // size)])).sum(axis=0)
        ranked = np.argsort(-power)
        widths = np.unique(np.ceil(WIDTHS * samples).astype(np.intp))
        in_tail = (ranked.argsort() >= widths[:, None]).astype(np.float32)
        heads = np.empty((len(rows), widths[-1]), np.float32)
        tails = np.empty((len(widths), len(rows)), np.float32)
        for part in _parts(len(rows), samples):
            spectrum = transform(rows[part])
            heads[part] = spectrum.take(ranked[: widths[-1]], axis=1)
            tails[:, part] = np.sqrt(in_tail @ np.square(spectrum).T)
        return cls(heads, widths, tails, samples)

    def order(self) -> Ints:
        """The rows by their tails, so that the few that need a wide head share their blocks."""
        return self.tails.sum(axis=0).argsort(kind="stable")

    def doubtful(self, left: Ints, right: Ints, threshold: float) -> tuple[Ints, Ints] | None:
        """The places in ``left`` and ``right`` of all pairs that may be above the threshold.

        The two are the same block, or share no row. None if the pairs are so many that the whole
        product is quicker.
        """
        # More than single precision can lose in the transform, the bound and r together.
        limit = threshold - 1e-4 - 2 * self.samples * float(np.finfo(np.float32).eps)
        few, others = left[::TRIAL_STEP], right[::TRIAL_STEP]
        costs = []
        for level, width in enumerate(self.widths):
            i, j = self._exceeding(few, others, level, limit)
            share = (few[i] != others[j]).sum() / (len(few) * len(others))
            costs.append(width / self.samples + PAIR_COST * share)
        if min(costs) > 1:
            return None
        i, j = self._exceeding(left, right, int(np.argmin(costs)), limit)
        if PAIR_COST * len(i) > len(left) * len(right):
            return None
        return (i[i < j], j[i < j]) if left[0] == right[0] else (i, j)

    def _exceeding(self, left: Ints, right: Ints, level: int, limit: float) -> tuple[Ints, Ints]:
        heads, tails = self.heads[:, : self.widths[level]], self.tails[level]
        bounds = heads[left] @ heads[right].T
        np.abs(bounds, out=bounds)
        cleared = bounds.max(axis=1) + tails[left] * tails[right].max() <= limit
        rest = np.flatnonzero(~cleared)
        i, j = _true_at(bounds[rest] + np.outer(tails[left[rest]], tails[right]) > limit)
        return rest[i], j


def _of_pairs(
    units: Array, signals: Array, right: Ints, i: Ints, j: Ints, threshold: float
) -> Pairs:
    r = np.empty(len(i), np.float32)
    for part in _parts(len(i), signals.shape[1]):
        r[part] = np.vecdot(units[i[part]], _unit_rows(signals, right[j[part]])).clip(-1, 1)
    above = np.abs(r) > threshold
    return i[above], j[above], r[above]


def _of_block(units: Array, signals: Array, right: Ints, same: bool, threshold: float) -> Pairs:
    r = (units @ _unit_rows(signals, right).T).clip(-1, 1)
    above = np.abs(r) > threshold
    i, j = _true_at(np.triu(above, 1) if same else above)
    return i, j, r[i, j]


def _true_at(matrix: Array) -> tuple[Ints, Ints]:
    """`numpy.nonzero`, which is many times slower in two dimensions."""
    return np.divmod(np.flatnonzero(matrix), matrix.shape[1])


def _parts(rows: int, samples: int) -> Iterator[slice]:
    """Runs of rows that fit the processor's cache."""
    step = max(1, CACHED_SAMPLES // samples)
    return (slice(first, first + step) for first in range(0, rows, step))


def _unit_rows(signals: Array, rows: Ints) -> Array:
    """Centred rows of length 1, in single precision. A flat row correlates with nothing."""
    units = np.empty((len(rows), signals.shape[1]), np.float32)
    for part in _parts(*units.shape):
        block = signals[rows[part]]
        centred = block - block[:, :1].astype(np.float64)
        centred -= centred.mean(axis=1, keepdims=True)
        lengths = np.sqrt(np.vecdot(centred, centred))[:, None]
        centred /= np.where(lengths > 0, lengths, 1)
        units[part] = centred
    return units
