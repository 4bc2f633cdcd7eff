import numpy as np
import pytest
from sklearn.datasets import make_moons

from analysis.classifiers.trees.logitboost import count_errors
from analysis.classifiers.trees.model_tree import (
    collapse_penalties,
    grow,
    prune,
    pruned_errors,
    route,
)

PENALTIES = np.array([0, 0.25, 0.5, 1, 1.5, 2, 3, 6, 500])


@pytest.fixture(scope="module")
def moons():
    return make_moons(600, noise=0.35, random_state=0)


@pytest.fixture(scope="module")
def tree(moons):
    X, y = moons
    return grow(X, y, classes=2, iterations=1, min_split=4)


def cheapest(tree, penalty, index=0):
    """(cost, leaves) of the best subtree, by dynamic programming."""
    node = tree[index]
    options = [(node.errors + penalty, 1)]
    if node.split:
        options.append(tuple(np.sum([cheapest(tree, penalty, i) for i in node.children], axis=0)))
    return min(options)


@pytest.mark.parametrize("penalty", PENALTIES)
def test_pruning_leaves_the_smallest_subtree_of_least_cost(tree, penalty):
    assert len(np.unique(collapse_penalties(tree))) > 3
    leaves = [node for node in prune(tree, penalty) if not node.split]
    assert (sum(node.errors + penalty for node in leaves), len(leaves)) == cheapest(tree, penalty)


def test_the_errors_at_all_penalties_are_those_of_each_pruned_tree(tree):
    X, y = make_moons(200, noise=0.35, random_state=1)
    expected = [
        sum(
            count_errors(node.model, X[rows], y[rows])
            for node, rows in route(prune(tree, penalty), X)
            if not node.split
        )
        for penalty in PENALTIES
    ]
    assert pruned_errors(tree, PENALTIES, X, y).tolist() == expected


def test_no_node_below_the_minimum_is_split(moons):
    X, y = moons
    tree = grow(X, y, classes=2, iterations=1, min_split=100)
    assert min(len(rows) for node, rows in route(tree, X) if node.split) >= 100
