import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import rosen, rosen_der

import analysis
from analysis.classifiers.linear import logistic
from analysis.classifiers.linear.mlr import ridge_logistic
from analysis.classifiers.linear.quasi_newton import minimise


def test_the_search_finds_the_bottom_of_rosenbrocks_valley():
    assert_allclose(minimise(lambda x: (rosen(x), rosen_der(x)), np.array([-1.2, 1])), 1, atol=1e-3)


@pytest.mark.parametrize("dense", [0, 1000])
@pytest.mark.parametrize("features", [3, 200])
def test_two_classes_get_the_penalised_maximum_likelihood(rng, monkeypatch, features, dense):
    monkeypatch.setattr(logistic, "MAX_DENSE_WEIGHTS", dense)
    X = rng.normal(5, 3, (80, features))
    y = X[:, 0] + rng.normal(0, 3, 80) > 5
    standard = (X - X.mean(axis=0)) / X.std(axis=0, ddof=1)
    peer = ridge_logistic(2 * 4, tol=1e-10).fit(standard, y)
    ours = analysis.classifier("logistic", ridge=4).fit(X, y)
    assert_allclose(ours.predict_proba(X), peer.predict_proba(standard), atol=1e-3)
