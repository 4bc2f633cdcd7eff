"""How well a multinomial logistic regression fits the rows that it was fitted to."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import log_softmax, softmax
from scipy.stats import chi2

from analysis.arrays import Floats, Ints
from analysis.components.criteria import TITLES, Criterion, criteria
from analysis.components.insights import Insight, Number, Table

MAX_WALD_PARAMETERS = 600
"""Wald tests invert a matrix of this size, in every fold."""

MAX_CONDITION = 1e12
"""An information matrix beyond this is singular but for rounding."""


@dataclass(frozen=True)
class FitStatistics:
    table: Floats
    """(rows, features)"""
    codes: Ints
    """(rows,): each row's class."""
    log_odds: Floats
    """(rows, classes): the model's, against the first class."""
    coef: Floats
    """(classes − 1, features)"""

    @cached_property
    def varying(self) -> Ints:
        """The columns that are not constant. The others have no weight to estimate."""
        return np.flatnonzero(np.ptp(self.table, axis=0))

    @property
    def parameters(self) -> int:
        return len(self.coef) * (len(self.varying) + 1)

    @cached_property
    def log_likelihood(self) -> float:
        return float(log_softmax(self.log_odds, axis=1)[range(len(self.codes)), self.codes].sum())

    def criteria(self) -> dict[Criterion, float]:
        return criteria(-2 * self.log_likelihood, self.parameters, len(self.codes))

    def pseudo_r2(self) -> dict[str, float]:
        """Three comparisons with the model that knows only the classes' shares."""
        rows, counts = len(self.codes), np.bincount(self.codes)
        null = float(counts @ np.log(counts / rows))
        cox_snell = -np.expm1(2 * (null - self.log_likelihood) / rows)
        return {
            "Cox–Snell": cox_snell,
            "Nagelkerke": cox_snell / -np.expm1(2 * null / rows),
            "McFadden": 1 - self.log_likelihood / null,
        }

    def wald(self) -> Floats | None:
        """For each `varying` feature, χ² of the hypothesis that all its weights are 0.

        None if the weights have no standard errors: the classes are separated, or features are
        collinear.
        """
        if (self.log_odds.argmax(axis=1) == self.codes).all():
            return None
        table = self.table[:, self.varying]
        sds = table.std(axis=0)
        design = np.column_stack([np.ones(len(table)), (table - table.mean(axis=0)) / sds])
        shares = softmax(self.log_odds, axis=1).T[1:]
        information = np.block(
            [
                [(design.T * (p * ((i == j) - q))) @ design for j, q in enumerate(shares)]
                for i, p in enumerate(shares)
            ]
        )
        values, vectors = np.linalg.eigh(information)
        if values[0] * MAX_CONDITION <= values[-1]:
            return None
        root = (vectors / np.sqrt(values)).reshape(len(shares), design.shape[1], -1)[:, 1:]
        covariances = np.einsum("afk,bfk->fab", root, root)
        weights = (self.coef[:, self.varying] * sds).T
        return (weights * np.linalg.solve(covariances, weights[:, :, None])[:, :, 0]).sum(axis=1)

    def insights(self, names: list[str]) -> list[Insight]:
        """Nothing if there are no more rows than parameters, as any labels would then fit."""
        if self.parameters >= len(self.codes):
            return []
        found: list[Insight] = [
            Number(f"{name} R²", "On the training rows. 0 is no better than guessing.", value)
            for name, value in self.pseudo_r2().items()
        ]
        found += [
            Number(TITLES[name], "Of the regression, on the training rows. Lower is better.", value)
            for name, value in self.criteria().items()
        ]
        if self.parameters <= MAX_WALD_PARAMETERS and (wald := self.wald()) is not None:
            freedom = len(self.coef)
            tests = zip(self.varying, wald, chi2.sf(wald, freedom), strict=True)
            found.append(
                Table(
                    "Wald tests",
                    "Whether a feature adds to the others. The tests take rows as independent, "
                    "so p is too small where rows are windows of one segment or recording.",
                    ["Feature", "χ²", "Degrees of freedom", "p"],
                    [[names[column], value, freedom, p] for column, value, p in tests],
                )
            )
        return found
