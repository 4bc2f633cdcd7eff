"""Ridge regression on class indicators, with its penalty chosen by leaving out each group."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg import eigh

from analysis.arrays import Array, Floats, Ints
from analysis.errors import InputError

PENALTIES = np.logspace(-4, 1, 11)
"""For a kernel whose diagonal is about 1."""
MAX_ROWS = 12_000


def require_few_rows(rows: int) -> None:
    """Call before making a kernel, whose memory grows with the square of its rows."""
    if rows > MAX_ROWS:
        raise InputError(
            f"The classifier takes at most {MAX_ROWS:,} training rows, and there are {rows:,}."
        )


@dataclass(frozen=True)
class KernelRidge:
    """Targets are 1 for a row's class and −1 for the others. The intercept has no penalty."""

    penalty: float
    weights: Floats
    """(rows, classes)"""
    intercept: Floats
    held_out: Floats
    """(rows, classes): each row's margins from a fit to all the other groups."""
    error: float
    """The mean squared error of `held_out`."""

    @classmethod
    def tuned(cls, kernel: Floats, codes: Ints, groups: Array | None) -> Self:
        """The fit with the least `error` among `PENALTIES`.

        Nothing is refitted. If the weights are P·targets, a group's residuals when it is left out
        are its weights, times the inverse of its diagonal block of P.
        """
        batches = list(_by_size(np.arange(len(codes)) if groups is None else groups))
        if sum(map(len, batches)) < 2:
            raise InputError(
                "The method chooses its settings by leaving out groups of training segments, and "
                "they all are in one group."
            )
        targets = np.where(codes[:, None] == np.arange(codes.max() + 1), 1.0, -1.0)
        values, vectors = eigh(kernel, driver="evd")
        fits = []
        for penalty in PENALTIES:
            shrunk = vectors / (values.clip(0) + penalty)
            sums = shrunk @ vectors.sum(axis=0)  # Of the rows of (kernel + penalty)⁻¹.
            intercept = sums @ targets / sums.sum()
            weights = shrunk @ (vectors.T @ (targets - intercept))
            residuals = np.empty_like(targets)
            for rows in batches:
                blocks = shrunk[rows] @ vectors[rows].swapaxes(1, 2)
                blocks -= sums[rows][:, :, None] * sums[rows][:, None, :] / sums.sum()
                residuals[rows] = np.linalg.solve(blocks, weights[rows])
            error = float(np.mean(residuals**2))
            fits.append(cls(float(penalty), weights, intercept, targets - residuals, error))
        return min(fits, key=lambda fit: fit.error)

    def margins(self, kernel: Floats) -> Floats:
        """(rows, classes), from the kernel between those rows and the training rows."""
        return kernel @ self.weights + self.intercept


def _by_size(groups: Array) -> Iterator[Ints]:
    """For each size of group, the (groups, size) rows of those groups."""
    _, codes, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    order = np.argsort(codes, kind="stable")
    for size in np.unique(sizes):
        yield order[sizes[codes[order]] == size].reshape(-1, size)
