from functools import partial
from itertools import islice

import numpy as np
import pytest
from numpy.testing import assert_allclose

from analysis.classifiers.networks import trainers
from analysis.classifiers.networks.network import MeanSquaredError, Network, with_bias

TRAINERS = {
    "gd": partial(trainers.gradient_descent, rate=2),
    "momentum": partial(trainers.gradient_descent, rate=0.5, momentum=0.9),
    "bfgs": trainers.bfgs,
    "scg": trainers.scaled_conjugate_gradient,
    "lm": partial(trainers.levenberg_marquardt, damping=1),
}


class Quadratic:
    def __init__(self, matrix):
        self.matrix = matrix

    def with_gradient(self, weights):
        return weights @ self.matrix @ weights / 2, self.matrix @ weights


def path(epochs, count):
    return [weights for weights, _ in islice(epochs, count)]


@pytest.mark.parametrize(
    ("name", "epochs"), [("gd", 3000), ("momentum", 500), ("bfgs", 100), ("scg", 100), ("lm", 30)]
)
def test_each_trainer_converges_to_the_class_shares_of_a_noisy_xor(rng, name, epochs):
    corners = np.array([[-1, -1, 1, 1], [-1, 1, -1, 1]])
    shares = np.array([0.2, 0.9, 0.7, 0.1])  # The squared error is least at these outputs.
    second = (np.arange(10) < 10 * shares[:, None]).ravel()
    network = Network(2, 4, 2)
    inputs, targets = with_bias(corners.repeat(10, axis=1)), np.array([~second, second], float)
    training = TRAINERS[name](
        MeanSquaredError(network, inputs, targets), network.initial_weights(rng)
    )
    last = path(training, epochs)[-1]
    assert next(training, None) is None
    assert_allclose(network.forward(last, with_bias(corners))[1][1], shares, atol=1e-5)


@pytest.mark.parametrize("name", ["bfgs", "scg", "lm"])
def test_a_second_order_trainer_never_raises_the_error(rng, name):
    network = Network(3, 5, 3)
    targets = np.eye(3)[:, rng.integers(3, size=60)]
    error = MeanSquaredError(network, with_bias(rng.normal(size=(3, 60))), targets)
    values = [error(each) for each in path(TRAINERS[name](error, network.initial_weights(rng)), 40)]
    assert len(values) == 40
    assert (np.diff(values) <= 0).all()


def test_momentum_adds_a_share_of_the_last_step():
    steps = trainers.gradient_descent(Quadratic(np.eye(1)), np.ones(1), rate=0.1, momentum=0.5)
    assert_allclose(path(steps, 2), [[0.9], [0.9 - 0.09 - 0.05]])


def test_conjugate_gradients_solve_a_quadratic_in_as_many_steps_as_it_has_dimensions():
    steps = trainers.scaled_conjugate_gradient(Quadratic(np.diag([1, 3, 10, 30])), np.ones(4))
    assert_allclose(path(steps, 4)[-1], 0, atol=1e-4)


def test_bfgs_steps_along_the_directions_of_the_matrix_update():
    matrix, start = np.diag([1.0, 3, 10, 30]), np.ones(4)
    points = np.array([start, *path(trainers.bfgs(Quadratic(matrix), start), 6)])
    steps = np.diff(points, axis=0)
    changes = steps @ matrix
    inverse = np.eye(4) * (steps[0] @ changes[0]) / (changes[0] @ changes[0])
    for s, y, point, taken in zip(steps, changes, points[1:], steps[1:], strict=False):
        left = np.eye(4) - np.outer(s, y) / (s @ y)
        inverse = left @ inverse @ left.T + np.outer(s, s) / (s @ y)
        direction = -inverse @ matrix @ point
        assert_allclose(taken / np.linalg.norm(taken), direction / np.linalg.norm(direction))
