"""C4.5 decision trees with the defaults of Weka's J48."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Floats, Ints
from analysis.classifiers.probabilistic import ProbabilisticClassifier
from analysis.classifiers.trees.c45_tree import LEAF, Tree, grow, prune
from analysis.components.insights import Insight, Number, Tally
from analysis.components.registry import register


@register(
    "classifier",
    "j48",
    "J48 (C4.5)",
    "A decision tree that splits by gain ratio and is pruned by its expected errors.",
)
@dataclass(repr=False, eq=False)
class J48(ProbabilisticClassifier):
    """C4.5 release 8 (Quinlan 1993, 1996). Probabilities are the class shares of a row's leaf."""

    confidence: Annotated[
        float,
        Field(ge=1e-6, le=0.5, title="Pruning confidence", description="Lower prunes more."),
    ] = 0.25
    min_leaf: Annotated[
        int,
        Field(ge=1, le=1000, title="Rows a leaf", description="The fewest on a side of a split."),
    ] = 2

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        table, labels = validate_data(self, X, y, dtype=np.float64, order="F")
        check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        self.tree_ = self._build(table, codes)
        return self

    def predict_proba(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        table = validate_data(self, X, dtype=np.float64, order="F", reset=False)
        counts = self.tree_.counts[self.tree_.leaves(table, np.arange(len(table)))]
        return counts / counts.sum(axis=1, keepdims=True)

    def insights(self, names: list[str]) -> list[Insight]:
        tested = self.tree_.feature[self.tree_.feature != LEAF]
        used = [names[feature] for feature in dict.fromkeys(tested)]
        return [
            Number("Tree size", "Tests and leaves together.", len(self.tree_.feature)),
            Number("Leaves", "The regions into which the tree divides the rows.", len(tested) + 1),
            Tally("Features used", "The features that the tree tests.", used),
        ]

    def _build(self, X: Floats, y: Ints) -> Tree:
        return prune(grow(X, y, self.min_leaf), X, y, self.confidence)
