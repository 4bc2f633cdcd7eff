import pytest
from numpy.testing import assert_allclose
from sklearn.datasets import load_wine
from sklearn.svm import SVC

import analysis
from analysis.errors import InputError


def test_the_defaults_are_liangs_on_features_scaled_by_the_training_rows():
    X, y = load_wine(return_X_y=True)
    low, high = X[::2].min(axis=0), X[::2].max(axis=0)
    scaled = 2 * (X - low) / (high - low) - 1
    expected = SVC(C=2, gamma=1 / (2 * 0.5**2)).fit(scaled[::2], y[::2])
    svm = analysis.classifier("rbf-svm").fit(X[::2], y[::2])
    assert_allclose(
        svm.decision_function(X[1::2]), expected.decision_function(scaled[1::2]), atol=1e-3
    )


def test_the_linear_svm_puts_its_margins_on_the_nearest_rows():
    X, y = [[0], [1], [9], [10]], [0, 0, 1, 1]
    svm = analysis.classifier("linear-svm").fit(X, y)
    assert_allclose(svm.decision_function([[1], [5], [9], [13]]), [-1, 0, 1, 2], atol=1e-3)


def test_the_linear_svm_refuses_to_work_unscaled():
    with pytest.raises(InputError, match="linear-svm, parameter scaling"):
        analysis.classifier("linear-svm", scaling="none")
