"""The probabilistic neural network: Bayes' rule on Parzen estimates of the classes' densities."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from scipy.special import softmax
from sklearn.base import BaseEstimator
from sklearn.metrics import pairwise_distances_chunked
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Floats
from analysis.classifiers.probabilistic import ProbabilisticClassifier
from analysis.classifiers.scaled import Scaled
from analysis.components.registry import register
from analysis.components.scaling import Scaling


@dataclass(repr=False, eq=False)
class ProbabilisticNetwork(ProbabilisticClassifier):
    """A unit exp(−‖x − xᵢ‖² / 2σ²) for each training row, summed by class.

    Specht, Neural Networks 3, 109 (1990), with the classes' shares of the rows as their priors.
    """

    sigma: float = 0.1

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        self.patterns_, labels = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        self.members_ = np.eye(len(self.classes_))[codes]
        return self

    def predict_proba(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        table = validate_data(self, X, dtype=np.float64, reset=False)
        chunks = pairwise_distances_chunked(
            table, self.patterns_, reduce_func=self._shares, metric="sqeuclidean", working_memory=32
        )
        return np.vstack(list(chunks))

    def _shares(self, squared_distances: Floats, start: int) -> Floats:
        # Far from every pattern all units underflow, but their shares do not.
        return softmax(-squared_distances / (2 * self.sigma**2), axis=1) @ self.members_


@register(
    "classifier",
    "pnn",
    "Probabilistic neural network",
    "Centres a Gaussian on every training row, and picks the class whose Gaussians sum highest.",
)
def pnn(
    sigma: Annotated[
        float,
        Field(ge=1e-4, le=1e4, title="Width σ", description="Each Gaussian's SD, after scaling."),
    ] = 0.1,
    scaling: Scaling = "symmetric",
) -> BaseEstimator:
    """The baseline of Liang, Wang and Chang (2010), §5, who give no σ."""
    return Scaled(ProbabilisticNetwork(sigma), scaling)
