"""MiniRocket's features under a ridge classifier."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.preprocessing import StandardScaler
from sklearn.utils import gen_batches
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Array, Floats
from analysis.classifiers.kernels.convolutions import KERNELS, Convolutions
from analysis.classifiers.kernels.kernel_ridge import MAX_ROWS, KernelRidge, require_few_rows
from analysis.components.insights import Insight, Tally
from analysis.components.registry import register

BATCH_ROWS = 256

FeatureCount = Annotated[
    int,
    Field(
        ge=len(KERNELS),
        le=20_000,
        title="MiniRocket features",
        description="Rounded down to a multiple of the 84 kernels.",
    ),
]


@register(
    "classifier",
    "minirocket",
    "MiniRocket and ridge",
    "Reads each row as a signal, so give it the raw samples alone. It counts how often small "
    "dilated kernels exceed learnt thresholds, and classifies those shares by ridge regression.",
    max_rows=MAX_ROWS,
)
@dataclass(repr=False, eq=False)
class MiniRocketRidge(ClassifierMixin, BaseEstimator):
    """Dempster, Schmidt and Webb (2021).

    The transform learns its biases, so it is part of the classifier and not an extractor. The
    ridge penalty is chosen by leaving out whole groups, where the authors leave out single rows.
    """

    features: FeatureCount = 10_000
    random_state: int | None = None

    def fit(self, X: ArrayLike, y: ArrayLike, groups: Array | None = None) -> Self:
        signals, labels = validate_data(self, X, y, ensure_min_samples=2)
        check_classification_targets(labels)
        require_few_rows(len(signals))
        self.classes_, codes = np.unique(labels, return_inverse=True)
        rng = np.random.default_rng(self.random_state)
        self.convolutions_ = Convolutions.learn(signals, self.features, rng)
        self.scaler_ = StandardScaler(copy=False)
        table = self.scaler_.fit_transform(self._shares(signals))
        self.ridge_ = KernelRidge.tuned(table @ table.T / table.shape[1], codes, groups)
        self.coef_ = table.T @ self.ridge_.weights / table.shape[1]
        return self

    def margins(self, X: ArrayLike) -> Floats:
        """(rows, classes), about 1 for a row's class and −1 for the others."""
        check_is_fitted(self)
        signals = validate_data(self, X, reset=False)
        batches = [
            self.scaler_.transform(self._shares(signals[rows])) @ self.coef_
            for rows in gen_batches(len(signals), BATCH_ROWS)
        ]
        return np.vstack(batches) + self.ridge_.intercept

    def decision_function(self, X: ArrayLike) -> Floats:
        """(rows,) for two classes, and else (rows, classes)."""
        margins = self.margins(X)
        return margins[:, 1] - margins[:, 0] if len(self.classes_) == 2 else margins

    def predict(self, X: ArrayLike) -> Array:
        best = self.margins(X).argmax(axis=1)
        return self.classes_[best]

    def insights(self, names: list[str]) -> list[Insight]:
        note = "Chosen by leaving out each group of training segments."
        return [Tally("MiniRocket's ridge penalty", note, [f"{self.ridge_.penalty:.2g}"])]

    def _shares(self, signals: Floats) -> Floats:
        return self.convolutions_.transform(signals).astype(np.float64)
