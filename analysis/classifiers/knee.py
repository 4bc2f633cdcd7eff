"""A two-class decision threshold at the knee of the training rows' ROC curve."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.metrics import roc_curve
from sklearn.utils.validation import check_is_fitted, column_or_1d

from analysis.arrays import Array, Floats
from analysis.components.insights import Insight, insights_of

UseKnee = Annotated[
    bool,
    Field(
        title="Threshold at the ROC knee",
        description="With two classes, balance the training rows' sensitivity and specificity.",
    ),
]


def knee(positive: Array, margins: Floats) -> float:
    """The threshold whose ROC point lies nearest to the perfect corner, (0, 1).

    It is halfway between the two margins that it separates, or 0 if all margins are equal.
    """
    fpr, tpr, cuts = roc_curve(positive, margins, drop_intermediate=False)
    if len(cuts) < 3:
        return 0.0
    best = 1 + np.hypot(fpr, 1 - tpr)[1:-1].argmin()  # The curve's ends separate nothing.
    return float(cuts[best] + cuts[best + 1]) / 2


@dataclass(repr=False, eq=False)
class KneeThreshold(ClassifierMixin, BaseEstimator):
    """Shifts a two-class decision function so that it is 0 at the `knee` of the training rows.

    More classes are left to ``classifier``. Liang, Wang and Chang (2010), §4.2 and Fig. 4, who do
    not define the knee.
    """

    classifier: BaseEstimator

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        self.classifier_ = clone(self.classifier).fit(X, y)
        self.classes_ = self.classifier_.classes_
        self.threshold_ = 0.0
        if len(self.classes_) == 2:
            positive = column_or_1d(y) == self.classes_[1]
            self.threshold_ = knee(positive, self.classifier_.decision_function(X))
        return self

    @property
    def n_features_in_(self) -> int:
        return self.classifier_.n_features_in_

    def decision_function(self, X: ArrayLike) -> Floats:
        """(rows,) for two classes, and else (rows, classes)."""
        check_is_fitted(self)
        return self.classifier_.decision_function(X) - self.threshold_

    def insights(self, names: list[str]) -> list[Insight]:
        return insights_of(self.classifier_, names)

    def predict(self, X: ArrayLike) -> Array:
        check_is_fitted(self)
        if len(self.classes_) != 2:
            return self.classifier_.predict(X)
        return self.classes_[(self.decision_function(X) > 0).astype(np.intp)]
