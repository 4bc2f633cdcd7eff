"""Nearest neighbours with the defaults of Weka's IBk."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Floats
from analysis.classifiers.probabilistic import ProbabilisticClassifier
from analysis.components.registry import register


@dataclass(repr=False, eq=False)
class Neighbours(ProbabilisticClassifier):
    """The ``k`` nearest training rows vote, and so does any other that is as near as the last.

    Distance is Euclidean, with each feature scaled to [0, 1] over the training rows and the one
    row that is being classified. A tied vote goes to the first class.
    """

    k: int = 1

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        self.rows_, labels = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(labels)
        self.classes_, self.codes_ = np.unique(labels, return_inverse=True)
        return self

    def predict_proba(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        table = validate_data(self, X, dtype=np.float64, reset=False)
        spans = np.maximum(table, self.rows_.max(axis=0))
        spans -= np.minimum(table, self.rows_.min(axis=0))
        spans[spans == 0] = 1
        last = min(self.k, len(self.rows_)) - 1
        votes, steps = np.empty((len(table), len(self.classes_))), np.empty(self.rows_.shape)
        for i, (row, span) in enumerate(zip(table, spans, strict=True)):
            np.subtract(self.rows_, row, out=steps)
            steps /= span
            squares = np.vecdot(steps, steps)
            near = squares <= np.partition(squares, last)[last] * (1 + 1e-12)
            votes[i] = np.bincount(self.codes_[near], minlength=len(self.classes_))
        return votes / votes.sum(axis=1, keepdims=True)


@register(
    "classifier",
    "ib1",
    "Nearest neighbour (IB1)",
    "The class of the nearest training row, with features scaled to [0, 1].",
)
def ib1() -> Neighbours:
    return Neighbours(1)


@register(
    "classifier",
    "ib5",
    "Five nearest neighbours (IB5)",
    "A vote of the five nearest training rows, with features scaled to [0, 1].",
)
def ib5() -> Neighbours:
    return Neighbours(5)
