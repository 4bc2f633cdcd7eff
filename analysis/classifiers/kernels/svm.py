"""Support vector machines."""

from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from sklearn.base import BaseEstimator
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.svm import SVC
from sklearn.utils import gen_batches
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Floats
from analysis.classifiers.knee import KneeThreshold, UseKnee
from analysis.classifiers.scaled import Scaled
from analysis.components.registry import register
from analysis.components.scaling import Scaling

Penalty = Annotated[
    float,
    Field(gt=0, le=1e4, title="Penalty C", description="Higher fits the training rows closer."),
]
# On unscaled features, such as variances in the millions, a linear kernel may never converge.
BoundedScaling = Annotated[
    Literal["standard", "symmetric", "unit"],
    Field(
        title="Scaling",
        description="Standard is mean 0 and SD 1, symmetric is [-1, 1], and unit is [0, 1].",
    ),
]


class QuickSVC(SVC):
    """Two-class margins by matrix products, where LIBSVM takes one pair of rows at a time."""

    def decision_function(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        if len(self.classes_) != 2 or self.kernel not in ("linear", "rbf"):
            return super().decision_function(X)
        table = validate_data(self, X, dtype=np.float64, reset=False)
        if self.kernel == "linear":
            return table @ self.coef_[0] + self.intercept_
        centre = self.support_vectors_.mean(axis=0)  # An offset would cost the distances digits.
        vectors = self.support_vectors_ - centre
        sums = [
            rbf_kernel(table[rows] - centre, vectors, self._gamma) @ self.dual_coef_[0]
            for rows in gen_batches(len(table), 1024)
        ]
        return np.concatenate(sums) + self.intercept_


@register(
    "classifier",
    "linear-svm",
    "Linear support vector machine",
    "The plane with the widest margin between each pair of classes.",
)
def linear_svm(
    c: Penalty = 1.0, scaling: BoundedScaling = "symmetric", knee_threshold: UseKnee = True
) -> BaseEstimator:
    """The hinge loss. Pairs of classes vote, and their margins break a tie.

    C = 1 follows Liang, Wang and Chang (2010), §3.3, who name no scaling.
    """
    classifier = Scaled(QuickSVC(C=c, kernel="linear", break_ties=True), scaling)
    return KneeThreshold(classifier) if knee_threshold else classifier


@register(
    "classifier",
    "rbf-svm",
    "RBF support vector machine",
    "The widest margin between each pair of classes, curved by a Gaussian kernel.",
)
def rbf_svm(
    c: Penalty = 2.0,
    gamma: Annotated[
        float | None,
        Field(
            gt=0,
            le=1e4,
            title="Kernel γ",
            description="Higher narrows the kernel; empty for 1 / (features × their variance).",
        ),
    ] = 2.0,
    scaling: Scaling = "symmetric",
    knee_threshold: UseKnee = True,
) -> BaseEstimator:
    """The kernel is exp(−γ‖x − x′‖²). Pairs of classes vote, and their margins break a tie.

    The defaults follow Liang, Wang and Chang (2010), §3.3: C = 2, and σ = 0.5 read as
    γ = 1 / (2σ²). They name no scaling, but so narrow a kernel needs one.
    """
    classifier = Scaled(QuickSVC(C=c, gamma=gamma or "scale", break_ties=True), scaling)
    return KneeThreshold(classifier) if knee_threshold else classifier
