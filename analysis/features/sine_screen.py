"""A quick estimate of every candidate's fit, so that `SineFit` solves only those that may be best.

It works in single precision, on matrices cut down to their numerical rank. No feature takes its
value from here.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.linalg.lapack import dpstrf
from sklearn.utils import gen_batches

from analysis.arrays import Array, Floats, Ints

DOUBT = 2e-5
"""Times the norm of a candidate's whitening, it bounds an estimate's error with room to spare."""
SPAN_DOUBT = 3e-4
"""The same bound for an estimate from a span."""
WAVE_CUT, SPAN_CUT = 1e-13, 1e-11
"""The energy that cutting a matrix down may take from each of its columns."""
MAX_THINNED = 1024
"""Samples. With more, cutting a matrix down takes longer than most datasets would gain."""
ROWS = 128


class Product:
    """``matrix @ columns``, by way of the matrix's row space if that is quicker."""

    def __init__(self, matrix: Floats, cut: float) -> None:
        factors, (rows, samples) = [matrix], matrix.shape
        if samples <= min(rows, MAX_THINNED):
            upper, pivots, rank, _ = dpstrf(matrix.T @ matrix, tol=cut)
            if 0 < rank * (rows + samples) < rows * samples:
                space = np.linalg.qr(np.triu(upper[:rank])[:, pivots.argsort()].T)[0]
                factors = [space.T, matrix @ space]
        self.factors = [np.ascontiguousarray(each, np.float32) for each in factors]

    def __call__(self, columns: Array) -> Array:
        for factor in self.factors:
            columns = factor @ columns
        return columns


@dataclass(frozen=True)
class Piece:
    """The sums of some curves times each frequency's sine and cosine, over some samples."""

    samples: slice
    product: Product
    places: Ints
    """Where they go among the sums of one frequency: first those by sine, then by cosine."""


class WaveScreen:
    """The energy that well-conditioned candidates explain, by the moments of `SineFit`.

    A spline's curves are each 0 outside one or two intervals, so it is summed interval by interval.
    Polynomials are odd or even, so a signal is folded at its centre, which halves the sums.
    """

    def __init__(
        self,
        basis: Floats,
        to_basis: Floats,
        odd: int,
        omega: Floats,
        shift: Floats,
        whiten: Floats,
    ) -> None:
        """The arguments are `SineFit`'s attributes, for some of its frequencies."""
        samples, size = basis.shape
        angles = np.outer(omega, np.arange(samples) - (samples - 1) / 2)
        waves = np.stack([np.sin(angles), np.cos(angles)], axis=1)
        starts = np.flatnonzero(np.diff((basis != 0).argmax(axis=1), prepend=-1))
        self.folds = len(starts) == 1
        if self.folds:
            self.pieces = _halves(waves, to_basis @ basis.T, odd)
        else:
            self.pieces, curves = _intervals(waves, basis, [*starts, samples])
            whiten = to_basis.T[curves] @ whiten
        self.turn = np.dstack([np.cos(shift), np.sin(shift)]).astype(np.float32)
        self.whiten = np.ascontiguousarray(whiten.mT, np.float32)
        # B-splines are not of unit length, and their sums err in proportion to it.
        lengths = np.ones(size) if self.folds else np.linalg.norm(basis, axis=0)[curves]
        self.doubt = DOUBT * np.linalg.norm(whiten * lengths[:, None], axis=(1, 2))

    def __call__(self, columns: Array) -> Array:
        """(samples, rows) → (candidates, rows)"""
        if self.folds:
            half = (len(columns) + 1) // 2
            first, mirrored = columns[:half], columns[::-1][:half]
            columns = np.vstack([first + mirrored, first - mirrored])
        (frequencies, phases, _), rows = self.turn.shape, columns.shape[1]
        sums = np.empty((frequencies, 2 * self.whiten.shape[2], rows), np.float32)
        for piece in self.pieces:
            sums[:, piece.places] = piece.product(columns[piece.samples]).reshape(
                frequencies, -1, rows
            )
        explained = np.empty((frequencies, phases, rows), np.float32)
        whiten = self.whiten.reshape(frequencies, phases, *self.whiten.shape[1:])
        for batch in gen_batches(frequencies, 4):
            turn = self.turn[batch]
            moments = turn @ sums[batch].reshape(len(turn), 2, -1)
            weights = whiten[batch] @ moments.reshape(len(turn), phases, -1, rows)
            explained[batch] = np.einsum("fpkr,fpkr->fpr", weights, weights)
        return explained.reshape(-1, rows)


def _halves(waves: Floats, curves: Floats, odd: int) -> list[Piece]:
    """For the sums of mirrored samples, and for their differences."""
    (size, samples), pieces = curves.shape, []
    half = (samples + 1) // 2
    curves = curves[:, :half].copy()
    curves[:, samples // 2 :] /= 2  # A middle sample is its own mirror image.
    is_even = np.r_[np.arange(size) < odd, np.arange(size) >= odd]
    for start, places in ((0, np.flatnonzero(is_even)), (half, np.flatnonzero(~is_even))):
        matrix = waves[:, places // size, :half] * curves[places % size]
        product = Product(matrix.reshape(-1, half), WAVE_CUT)
        pieces.append(Piece(slice(start, start + half), product, places))
    return pieces


def _intervals(waves: Floats, basis: Floats, edges: list[int]) -> tuple[list[Piece], Ints]:
    """The pieces, and for each place, which curve it is a part of."""
    spans = [slice(*each) for each in pairwise(edges)]
    curves = [np.flatnonzero(basis[span].any(axis=0)) for span in spans]
    ends, pieces = np.cumsum([len(each) for each in curves]), []
    for span, own, end in zip(spans, curves, ends, strict=True):
        matrix = waves[:, :, None, span] * basis[span, own].T
        places = np.arange(end - len(own), end)
        product = Product(matrix.reshape(-1, matrix.shape[3]), WAVE_CUT)
        pieces.append(Piece(span, product, np.r_[places, places + ends[-1]]))
    return pieces, np.concatenate(curves)


class SpanScreen:
    """The energy in each of some orthonormal ``spans``, of signals orthogonal to ``offsets``."""

    def __init__(self, spans: list[Floats], offsets: Floats) -> None:
        """``offsets`` is (curves, samples), with orthonormal rows that lie in every span."""
        width = max(1, *(span.shape[1] - len(offsets) for span in spans))
        matrix = np.zeros((len(spans), width, offsets.shape[1]))
        for rows, span in zip(matrix, spans, strict=True):
            others = np.linalg.qr((offsets @ span).T, mode="complete")[0][:, len(offsets) :]
            rows[: others.shape[1]] = (span @ others).T
        self.product = Product(matrix.reshape(-1, matrix.shape[2]), SPAN_CUT)
        self.doubt = np.full(len(spans), SPAN_DOUBT)

    def __call__(self, columns: Array) -> Array:
        """(samples, rows) → (candidates, rows)"""
        along = self.product(columns).reshape(len(self.doubt), -1, columns.shape[1])
        return np.einsum("ckr,ckr->cr", along, along)


Screens = Iterable[tuple[Ints, WaveScreen | SpanScreen]]
"""Each with the candidates that it estimates. It overrules those before it."""


def bounds(
    screens: Screens, count: int, signals: Floats, energies: Floats
) -> tuple[Floats, Floats]:
    """The least and the most energy that each of ``count`` candidates explains: (count, rows)."""
    shares, doubts = np.full((count, len(signals)), 0.5), np.full((count, 1), 0.5)
    scales = 1 / np.sqrt(np.where(energies > 0, energies, 1))
    batches = list(gen_batches(len(signals), ROWS))
    columns = [(signals[each] * scales[each, None]).astype(np.float32).T.copy() for each in batches]
    for candidates, screen in screens:
        doubts[candidates, 0] = screen.doubt
        for batch, each in zip(batches, columns, strict=True):
            shares[candidates, batch] = screen(each)
    return (shares - doubts) * energies, (shares + doubts) * energies
