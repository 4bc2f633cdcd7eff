import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.linear_model import Ridge
from statsmodels.tools.numdiff import approx_fprime

from analysis.classifiers.networks.network import DampedSystem, MeanSquaredError, Network, with_bias


@pytest.fixture(params=[(3, 4, 5, 20), (9, 3, 2, 6), (1, 1, 2, 5)], ids=["tall", "wide", "least"])
def point(request, rng):
    features, hidden, classes, rows = request.param
    network = Network(features, hidden, classes)
    inputs = with_bias(rng.normal(size=(features, rows)))
    targets = np.eye(classes)[:, rng.integers(classes, size=rows)]
    return MeanSquaredError(network, inputs, targets), rng.normal(size=network.size)


def numerical_jacobian(error, weights):
    def outputs(weights):
        return error.network.forward(weights, error.inputs)[1].ravel()

    return approx_fprime(weights, outputs, centered=True)


def test_the_error_of_a_small_network_is_the_one_worked_out_by_hand():
    # tanh(ln 2) = 0.6, so the outputs are 1 : 3.
    weights = np.array([np.log(2), 0, 0, 0, np.log(3) / 0.6, 0])
    error = MeanSquaredError(Network(1, 1, 2), with_bias(np.ones((1, 1))), np.array([[0], [1]]))
    assert error(weights) == pytest.approx(0.25**2)


def test_the_gradient_agrees_with_finite_differences(point):
    error, weights = point
    value, gradient = error.with_gradient(weights)
    assert value == error(weights)
    assert_allclose(gradient, approx_fprime(weights, error, centered=True), atol=1e-8)


def test_the_jacobian_and_its_products_agree_with_finite_differences(point):
    error, weights = point
    jacobian, residuals = error.linearised(weights)
    expected = numerical_jacobian(error, weights)
    rows = [jacobian.transposed_times(unit) for unit in np.eye(len(residuals))]
    assert_allclose(rows, expected, atol=1e-8)
    assert_allclose(jacobian.inner(), expected.T @ expected, atol=1e-7)
    assert_allclose(jacobian.outer(), expected @ expected.T, atol=1e-7)


def test_a_damped_step_is_a_ridge_regression_on_the_jacobian(point):
    error, weights = point
    jacobian, residuals = error.linearised(weights)
    ridge = Ridge(0.3, fit_intercept=False).fit(numerical_jacobian(error, weights), -residuals)
    assert_allclose(DampedSystem(jacobian, residuals).step(0.3), ridge.coef_, atol=1e-7)
