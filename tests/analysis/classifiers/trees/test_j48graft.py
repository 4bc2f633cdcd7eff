import pickle
import sys

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.datasets import make_classification

from analysis.classifiers.trees.j48 import J48
from analysis.classifiers.trees.j48graft import J48Graft


def corner(witnesses, copies=1):
    """The first feature parts the classes. Only ``witnesses`` rows, all b, have a high second."""
    X = np.array([[0, 0]] * 4 + [[1, 0]] * 10 + [[1, 10]] * witnesses)
    return np.repeat(X, [1, copies], axis=1), ["a"] * 4 + ["b"] * (10 + witnesses)


def test_an_empty_part_of_a_leaf_goes_to_the_class_of_the_rows_next_door():
    X, y = corner(30)
    queries = [[0, 5], [0, 5.1]]
    assert list(J48().fit(X, y).predict(queries)) == ["a", "a"]
    assert list(J48Graft().fit(X, y).predict(queries)) == ["a", "b"]


def test_support_that_could_be_chance_grafts_nothing():
    # Laplace's 9/10 beats the leaf's 5/6, but eight in a row has probability (5/6)⁸ = 0.23.
    assert list(J48Graft().fit(*corner(8)).predict([[0, 10]])) == ["a"]


@pytest.mark.parametrize("decimals", [0, 6])
@pytest.mark.parametrize("classes", [2, 5])
def test_grafting_spoils_no_training_prediction(classes, decimals):
    X, y = make_classification(300, n_informative=5, n_classes=classes, flip_y=0.1, random_state=0)
    X = X.round(decimals)
    plain, grafted = J48().fit(X, y), J48Graft().fit(X, y)
    assert len(grafted.tree_.feature) > len(plain.tree_.feature)
    right = plain.predict(X) == y
    assert_array_equal(grafted.predict(X)[right], y[right])


def test_a_tree_deeper_than_the_recursion_limit_predicts_and_pickles():
    depth = sys.getrecursionlimit() + 1
    X, y = corner(30, copies=depth)
    model = pickle.loads(pickle.dumps(J48Graft().fit(X, y)))
    assert len(model.tree_.feature) == 3 + 2 * depth
    assert list(model.predict(X)) == y
