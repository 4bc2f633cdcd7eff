import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.datasets import make_blobs
from sklearn.multiclass import OneVsRestClassifier
from sklearn.preprocessing import scale
from sklearn.svm import SVC

from analysis.classifiers.kernels.multiclass_svm import OneVsOneSvm, OneVsRestSvm, SvmDag


@pytest.fixture(scope="module")
def overlapping():
    X, y = make_blobs(300, 4, centers=5, cluster_std=9, random_state=0)
    return scale(X), y


def test_the_dag_drops_the_loser_of_first_against_last(overlapping):
    X, y = overlapping
    machines = {
        (i, j): SVC(gamma="auto").fit(X[(y == i) | (y == j)], y[(y == i) | (y == j)]).predict(X)
        for j in range(5)
        for i in range(j)
    }
    expected = []
    for row in range(len(X)):
        left = [0, 1, 2, 3, 4]
        while len(left) > 1:
            left.pop(-1 if machines[left[0], left[-1]][row] == left[0] else 0)
        expected += left
    ours = SvmDag(class_specific=False).fit(X, y).predict(X)
    assert_array_equal(ours, expected)
    assert (ours != OneVsOneSvm(class_specific=False).fit(X, y).predict(X)).any()


def test_a_cycle_is_settled_by_order_in_the_dag_and_by_margins_in_the_vote():
    duels = np.array([[[0, 5, -1], [-5, 0, 1], [1, -1, 0]]])  # 0 beats 1 beats 2 beats 0.
    assert SvmDag.decide(duels) == [1]
    assert OneVsOneSvm.decide(duels) == [0]


@pytest.mark.parametrize("kernel", ["rbf", "linear"])
def test_one_vs_one_predicts_as_scikit_learn_does(overlapping, kernel):
    X, y = overlapping
    expected = SVC(kernel=kernel, gamma="auto", break_ties=True).fit(X, y).predict(X)
    assert_array_equal(OneVsOneSvm(kernel, class_specific=False).fit(X, y).predict(X), expected)


def test_one_vs_rest_has_scikit_learns_margins(overlapping):
    X, y = overlapping
    expected = OneVsRestClassifier(SVC(C=3, gamma=0.5)).fit(X, y).decision_function(X)
    ours = OneVsRestSvm(c=3, gamma=0.5, class_specific=False).fit(X, y).decision_function(X)
    assert_allclose(ours, expected, atol=0.01)


def test_scores_are_continuous(overlapping):
    X, y = overlapping
    scores = SvmDag().fit(X, y).decision_function(X)
    assert all(len(np.unique(column)) > 0.9 * len(X) for column in scores.T)


@pytest.mark.parametrize(
    ("kind", "expected"),
    [(SvmDag, [[0, 1], [0, 2], [1, 2]]), (OneVsRestSvm, [[0], [1], [2]])],
)
def test_each_svm_gets_the_features_of_its_classes(rng, kind, expected):
    y = np.arange(150) % 3
    X = rng.uniform(size=(150, 5))
    X[np.arange(150), y] = 0.55  # Class k is steady in feature k.
    fitted = kind(fewest=1).fit(X, y)
    assert [np.flatnonzero(columns).tolist() for _, columns in fitted.machines_] == expected


@pytest.mark.parametrize(("kind", "count"), [(SvmDag, 10), (OneVsOneSvm, 10), (OneVsRestSvm, 5)])
def test_it_tells_how_many_svms_five_classes_need(overlapping, kind, count):
    assert kind().fit(*overlapping).insights(list("wxyz"))[0].value == count
