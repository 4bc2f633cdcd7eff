import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.datasets import make_moons

from analysis.classifiers.trees.lmt import LogisticModelTree
from analysis.errors import InputError


def told(model, names):
    return {each.title: each for each in model.insights(names)}


def two_regimes(rng, rows):
    """The first feature decides which of two oblique boundaries holds."""
    X = np.column_stack([rng.integers(2, size=rows), rng.normal(size=(rows, 2)), np.ones(rows)])
    return X, np.where(X[:, 0], X[:, 1] + X[:, 2] > 1, X[:, 1] - X[:, 2] < 1).astype(int)


def test_a_linear_boundary_needs_no_split(rng):
    X = rng.normal(size=(700, 3))
    y = X.sum(axis=1) > 0
    model = LogisticModelTree().fit(X[:400], y[:400])
    assert told(model, list("abc"))["Tree size"].value == 1
    assert model.score(X[400:], y[400:]) > 0.96


def test_two_linear_regimes_get_a_model_each(rng):
    model = LogisticModelTree(iterations=30).fit(*two_regimes(rng, 600))
    insights = told(model, ["regime", "a", "b", "constant"])
    assert (insights["Tree size"].value, insights["Leaves"].value) == (3, 2)
    assert set(insights["Features used"].chosen) == {"regime", "a", "b"}
    assert model.score(*two_regimes(rng, 500)) > 0.96


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_the_unit_of_the_features_changes_nothing(unit):
    X, y = make_moons(200, noise=0.2, random_state=0)
    expected = LogisticModelTree().fit(X, y).predict_proba(X)
    scaled = LogisticModelTree().fit(X * unit, y).predict_proba(X * unit)
    assert_allclose(scaled, expected, atol=1e-6)


def test_groups_keep_copies_of_a_row_from_vouching_for_a_tree_of_noise(rng):
    groups = np.repeat(np.arange(60), 10)
    X, y = rng.normal(size=(60, 3))[groups], rng.integers(2, size=60)[groups]
    assert LogisticModelTree().fit(X, y).score(X, y) > 0.95
    assert LogisticModelTree().fit(X, y, groups).score(X, y) < 0.9


def test_a_class_of_one_row_is_allowed():
    X, y = np.arange(7.0)[:, None], [0, 0, 0, 1, 1, 1, 2]
    assert LogisticModelTree().fit(X, y).predict([[0], [4]]).tolist() == [0, 1]


def test_rows_of_a_single_group_are_refused():
    with pytest.raises(InputError, match="one group"):
        LogisticModelTree().fit([[0], [1], [2]], [0, 1, 1], groups=[7, 7, 7])


def test_it_finds_one_useful_feature_among_thousands(rng):
    X, y = rng.normal(size=(120, 4097)), np.arange(120) % 2
    X[:, 4000] += 8 * y
    assert LogisticModelTree().fit(X[:60], y[:60]).score(X[60:], y[60:]) == 1
