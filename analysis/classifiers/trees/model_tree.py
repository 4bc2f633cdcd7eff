"""Growing a tree of logistic models, and pruning it by cost and complexity as CART does.

A tree is a list of nodes, each followed by all its descendants. Nothing recurses.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from analysis.arrays import Floats, Ints
from analysis.classifiers.trees.c45_split import Split, best_split, divide, sort_rows
from analysis.classifiers.trees.logitboost import blank_model, count_errors, refine

MIN_BOOSTED = 5
"""A node with fewer rows keeps its parent's model."""


@dataclass
class Node:
    parent: int
    """The root is its own parent."""
    model: Floats
    errors: int
    """How many of the node's training rows its model gets wrong."""
    split: Split | None = None
    children: list[int] = field(default_factory=list)


def grow(X: Floats, y: Ints, classes: int, iterations: int, min_split: int) -> list[Node]:
    """Each node boosts its parent's model on its own rows, and is split as in C4.5.

    A node without errors is not split, since pruning would undo that at any penalty.
    """
    tree: list[Node] = []
    by_column = np.asfortranarray(X)
    pending = [(0, blank_model(classes, X.shape[1]), sort_rows(X))]
    while pending:
        parent, model, order = pending.pop()
        table, labels = X[order[0]], y[order[0]]
        if tree:
            tree[parent].children.append(len(tree))
        if not tree or len(labels) >= MIN_BOOSTED:
            model = refine(model, table, labels, iterations)
        node = Node(parent, model, count_errors(model, table, labels))
        if node.errors and len(labels) >= min_split:
            node.split = best_split(by_column, y, order)
        if node.split:
            left, right = divide(by_column, order, node.split)
            pending += [(len(tree), model, right), (len(tree), model, left)]
        tree.append(node)
    return tree


def route(tree: Sequence[Node], X: Floats) -> Iterator[tuple[Node, Ints]]:
    """Each node in turn, with the rows that reach it."""
    reaching = {0: np.arange(len(X))}
    for index, node in enumerate(tree):
        rows = reaching.pop(index)
        if node.split:
            low = X[rows, node.split.feature] <= node.split.threshold
            reaching.update(zip(node.children, (rows[low], rows[~low]), strict=True))
        yield node, rows


def collapse_penalties(tree: Sequence[Node]) -> Floats:
    """For each node, the cost of a leaf, in errors, from which its split is pruned away.

    This is weakest-link pruning (Breiman, Friedman, Olshen and Stone 1984, section 3.3).
    """
    saved, splits = np.zeros(len(tree)), np.zeros(len(tree), np.intp)
    for index, node in reversed(list(enumerate(tree))):
        if node.split:
            below = sum(tree[child].errors - saved[child] for child in node.children)
            saved[index], splits[index] = node.errors - below, 1 + splits[node.children].sum()
    ends = np.arange(len(tree)) + 2 * splits + 1
    penalties = np.where(splits, np.inf, 0)
    while (standing := np.flatnonzero(np.isinf(penalties))).size:
        strengths = saved[standing] / splits[standing]
        weakest = ancestor = standing[strengths.argmin()]
        branch = penalties[weakest : ends[weakest]]
        np.minimum(branch, max(strengths.min(), 0), out=branch)
        while ancestor:
            ancestor = tree[ancestor].parent
            saved[ancestor] -= saved[weakest]
            splits[ancestor] -= splits[weakest]
    return penalties


def pruned_errors(tree: Sequence[Node], penalties: Floats, X: Floats, y: Ints) -> Ints:
    """The errors on other rows, of the tree as pruned at each of the finite ``penalties``."""
    errors = np.array([count_errors(node.model, X[rows], y[rows]) for node, rows in route(tree, X)])
    leaf_from = collapse_penalties(tree)
    gone_from = np.r_[np.inf, leaf_from[[node.parent for node in tree[1:]]]]
    return ((leaf_from <= penalties[:, None]) & (penalties[:, None] < gone_from)) @ errors


def prune(tree: Sequence[Node], penalty: float) -> list[Node]:
    """The smallest subtree that minimises training errors + ``penalty`` × leaves."""
    stands = collapse_penalties(tree) > penalty
    kept = [index for index, node in enumerate(tree) if not index or stands[node.parent]]
    position = {old: new for new, old in enumerate(kept)}
    return [
        replace(
            tree[index],
            parent=position[tree[index].parent],
            split=tree[index].split if stands[index] else None,
            children=[position[child] for child in tree[index].children if stands[index]],
        )
        for index in kept
    ]
