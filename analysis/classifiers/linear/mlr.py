"""Multinomial logistic regression."""

from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from scipy.special import softmax
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import StandardScaler
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Floats
from analysis.classifiers.linear.mlr_statistics import FitStatistics
from analysis.classifiers.probabilistic import ProbabilisticClassifier
from analysis.components.criteria import Criterion
from analysis.components.insights import Insight
from analysis.components.registry import register

NEGLIGIBLE_RIDGE = 1e-2
"""Beyond this, the fit is too far from maximum likelihood for its statistics to hold."""


def ridge_logistic(ridge: float, **options: Any) -> LogisticRegression:
    """scikit-learn's regression, whose penalty is ``alpha`` from 1.10 on, and 1 / ``C`` before."""
    model = LogisticRegression(**options)
    penalty = {"alpha": ridge} if "alpha" in model.get_params() else {"C": 1 / ridge}
    return model.set_params(**penalty)


@register(
    "classifier",
    "mlr",
    "Multinomial logistic regression",
    "Models each class's log odds as a linear function of the features, by maximum likelihood.",
)
@dataclass(repr=False, eq=False)
class MultinomialLogistic(ProbabilisticClassifier):
    """Özer and Kocadağlı (2019), Eqs. 6 and 7, solved by Newton's method.

    Separable classes have no maximum-likelihood estimate, so ``ridge`` / 2 times the squared
    weights of the standardised features is taken from the log-likelihood.

    ``coef_``, (classes − 1, features), and ``intercept_``, (classes − 1,), are the β of Eq. 6:
    log odds against the first class, in the features' own units.
    """

    ridge: Annotated[
        float,
        Field(
            ge=1e-8,
            le=1e4,
            title="Ridge",
            description="A penalty that keeps the weights finite for separable classes.",
        ),
    ] = 1e-4

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        table, labels = validate_data(self, X, y, dtype=np.float64)
        scaler = StandardScaler()
        model = ridge_logistic(self.ridge, solver="newton-cholesky", tol=1e-8, max_iter=500)
        standardised = scaler.fit_transform(table)
        if table.shape[1] > len(table):
            # The ridge keeps the weights within the rows' span, so it is enough to solve there.
            basis = np.linalg.qr(standardised.T).Q
            coef = model.fit(standardised @ basis, labels).coef_ @ basis.T
        else:
            coef = model.fit(standardised, labels).coef_
        weights = np.column_stack([model.intercept_, coef / scaler.scale_])
        if len(model.classes_) > 2:
            weights = weights[1:] - weights[0]
        self.classes_, self.coef_ = model.classes_, weights[:, 1:]
        self.intercept_ = weights[:, 0] - self.coef_ @ scaler.mean_
        self._training = table, np.searchsorted(self.classes_, labels)
        return self

    def predict_proba(self, X: ArrayLike) -> Floats:
        return softmax(self._log_odds(X), axis=1)

    def statistics(self) -> FitStatistics:
        """Of the training rows. They are computed on request, so that fitting stays quick."""
        check_is_fitted(self)
        table, codes = self._training
        return FitStatistics(table, codes, self._log_odds(table), self.coef_)

    def criteria(self) -> dict[Criterion, float]:
        return self.statistics().criteria()

    def insights(self, names: list[str]) -> list[Insight]:
        return self.statistics().insights(names) if self.ridge <= NEGLIGIBLE_RIDGE else []

    def _log_odds(self, X: ArrayLike) -> Floats:
        """(rows, classes), with 0 for the first class."""
        check_is_fitted(self)
        table = validate_data(self, X, dtype=np.float64, reset=False)
        return np.column_stack([np.zeros(len(table)), table @ self.coef_.T + self.intercept_])
