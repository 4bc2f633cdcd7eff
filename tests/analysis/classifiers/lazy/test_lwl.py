import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.datasets import make_classification
from sklearn.preprocessing import minmax_scale
from sklearn.tree import DecisionTreeClassifier

from analysis.classifiers.lazy.lwl import LocallyWeightedStump


@pytest.mark.parametrize("decimals", [0, 3])
@pytest.mark.parametrize("classes", [2, 5])
def test_each_query_gets_scikit_learns_stump_for_its_weights(classes, decimals):
    X, y = make_classification(120, 8, n_informative=5, n_classes=classes, random_state=0)
    rows, labels, queries = X[:100].round(decimals), y[:100], X[100:]
    shares = LocallyWeightedStump().fit(rows, labels).predict_proba(queries)
    for query, found in zip(queries, shares, strict=True):
        scaled = minmax_scale(np.vstack([rows, query]))
        distances = np.linalg.norm(scaled[:-1] - scaled[-1], axis=1)
        stump = DecisionTreeClassifier(criterion="entropy", max_depth=1, random_state=0)
        stump.fit(rows, labels, sample_weight=1.0001 - distances / distances.max())
        assert_allclose(found, stump.predict_proba([query])[0], atol=1e-9)


def test_local_weights_let_one_test_tell_three_classes_apart():
    X, y = np.repeat([0, 1, 2], 5)[:, None], np.repeat(["a", "b", "c"], 5)
    assert list(LocallyWeightedStump().fit(X, y).predict([[0], [1], [2]])) == ["a", "b", "c"]


def test_identical_rows_give_the_class_shares():
    model = LocallyWeightedStump().fit(np.ones((4, 2)), [0, 1, 1, 1])
    assert_allclose(model.predict_proba([[1, 1], [5, 0]]), [[0.25, 0.75]] * 2)
