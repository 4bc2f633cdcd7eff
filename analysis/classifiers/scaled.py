"""A classifier behind a scaling of its features."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.utils.metaestimators import available_if
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Array, Floats
from analysis.components.insights import Insight, insights_of
from analysis.components.scaling import Scaling, scaler


@dataclass(repr=False, eq=False)
class Scaled(ClassifierMixin, BaseEstimator):
    """Learns a scaling from the training rows, and fits a copy of ``classifier`` behind it.

    Unlike a `Pipeline`, it leaves its arguments unfitted, as scikit-learn's conventions ask.
    """

    classifier: BaseEstimator
    scaling: Scaling

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        table, labels = validate_data(self, X, y, dtype=np.float64)
        self.scaler_ = scaler(self.scaling)
        self.classifier_ = clone(self.classifier).fit(self.scaler_.fit_transform(table), labels)
        self.classes_ = self.classifier_.classes_
        return self

    def predict(self, X: ArrayLike) -> Array:
        table = self._scale(X)
        return self.classifier_.predict(table)

    @available_if(lambda self: hasattr(self.classifier, "decision_function"))
    def decision_function(self, X: ArrayLike) -> Floats:
        table = self._scale(X)
        return self.classifier_.decision_function(table)

    @available_if(lambda self: hasattr(self.classifier, "predict_proba"))
    def predict_proba(self, X: ArrayLike) -> Floats:
        table = self._scale(X)
        return self.classifier_.predict_proba(table)

    def insights(self, names: list[str]) -> list[Insight]:
        return insights_of(self.classifier_, names)

    def _scale(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        return self.scaler_.transform(validate_data(self, X, dtype=np.float64, reset=False))
