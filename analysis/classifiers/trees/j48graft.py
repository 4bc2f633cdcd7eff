"""C4.5 with grafting from the all-tests-but-one partition (Webb 1999).

A leaf's region has parts that hold none of the rows for which it predicts. The rows that miss the
leaf by one test are evidence about those parts, and where they speak clearly for another class, a
new test cuts the part off.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from analysis.arrays import Array, Floats, Ints
from analysis.classifiers.trees.c45_split import sort_rows
from analysis.classifiers.trees.c45_tree import LEAF, Tree
from analysis.classifiers.trees.j48 import J48
from analysis.components.compiled import njit
from analysis.components.registry import register

SIGNIFICANCE = 0.05


@register(
    "classifier",
    "j48graft",
    "J48 with grafting",
    "A C4.5 tree with added tests that hand the empty parts of its leaves to a likelier class.",
)
@dataclass(repr=False, eq=False)
class J48Graft(J48):
    """Probabilities in a grafted leaf are the class shares of the rows that support it."""

    def _build(self, X: Floats, y: Ints) -> Tree:
        return graft(super()._build(X, y), X, y)


class Cut(NamedTuple):
    feature: int
    threshold: float
    side: int
    """0 if the new leaf takes the values up to the threshold, and 1 if those above."""
    counts: Ints


def graft(tree: Tree, X: Floats, y: Ints) -> Tree:
    """``tree`` with a chain of cuts before each leaf, the best supported first."""
    order = sort_rows(X)
    chains = {
        leaf: _cuts(X, y, order, failures, limits, tree.counts[leaf])
        for leaf, failures, limits in _regions(tree, X)
    }
    size = len(tree.feature)
    grafted = Tree.blank(size + 2 * sum(map(len, chains.values())), tree.counts.shape[1])
    for name, array in vars(tree).items():
        getattr(grafted, name)[:size] = array
    for leaf, cuts in chains.items():
        node = leaf
        for cut in cuts:
            new, rest = size + cut.side, size + 1 - cut.side
            grafted.feature[node], grafted.threshold[node] = cut.feature, cut.threshold
            grafted.children[node] = size, size + 1
            grafted.counts[new], grafted.counts[rest] = cut.counts, tree.counts[leaf]
            node, size = rest, size + 2
    return grafted


def _regions(tree: Tree, X: Floats) -> Iterator[tuple[int, Ints, Floats]]:
    """Each leaf, how many of its tests each row fails, and its (2, features) limits."""
    everywhere = np.repeat([[-np.inf], [np.inf]], X.shape[1], axis=1)
    pending = [(0, np.zeros(len(X), np.intp), everywhere)]
    while pending:
        node, failures, limits = pending.pop()
        feature, threshold = tree.feature[node], tree.threshold[node]
        if feature == LEAF:
            yield node, failures, limits
            continue
        sides = X[:, feature] > threshold
        for side, child in enumerate(tree.children[node]):
            narrowed = limits.copy()
            narrowed[1 - side, feature] = threshold
            pending.append((child, failures + (sides != side), narrowed))


def _cuts(
    X: Floats, y: Ints, order: Ints, failures: Ints, limits: Floats, leaf_counts: Ints
) -> list[Cut]:
    """The cuts that are significantly better supported than the leaf, and that change something."""
    label = leaf_counts.argmax()
    correct = (failures == 0) & (y == label)
    thresholds, counts = _best_ends(X, y, order, failures <= 1, correct, limits, len(leaf_counts))
    support, leaf_support = _laplace(counts), _laplace(leaf_counts)
    features, sides = np.nonzero((support > leaf_support) & _significant(counts, leaf_support))
    ranking = np.argsort(support[features, sides], kind="stable")[::-1]
    cuts = [
        Cut(feature, thresholds[feature, side], side, counts[feature, side].copy())
        for feature, side in zip(features[ranking], sides[ranking], strict=True)
    ]
    # A cut for the leaf's own class serves only to shield its part from weaker cuts.
    while cuts and cuts[-1].counts.argmax() == label:
        cuts.pop()
    return cuts


def _significant(counts: Ints, accuracy: Floats) -> Array:
    """Whether the commonest class's share beats ``accuracy`` in a one-sided binomial test.

    By the normal approximation, with a continuity correction.
    """
    rows = counts.sum(axis=-1)
    surplus = counts.max(axis=-1) - 0.5 - rows * accuracy
    return surplus > ndtri(1 - SIGNIFICANCE) * np.sqrt(rows * accuracy * (1 - accuracy))


def _laplace(counts: Ints) -> Floats:
    """Laplace's estimate of the accuracy of predicting the commonest class."""
    return (counts.max(axis=-1) + 1) / (counts.sum(axis=-1) + 2)


@njit(cache=True, nogil=True)
def _best_ends(
    X: Floats, y: Ints, order: Ints, near: Array, correct: Array, limits: Floats, classes: int
) -> tuple[Floats, Ints]:
    """For each feature and side, the best supported cut's threshold and its class counts.

    Walks inwards over the ``near`` rows within the limits, up to the first ``correct`` one.
    """
    features, rows = order.shape
    thresholds = np.zeros((features, 2))
    best_counts = np.zeros((features, 2, classes), np.intp)
    counts = np.empty(classes, np.intp)
    for feature in range(features):
        for side in range(2):
            counts[:] = 0
            best, previous, most, seen = 0.0, 0.0, 0, 0
            for step in range(rows):
                row = order[feature, rows - 1 - step if side else step]
                value = X[row, feature]
                if not (near[row] and limits[0, feature] < value <= limits[1, feature]):
                    continue
                if seen and value != previous and (most + 1) / (seen + 2) > best:
                    best = (most + 1) / (seen + 2)
                    below, above = min(previous, value), max(previous, value)
                    middle = below / 2 + above / 2
                    thresholds[feature, side] = middle if middle < above else below
                    for label in range(classes):
                        best_counts[feature, side, label] = counts[label]
                if correct[row]:
                    break
                counts[y[row]] += 1
                previous, most, seen = value, max(most, counts[y[row]]), seen + 1
    return thresholds, best_counts
