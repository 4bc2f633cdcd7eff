"""Locally weighted learning with a decision stump."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import Tags
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Floats, Ints
from analysis.classifiers.probabilistic import ProbabilisticClassifier
from analysis.classifiers.trees.c45_split import sort_rows
from analysis.components.compiled import njit
from analysis.components.registry import register

LEAST_WEIGHT = 1e-4
"""The farthest row still counts a little."""
TIE = 1e-10
"""Of gains that are this close, in nats, the first wins, so that rounding decides nothing."""


@register(
    "classifier",
    "lwl",
    "Locally weighted learning",
    "Fits a one-test tree for each row to be classified, with near training rows counting most.",
)
@dataclass(repr=False, eq=False)
class LocallyWeightedStump(ProbabilisticClassifier):
    """Atkeson, Moore and Schaal (1997), with a stump that maximises information gain.

    A training row weighs 1 − distance / the largest distance. Distance is Euclidean, with each
    feature divided by its range over the training rows and the query.
    """

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        self.table_, labels = validate_data(self, X, y, dtype=np.float64, order="F")
        check_classification_targets(labels)
        self.classes_, self.codes_ = np.unique(labels, return_inverse=True)
        self.order_ = sort_rows(self.table_)
        self.sorted_ = np.take_along_axis(self.table_.T, self.order_, axis=1)
        return self

    def predict_proba(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        queries = validate_data(self, X, dtype=np.float64, order="C", reset=False)
        return np.array([self._shares(query) for query in queries])

    def _shares(self, query: Floats) -> Floats:
        """The classes' shares of the weight on the query's side of its stump."""
        spans = np.maximum(self.sorted_[:, -1], query) - np.minimum(self.sorted_[:, 0], query)
        distances = _distances(self.table_.T, query, spans)
        weights = 1 + LEAST_WEIGHT - distances / (distances.max() or 1)
        weights /= weights.sum()
        totals = np.bincount(self.codes_, weights).astype(np.float64)
        feature, cut = _best_stump(self.sorted_, self.order_, self.codes_, weights, totals)
        if not cut:
            return totals
        below, above = self.sorted_[feature, cut - 1 : cut + 1]
        low = query[feature] <= below / 2 + above / 2 and query[feature] < above
        side = self.order_[feature, :cut] if low else self.order_[feature, cut:]
        shares = np.bincount(self.codes_[side], weights[side], len(totals))
        return shares / shares.sum()

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.poor_score = True
        return tags


@njit(cache=True, nogil=True)
def _distances(columns: Floats, query: Floats, spans: Floats) -> Floats:
    squares = np.zeros(columns.shape[1])
    for feature, span in enumerate(spans):
        if span:
            for row in range(len(squares)):
                squares[row] += ((columns[feature, row] - query[feature]) / span) ** 2
    return np.sqrt(squares)


@njit(cache=True, nogil=True)
def _best_stump(
    values: Floats, order: Ints, y: Ints, weights: Floats, totals: Floats
) -> tuple[int, int]:
    """The feature and the rows below the cut of highest gain; no rows if nothing gains.

    The weights sum to 1. A gain is at most log(1 + χ²), and χ² is cheap to keep up to date, so
    only the few cuts that could win have their logarithms taken.
    """
    best, best_gain, needed = (0, 0), 0.0, 0.0
    left = np.empty_like(totals)
    relative = weights / totals[y]
    for feature in range(len(order)):
        left[:] = 0
        share = squares = 0.0  # Σ left, and Σ left² / totals
        for cut in range(1, len(y)):
            row = order[feature, cut - 1]
            squares += (2 * left[y[row]] + weights[row]) * relative[row]
            left[y[row]] += weights[row]
            share += weights[row]
            could_win = squares - share**2 > needed * share * (1 - share)
            if could_win and values[feature, cut - 1] < values[feature, cut]:
                gain = 0.0
                for label, total in enumerate(totals):
                    for part, side in ((left[label], share), (total - left[label], 1 - share)):
                        if part > 0:
                            gain += part * np.log(part / (side * total))
                if gain > best_gain + TIE:
                    best, best_gain, needed = (feature, cut), gain, np.expm1(gain)
    return best
