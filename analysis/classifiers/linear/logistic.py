"""Ridge logistic regression with the defaults of Weka's Logistic."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from scipy import optimize
from scipy.special import softmax
from sklearn.preprocessing import StandardScaler
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Floats, Ints
from analysis.classifiers.linear.quasi_newton import minimise
from analysis.classifiers.probabilistic import ProbabilisticClassifier
from analysis.components.registry import register

MAX_DENSE_WEIGHTS = 1000
"""BFGS keeps a matrix of weights × weights. Larger models get its limited-memory form."""


@register(
    "classifier",
    "logistic",
    "Ridge logistic regression",
    "Multinomial logistic regression with a very small ridge, like Weka's Logistic.",
)
@dataclass(repr=False, eq=False)
class RidgeLogistic(ProbabilisticClassifier):
    """Le Cessie and van Houwelingen (1992), with log odds against the last class.

    So small a ridge barely fixes the weights of separable classes, and the solver decides the
    predictions. This is therefore a quasi-Newton search from the null model, as Weka's is.
    """

    ridge: Annotated[
        float, Field(ge=1e-8, le=1e3, title="Ridge", description="A penalty on large weights.")
    ] = 1e-8

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        table, labels = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError("There is only one class.")
        self.scaler_ = StandardScaler().fit(table)
        self.scaler_.scale_ *= np.sqrt(len(table) / (len(table) - 1))
        table = self.scaler_.transform(table)
        if table.shape[1] > len(table):  # No gradient leaves the span of the rows.
            basis = np.linalg.qr(table.T).Q
            self.intercept_, weights = self._solve(table @ basis, codes)
            self.weights_ = basis @ weights
        else:
            self.intercept_, self.weights_ = self._solve(table, codes)
        return self

    def predict_proba(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        table = self.scaler_.transform(validate_data(self, X, dtype=np.float64, reset=False))
        log_odds = table @ self.weights_ + self.intercept_
        return softmax(np.pad(log_odds, ((0, 0), (0, 1))), axis=1)

    def _solve(self, table: Floats, codes: Ints) -> tuple[Floats, Floats]:
        design = np.column_stack([np.ones(len(table)), table])
        targets = np.eye(len(self.classes_))[:, codes]
        sizes = targets.sum(axis=1) + 1
        start = np.zeros((len(sizes) - 1, design.shape[1]))
        start[:, 0] = np.log(sizes[:-1] / sizes[-1])

        def objective(flat: Floats) -> tuple[float, Floats]:
            weights, logits = flat.reshape(start.shape), np.zeros(targets.shape)
            logits[:-1] = weights @ design.T
            logits -= logits.max(axis=0)
            odds = np.exp(logits)
            totals = odds.sum(axis=0)
            gradient = (odds / totals - targets)[:-1] @ design
            gradient[:, 1:] += 2 * self.ridge * weights[:, 1:]
            penalty = self.ridge * np.square(weights[:, 1:]).sum()
            return np.log(totals).sum() - np.vdot(logits, targets) + penalty, gradient.ravel()

        if start.size <= MAX_DENSE_WEIGHTS:
            found = minimise(objective, start.ravel())
        else:
            found = optimize.minimize(objective, start.ravel(), jac=True, method="L-BFGS-B").x
        weights = found.reshape(start.shape).T
        return weights[0], weights[1:]
