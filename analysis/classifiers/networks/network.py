"""A network with one tanh layer and a softmax output: its error, and that error's derivatives."""

from dataclasses import dataclass
from itertools import combinations_with_replacement, pairwise

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from analysis.arrays import Floats


def with_bias(values: Floats) -> Floats:
    """(units, rows) → (units + 1, rows), with ones in the last row."""
    return np.vstack([values, np.ones(values.shape[1])])


@dataclass(frozen=True)
class Network:
    """Özer and Kocadağlı (2019), Eqs. 9 to 15. Their Eq. 15 prints tanh upside down.

    The weights are one vector: each hidden unit's and then each output's, with the bias last.
    Arrays have a column for each row of data, which makes sums over classes quick.
    """

    features: int
    hidden: int
    classes: int

    @property
    def size(self) -> int:
        return self.hidden * (self.features + 1) + self.classes * (self.hidden + 1)

    def layers(self, weights: Floats) -> tuple[Floats, Floats]:
        """(hidden, features + 1) and (classes, hidden + 1)"""
        cut = self.hidden * (self.features + 1)
        return weights[:cut].reshape(self.hidden, -1), weights[cut:].reshape(self.classes, -1)

    def initial_weights(self, random: np.random.Generator) -> Floats:
        """Uniform, within the bounds of Glorot and Bengio (2010)."""
        weights = random.uniform(-1, 1, self.size)
        for layer in self.layers(weights):
            layer *= np.sqrt(6 / sum(layer.shape))
        return weights

    def forward(self, weights: Floats, inputs: Floats) -> tuple[Floats, Floats]:
        """(features + 1, rows) → activations (hidden, rows) and outputs (classes, rows)."""
        first, second = self.layers(weights)
        activations = np.tanh(first @ inputs)
        net = second[:, :-1] @ activations + second[:, -1:]
        outputs = np.exp(net - net.max(axis=0))
        return activations, outputs / outputs.sum(axis=0)


@dataclass(frozen=True)
class Jacobian:
    """J, the derivatives of (classes · rows) residuals by the weights, in factors.

    A weight's column is its unit's sensitivity times its input. J itself would be larger by the
    number of features, and is never formed.
    """

    layers: list[tuple[Floats, Floats]]
    """Each layer's sensitivities (units, classes, rows) and inputs (inputs, rows)."""

    def transposed_times(self, vector: Floats) -> Floats:
        """Jᵀv"""
        by_class = vector.reshape(self.layers[0][0].shape[1:])
        parts = [np.einsum("ucr,cr->ur", sens, by_class) @ x.T for sens, x in self.layers]
        return np.concatenate(parts, axis=None)

    def inner(self) -> Floats:
        """JᵀJ"""
        units = [(each, inputs) for sensitivities, inputs in self.layers for each in sensitivities]
        edges = np.cumsum([0, *(len(inputs) for _, inputs in units)])
        spans = [slice(*pair) for pair in pairwise(edges)]
        product = np.empty((edges[-1], edges[-1]))
        for i, j in combinations_with_replacement(range(len(units)), 2):
            (left, x), (right, z) = units[i], units[j]
            block = x @ (z * np.einsum("cr,cr->r", left, right)).T
            product[spans[i], spans[j]], product[spans[j], spans[i]] = block, block.T
        return product

    def outer(self) -> Floats:
        """JJᵀ"""
        classes, rows = self.layers[0][0].shape[1:]
        product = np.zeros((classes * rows, classes * rows))
        for sensitivities, inputs in self.layers:
            flat = sensitivities.reshape(len(sensitivities), -1)
            product += (flat.T @ flat) * np.tile(inputs.T @ inputs, (classes, classes))
        return product


class DampedSystem:
    """(JᵀJ + μI) step = −Jᵀe, solved among the weights or the residuals, whichever are fewer."""

    def __init__(self, jacobian: Jacobian, residuals: Floats) -> None:
        projected = jacobian.transposed_times(residuals)
        self._jacobian, self._wide = jacobian, len(projected) > len(residuals)
        self._matrix = jacobian.outer() if self._wide else jacobian.inner()
        self._right = residuals if self._wide else projected

    def step(self, damping: float) -> Floats:
        matrix = self._matrix.copy()
        np.fill_diagonal(matrix, matrix.diagonal() + damping)
        solution = -cho_solve(cho_factor(matrix, overwrite_a=True), self._right)
        return self._jacobian.transposed_times(solution) if self._wide else solution


@dataclass(frozen=True)
class MeanSquaredError:
    """A network's error over some rows and all outputs, as a function of its weights."""

    network: Network
    inputs: Floats
    """(features + 1, rows)"""
    targets: Floats
    """(classes, rows), with a single 1 in each column."""

    def __call__(self, weights: Floats) -> float:
        _, outputs = self.network.forward(weights, self.inputs)
        return float(np.square(outputs - self.targets).mean())

    def with_gradient(self, weights: Floats) -> tuple[float, Floats]:
        activations, outputs = self.network.forward(weights, self.inputs)
        residuals = outputs - self.targets
        late = outputs * (residuals - (residuals * outputs).sum(axis=0))
        early = (self.network.layers(weights)[1][:, :-1].T @ late) * (1 - activations**2)
        parts = [early @ self.inputs.T, late @ with_bias(activations).T]
        gradient = np.concatenate(parts, axis=None) * (2 / residuals.size)
        return float(np.square(residuals).mean()), gradient

    def linearised(self, weights: Floats) -> tuple[Jacobian, Floats]:
        """The residuals' Jacobian, and the residuals, class by class."""
        activations, outputs = self.network.forward(weights, self.inputs)
        late = outputs * (np.eye(len(outputs))[:, :, None] - outputs[:, None])
        early = np.tensordot(self.network.layers(weights)[1][:, :-1].T, late, axes=1)
        early *= (1 - activations**2)[:, None]
        jacobian = Jacobian([(early, self.inputs), (late, with_bias(activations))])
        return jacobian, (outputs - self.targets).ravel()
