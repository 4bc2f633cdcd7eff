import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.datasets import load_iris

from analysis.classifiers.trees.c45_tree import expected_errors
from analysis.classifiers.trees.j48 import J48


def facts(model, names):
    size, leaves, used = model.insights(names)
    return size.value, leaves.value, used.chosen


@pytest.mark.parametrize(
    ("counts", "limit"), [([6, 0], 0.206), ([9, 0], 0.143), ([0, 1], 0.750), ([15, 1], 0.157)]
)
def test_error_limits_match_quinlans_worked_example(counts, limit):
    assert expected_errors(np.array([counts]), 0.25) / sum(counts) == pytest.approx(limit, abs=3e-3)


def test_iris_gives_the_tree_that_weka_prints():
    X, y = load_iris(return_X_y=True)
    model = J48().fit(X, y)
    assert facts(model, list("abcd")) == (9, 5, ["d", "c"])
    assert_allclose(model.tree_.threshold[model.tree_.feature >= 0], [0.6, 1.7, 4.9, 1.5])
    assert model.score(X, y) == pytest.approx(147 / 150)


def test_a_split_that_hardly_helps_is_pruned_unless_confidence_is_high():
    X, y = np.repeat([[0], [1]], [10, 9], axis=0), np.repeat([0, 1, 0, 1], [6, 4, 4, 5])
    assert facts(J48().fit(X, y), ["x"]) == (1, 1, [])
    assert_allclose(J48().fit(X, y).predict_proba([[1]]), [[10 / 19, 9 / 19]])
    assert facts(J48(confidence=0.5).fit(X, y), ["x"]) == (3, 2, ["x"])


def test_the_units_of_the_features_change_nothing():
    X, y = load_iris(return_X_y=True)
    for scale in (1e-12, 1e12):
        assert J48().fit(X * scale, y).score(X * scale, y) == pytest.approx(147 / 150)


def test_pruning_raises_the_larger_branch_in_place_of_its_parent():
    # Weka tests b, then a, with raising turned off (-S); with it on, a alone.
    rows = np.repeat(list(np.ndindex(2, 2, 2)), [2, 0, 0, 1, 3, 5, 0, 4], axis=0)
    model = J48().fit(rows[:, :2], rows[:, 2])
    assert facts(model, ["a", "b"]) == (3, 2, ["a"])
    assert_allclose(model.predict_proba([[0, 1], [1, 1]]), [[2 / 3, 1 / 3], [3 / 12, 9 / 12]])
