"""Logistic model trees with the defaults of Weka's LMT."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from scipy.special import softmax
from sklearn.utils import check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Array, Floats, Ints
from analysis.classifiers.probabilistic import ProbabilisticClassifier
from analysis.classifiers.trees.logitboost import best_iterations, linear_scores
from analysis.classifiers.trees.model_tree import (
    Node,
    collapse_penalties,
    grow,
    prune,
    pruned_errors,
    route,
)
from analysis.components.insights import Insight, Number, Tally
from analysis.components.registry import register
from analysis.errors import InputError

FOLDS = 5
MAX_ITERATIONS = 200

Folds = list[tuple[Ints, Ints]]


@register(
    "classifier",
    "lmt",
    "Logistic model tree",
    "A decision tree with a logistic regression at each leaf. Each node refines its parent's "
    "model by LogitBoost, and cross-validation prunes the tree.",
)
@dataclass(repr=False, eq=False)
class LogisticModelTree(ProbabilisticClassifier):
    """Landwehr, Hall and Frank, Machine Learning 59, 161 (2005)."""

    iterations: Annotated[
        int,
        Field(
            ge=0,
            le=1000,
            title="Boosting iterations",
            description="At each node. With 0, cross-validation at the root chooses up to 200.",
        ),
    ] = 0
    min_split: Annotated[
        int,
        Field(ge=4, le=1_000_000, title="Rows to split", description="A smaller node is a leaf."),
    ] = 15
    random_state: int | None = 0

    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        table, labels = validate_data(self, X, y, dtype=np.float64, ensure_min_samples=2)
        check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        # A power of two keeps squares in range whatever the unit, and rounds no value.
        self.exponents_ = np.frexp(np.abs(table).max(axis=0))[1]
        table = np.ldexp(table, -self.exponents_, order="C")
        members = np.arange(len(codes)) if groups is None else np.asarray(groups)
        folds = _deal(codes, members, check_random_state(self.random_state))
        self.iterations_ = self.iterations or best_iterations(
            table, codes, len(self.classes_), folds, MAX_ITERATIONS
        )
        tree = self._grow(table, codes)
        self.tree_ = prune(tree, self._best_penalty(tree, table, codes, folds))
        return self

    def predict_proba(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        table = np.ldexp(validate_data(self, X, dtype=np.float64, reset=False), -self.exponents_)
        scores = np.empty((len(table), len(self.classes_)))
        for node, rows in route(self.tree_, table):
            if not node.split:
                scores[rows] = linear_scores(node.model, table[rows])
        return softmax(scores, axis=1)

    def insights(self, names: list[str]) -> list[Insight]:
        tested = [names[node.split.feature] for node in self.tree_ if node.split]
        weighted = np.any([node.model[:, :-1] for node in self.tree_], axis=(0, 1))
        modelled = [names[feature] for feature in np.flatnonzero(weighted)]
        return [
            Number("Tree size", "Tests and leaves together.", len(self.tree_)),
            Number("Leaves", "Each has its own logistic model.", len(tested) + 1),
            Number("Boosting iterations", "LogitBoost's steps at each node.", self.iterations_),
            Tally("Features used", "Those in a test or in a leaf's model.", tested + modelled),
        ]

    def _grow(self, X: Floats, y: Ints) -> list[Node]:
        return grow(X, y, len(self.classes_), self.iterations_, self.min_split)

    def _best_penalty(self, tree: list[Node], X: Floats, y: Ints, folds: Folds) -> float:
        """The highest penalty with the fewest validation errors.

        Each of the tree's prunings is tried at the geometric middle of its range of penalties.
        """
        steps = np.unique(collapse_penalties(tree))
        if len(steps) == 1:
            return 0.0
        # No split can save as many errors as there are rows, so that penalty leaves only a root.
        trials = np.r_[np.sqrt(steps[:-1] * steps[1:]), len(y)]
        errors = np.zeros(len(trials), np.intp)
        for train, validation in folds:
            grown, penalties = self._grow(X[train], y[train]), trials * len(train) / len(y)
            errors += pruned_errors(grown, penalties, X[validation], y[validation])
        return float(steps[errors == errors.min()].max())


def _deal(y: Ints, groups: Array, random: np.random.RandomState) -> Folds:
    """(train, validation) splits from dealing out shuffled groups, one class after another.

    Unlike `inner_folds`, this allows a class of one group, and costs little beside the boosting.
    """
    _, first, group = np.unique(groups, return_index=True, return_inverse=True)
    if len(first) < 2:
        raise InputError(
            "A logistic model tree is pruned by splitting the training segments, and they all "
            "belong to one group."
        )
    turn = np.lexsort((random.permutation(len(first)), y[first])).argsort()
    fold = turn[group] % FOLDS
    return [(np.flatnonzero(fold != i), np.flatnonzero(fold == i)) for i in np.unique(fold)]
