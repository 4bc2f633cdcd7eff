"""Classification by linear regression on class indicators."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Array, Floats
from analysis.classifiers.knee import KneeThreshold, UseKnee
from analysis.classifiers.scaled import Scaled
from analysis.components.registry import register

NEGLIGIBLE = 1e-10
"""A direction with less than this share of the largest singular value is rounding error."""


class LeastSquares(ClassifierMixin, BaseEstimator):
    """One linear output a class, fitted to 1 for its rows and 0 for the others. The highest wins.

    Where the rows do not determine the weights, they are the shortest that fit.
    """

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        table, labels = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        targets, centre = np.eye(len(self.classes_))[codes], table.mean(axis=0)
        self.weights_ = np.linalg.lstsq(table - centre, targets, rcond=NEGLIGIBLE)[0]
        self.intercept_ = targets.mean(axis=0) - centre @ self.weights_
        return self

    def decision_function(self, X: ArrayLike) -> Floats:
        """The (rows, classes) outputs, or for two classes the second less the first."""
        outputs = self._outputs(X)
        return outputs[:, 1] - outputs[:, 0] if len(self.classes_) == 2 else outputs

    def predict(self, X: ArrayLike) -> Array:
        best = self._outputs(X).argmax(axis=1)
        return self.classes_[best]

    def _outputs(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        return validate_data(self, X, reset=False) @ self.weights_ + self.intercept_


@register(
    "classifier",
    "least-squares",
    "Linear least squares",
    "Fits a weighted sum of the features to each class's indicator, and picks the highest.",
)
def least_squares(knee_threshold: UseKnee = True) -> BaseEstimator:
    """Liang, Wang and Chang (2010), §3.3."""
    # Scaled, a feature in small units is not mistaken for rounding error.
    classifier = Scaled(LeastSquares(), "unit")
    return KneeThreshold(classifier) if knee_threshold else classifier
