"""Holte's 1R: a rule on one feature."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from sklearn.utils import Tags
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Array, Floats, Ints
from analysis.classifiers.probabilistic import ProbabilisticClassifier
from analysis.components.compiled import njit
from analysis.components.insights import Insight, Number, Tally
from analysis.components.registry import register


@register(
    "classifier",
    "oner",
    "OneR",
    "Cuts each feature into intervals, and keeps the one feature that makes the fewest errors.",
)
@dataclass(repr=False, eq=False)
class OneR(ProbabilisticClassifier):
    """Holte (1993). Probabilities are the class shares of a row's interval."""

    min_bucket: Annotated[
        int,
        Field(
            ge=1,
            le=1000,
            title="Smallest bucket",
            description="The rows of one class that an interval needs, unless it is the last.",
        ),
    ] = 6

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        table, labels = validate_data(self, X, y, dtype=np.float64, order="F")
        check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        correct = [self._rule(column, codes)[1].max(axis=1).sum() for column in table.T]
        self.feature_ = int(np.argmax(correct))
        self.cuts_, self.counts_ = self._rule(table[:, self.feature_], codes)
        return self

    def predict_proba(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        table = validate_data(self, X, dtype=np.float64, reset=False)
        counts = self.counts_[np.searchsorted(self.cuts_, table[:, self.feature_], side="right")]
        return counts / counts.sum(axis=1, keepdims=True)

    def insights(self, names: list[str]) -> list[Insight]:
        return [
            Tally("Feature used", "The one feature that the rule tests.", [names[self.feature_]]),
            Number("Intervals", "The parts into which the rule cuts it.", len(self.counts_)),
        ]

    def _rule(self, column: Floats, y: Ints) -> tuple[Floats, Ints]:
        """The cuts, and the (intervals, classes) counts. A value on a cut belongs above it."""
        values, ranks = np.unique(column, return_inverse=True)
        counts = np.zeros((len(values), len(self.classes_)), np.intp)
        np.add.at(counts, (ranks, y), 1)
        starts = np.flatnonzero(_opens_bucket(counts, self.min_bucket))
        winners = np.add.reduceat(counts, starts).argmax(axis=1)
        starts = starts[np.diff(winners, prepend=-1) != 0]
        below, above = values[starts[1:] - 1], values[starts[1:]]
        cuts = np.maximum(below / 2 + above / 2, np.nextafter(below, above))
        return cuts, np.add.reduceat(counts, starts)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.poor_score = True
        return tags


@njit(cache=True, nogil=True)
def _opens_bucket(counts: Ints, min_bucket: int) -> Array:
    """For (ascending values, classes) ``counts``, whether each value is the first of a bucket.

    A bucket ends once it has ``min_bucket`` rows of a class and the next value favours another.
    """
    opens = np.zeros(len(counts), np.bool_)
    opens[0] = True
    bucket = np.zeros(counts.shape[1], np.intp)
    for value in range(len(counts)):
        winner = bucket.argmax()
        if bucket[winner] >= min_bucket and counts[value].argmax() != winner:
            opens[value] = True
            bucket[:] = 0
        for label in range(len(bucket)):
            bucket[label] += counts[value, label]
    return opens
