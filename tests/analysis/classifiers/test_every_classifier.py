"""What holds for each registered classifier, with its defaults."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.datasets import make_blobs
from sklearn.utils.estimator_checks import parametrize_with_checks

import analysis
from analysis.components import registry
from analysis.components.fitting import class_scores

NAMES = [each.name for each in registry.components("classifier")]
SMALLER = {
    "ensemble": {"trees": 3},
    "extra-trees": {"trees": 10},
    "gradient-boosting": {"rounds": 10},
    "mean-ensemble": {"trees": 3},
    "minirocket": {"features": 840},
}
"""The conventions take a hundred fits, and do not depend on a model's size."""


@parametrize_with_checks([analysis.classifier(name, **SMALLER.get(name, {})) for name in NAMES])
def test_it_follows_scikit_learns_conventions(estimator, check):
    check(estimator)


@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize("name", NAMES)
def test_it_scores_distant_clusters_despite_a_constant_feature(name, classes):
    centres = [[0, 0], [3, 3], [6, -3]][:classes]
    X, y = make_blobs(90, centers=centres, cluster_std=0.2, random_state=0)
    X = np.column_stack([X, np.full(90, 0.1)])
    scores = class_scores(analysis.classifier(name).fit(X[:70], y[:70]), X[70:])
    assert_allclose(scores.sum(axis=1), 1)
    assert_array_equal(scores.argmax(axis=1), y[70:])


# Weka's defaults make `kstar` and `libsvm` depend on the unit, and the docs say so.
@pytest.mark.parametrize("name", sorted(set(NAMES) - {"kstar", "libsvm"}))
def test_features_in_volts_squared_give_the_same_scores(name):
    X, y = make_blobs(60, n_features=3, cluster_std=5, random_state=0)
    plain, tiny = (
        class_scores(analysis.classifier(name, **SMALLER.get(name, {})).fit(Z[:45], y[:45]), Z[45:])
        for Z in (X, X * 2.0**-40)
    )
    assert_allclose(tiny, plain, atol=1e-6)
