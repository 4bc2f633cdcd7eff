import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.datasets import load_wine
from sklearn.svm import SVC

import analysis
from analysis.classifiers.kernels.svm import QuickSVC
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


@pytest.mark.parametrize("settings", [{"kernel": "linear"}, {"gamma": 2}, {"gamma": "scale"}])
def test_the_quick_margins_are_libsvms(settings):
    X = np.random.default_rng(0).normal(size=(1500, 3))
    y = X[:, 0] + X[:, 1] ** 2 > 1
    ours, theirs = (kind(**settings).fit(X[:200], y[:200]) for kind in (QuickSVC, SVC))
    assert_allclose(ours.decision_function(X), theirs.decision_function(X), atol=1e-10)
