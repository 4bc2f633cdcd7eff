import numpy as np
from numpy.testing import assert_allclose
from scipy.special import expit, softmax
from sklearn.datasets import load_iris
from sklearn.neighbors import KernelDensity

import analysis


def test_the_probabilities_are_bayes_rule_on_gaussian_kernel_densities():
    X, y = load_iris(return_X_y=True)
    known, labels, unseen = X[20::2], y[20::2], X[1::2]
    joint = [
        KernelDensity(bandwidth=0.7).fit(known[labels == each]).score_samples(unseen)
        + np.log(np.mean(labels == each))
        for each in range(3)
    ]
    network = analysis.classifier("pnn", sigma=0.7, scaling="none").fit(known, labels)
    assert_allclose(network.predict_proba(unseen), softmax(joint, axis=0).T, atol=1e-9)


def test_two_patterns_give_a_logistic_curve_even_far_from_both():
    x = np.array([-1e3, -0.01, 0, 0.02, 1e3])
    network = analysis.classifier("pnn").fit([[-1], [1]], [0, 1])
    assert_allclose(network.predict_proba(x[:, None])[:, 1], expit(2 * x / 0.1**2))
