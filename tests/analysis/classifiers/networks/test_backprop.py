import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import approx_fprime
from scipy.special import expit

import analysis
from analysis.classifiers.networks.backprop import BackPropagation


def weights_of(network):
    return np.concatenate([network.hidden_.ravel(), network.output_.ravel()])


@pytest.mark.parametrize(("update", "rows_a_step"), [("row", 1), ("epoch", 9)])
def test_a_small_step_follows_the_finite_difference_gradient(rng, update, rows_a_step):
    X, y, rate = rng.normal(size=(9, 2)), np.arange(9) % 3, 1e-6

    def error(weights):
        hidden, output = weights[:12].reshape(4, 3), weights[12:].reshape(3, 5)
        active = expit(X @ hidden[:, :-1].T + hidden[:, -1])
        return np.square(expit(active @ output[:, :-1].T + output[:, -1]) - np.eye(3)[y]).sum() / 2

    before, after = (BackPropagation(4, each, 1, update).fit(X, y) for each in (0.0, rate))
    step = (weights_of(before) - weights_of(after)) * rows_a_step / rate
    assert_allclose(step, approx_fprime(weights_of(before), error), atol=1e-4)
    assert before.errors_[0] == pytest.approx(2 * error(weights_of(before)) / 27)


def test_it_learns_exclusive_or_and_its_learning_curve_falls():
    X, y = np.tile([[0, 0], [0, 1], [1, 0], [1, 1]], (10, 1)), np.tile([0, 1, 1, 0], 10)
    network = analysis.classifier("backprop").fit(X, y)
    assert_array_equal(network.predict(X), y)
    errors = network.insights(["a", "b"])[0].lines["Training"]
    assert len(errors) == 2000
    assert errors[-1] < 0.01 < 0.2 < errors[0]


def test_the_seed_decides_the_network(rng):
    X, y = rng.normal(size=(20, 3)), np.arange(20) % 2
    first, again, other = (
        analysis.classifier("backprop", seed, epochs=5).fit(X, y).decision_function(X)
        for seed in (1, 1, 2)
    )
    assert_array_equal(first, again)
    assert not np.allclose(first, other)


@pytest.mark.parametrize(("knee_threshold", "low", "high"), [(False, 0, 0.3), (True, 0.6, 1)])
def test_the_knee_finds_a_rare_class_that_the_higher_output_misses(rng, knee_threshold, low, high):
    y = np.repeat([0, 1], [380, 20])
    X = rng.normal(size=(400, 1)) + 1.2 * y[:, None]
    network = analysis.classifier("backprop", epochs=50, knee_threshold=knee_threshold).fit(X, y)
    assert low <= network.predict(X[y == 1]).mean() <= high
