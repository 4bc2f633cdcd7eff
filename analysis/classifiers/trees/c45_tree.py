"""Growing and pruning a C4.5 tree (Quinlan 1993). Nothing recurses, so any depth will do."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtri

from analysis.arrays import Floats, Ints
from analysis.classifiers.trees.c45_split import best_split, divide, sort_rows
from analysis.components.compiled import njit

LEAF = -1
PRUNING_SLACK = 0.1
"""The smaller tree wins unless it is expected to make this many more errors."""


@dataclass
class Tree:
    """A binary tree as arrays with an entry a node. The root is 0, and parents come first."""

    feature: Ints
    """`LEAF` at a leaf."""
    threshold: Floats
    children: Ints
    """(nodes, 2): where rows go that are at most, and above, the threshold."""
    counts: Ints
    """(nodes, classes): the training rows on which the node's prediction rests."""

    @classmethod
    def blank(cls, nodes: int, classes: int) -> Self:
        children, counts = np.zeros((nodes, 2), np.intp), np.zeros((nodes, classes), np.intp)
        return cls(np.full(nodes, LEAF, np.intp), np.zeros(nodes), children, counts)

    def leaves(self, X: Floats, rows: Ints, start: int = 0) -> Ints:
        """The leaf that each of ``rows`` reaches from the node ``start``."""
        return _descend(self.feature, self.threshold, self.children, X, rows, start)

    def copy_test(self, source: int, target: int) -> None:
        """Give ``target`` the test and the children of ``source``."""
        for array in (self.feature, self.threshold, self.children):
            array[target] = array[source]

    def compact(self) -> "Tree":
        """The tree without the nodes that cannot be reached."""
        kept = [0]
        for node in kept:
            if self.feature[node] != LEAF:
                kept.extend(self.children[node])
        renumbered = np.zeros(len(self.feature), np.intp)
        renumbered[kept] = np.arange(len(kept))
        children = renumbered[self.children[kept]]
        return Tree(self.feature[kept], self.threshold[kept], children, self.counts[kept])


def grow(X: Floats, y: Ints, min_leaf: int) -> Tree:
    """Split while a test gains, then drop the subtrees that correct no training error."""
    classes = y.max() + 1
    tree = Tree.blank(2 * len(y), classes)
    pending, size = [(0, sort_rows(X))], 1
    while pending:
        node, order = pending.pop()
        tree.counts[node] = np.bincount(y[order[0]], minlength=classes)
        if split := best_split(X, y, order, min_leaf):
            tree.feature[node], tree.threshold[node] = split
            tree.children[node] = size, size + 1
            pending.extend(zip((size, size + 1), divide(X, order, split), strict=True))
            size += 2
    correct = tree.counts.max(axis=1)
    for node in np.flatnonzero(tree.feature != LEAF)[::-1]:
        correct_below = correct[tree.children[node]].sum()
        if correct_below == correct[node]:
            tree.feature[node] = LEAF
        correct[node] = correct_below
    return tree.compact()


def prune(tree: Tree, X: Floats, y: Ints, confidence: float) -> Tree:
    """From the leaves up, keep each subtree or put a leaf or its larger branch in its place."""
    tree = tree.compact()
    classes = tree.counts.shape[1]
    errors = np.zeros(len(tree.feature))
    pending = [(0, np.arange(len(y)), False)]
    while pending:
        node, rows, children_pruned = pending.pop()
        tree.counts[node] = np.bincount(y[rows], minlength=classes)
        left, right = tree.children[node]
        if tree.feature[node] == LEAF:
            errors[node] = expected_errors(tree.counts[[node]], confidence)
            continue
        if not children_pruned:
            low = X[rows, tree.feature[node]] <= tree.threshold[node]
            pending += [(node, rows, True), (left, rows[low], False), (right, rows[~low], False)]
            continue
        larger = left if tree.counts[left].sum() > tree.counts[right].sum() else right
        raised = np.zeros_like(tree.counts)
        np.add.at(raised, (tree.leaves(X, rows, larger), y[rows]), 1)
        as_branch = expected_errors(raised[raised.any(axis=1)], confidence)
        as_leaf = expected_errors(tree.counts[[node]], confidence)
        errors[node] = errors[left] + errors[right]
        if as_leaf <= min(errors[node], as_branch) + PRUNING_SLACK:
            tree.feature[node], errors[node] = LEAF, as_leaf
        elif as_branch <= errors[node] + PRUNING_SLACK:
            tree.copy_test(larger, node)
            pending.append((node, rows, False))
    return tree.compact()


def expected_errors(counts: Ints, confidence: float) -> float:
    """Σ rows × the upper confidence limit of the error rate, for (leaves, classes) ``counts``.

    The limit is exact for a pure leaf, and otherwise Wilson's with a continuity correction.
    """
    rows = counts.sum(axis=1)
    wrong = rows - counts.max(axis=1)
    rate, z = (wrong + 0.5) / rows, ndtri(1 - confidence)
    spread = z * np.sqrt(rate * (1 - rate) / rows + (z / (2 * rows)) ** 2)
    wilson = (rate + z**2 / (2 * rows) + spread) / (1 + z**2 / rows)
    return float(rows @ np.where(wrong, wilson, 1 - confidence ** (1 / rows)))


@njit(cache=True, nogil=True)
def _descend(
    feature: Ints, threshold: Floats, children: Ints, X: Floats, rows: Ints, start: int
) -> Ints:
    leaves = np.empty_like(rows)
    for index, row in enumerate(rows):
        node = start
        while feature[node] != LEAF:
            node = children[node, int(X[row, feature[node]] > threshold[node])]
        leaves[index] = node
    return leaves
