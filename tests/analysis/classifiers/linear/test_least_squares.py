import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.datasets import load_breast_cancer, load_wine
from sklearn.linear_model import LinearRegression

import analysis


def test_outputs_are_the_regression_on_indicators_whatever_the_units_and_repeats():
    X, y = load_wine(return_X_y=True)
    awkward = np.column_stack([X * np.logspace(-12, 6, 13), X[:, 0], np.full(len(X), 0.1)])
    model = analysis.classifier("least-squares").fit(awkward[::2], y[::2])
    expected = LinearRegression().fit(X[::2], np.eye(3)[y[::2]]).predict(X[1::2])
    assert_allclose(model.decision_function(awkward[1::2]), expected, atol=1e-8)


def test_at_the_knee_it_decides_as_lda_does_since_their_planes_are_parallel():
    X, y = load_breast_cancer(return_X_y=True)
    ours, lda = (analysis.classifier(name).fit(X[::2], y[::2]) for name in ("least-squares", "lda"))
    assert_array_equal(ours.predict(X), lda.predict(X))


def test_with_more_features_than_rows_it_fits_them_exactly(rng):
    X, y = rng.normal(size=(12, 400)), np.arange(12) % 3
    outputs = analysis.classifier("least-squares").fit(X, y).decision_function(X)
    assert_allclose(outputs, np.eye(3)[y], atol=1e-9)
