"""The classic back-propagation network: log-sigmoid units, squared error and a fixed step."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from scipy.special import expit
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Array, Floats, Ints
from analysis.classifiers.knee import KneeThreshold, UseKnee
from analysis.classifiers.scaled import Scaled
from analysis.components.compiled import njit
from analysis.components.insights import Curves, Insight
from analysis.components.registry import register
from analysis.components.scaling import Scaling

Update = Literal["row", "epoch"]


@dataclass(repr=False, eq=False)
class BackPropagation(ClassifierMixin, BaseEstimator):
    """One hidden layer and one output a class, descending ½ Σ (output − indicator)².

    Rumelhart, Hinton and Williams, Nature 323, 533 (1986), without momentum. ``hidden_`` is
    (units, features + 1) and ``output_`` is (classes, units + 1), each with the bias last.
    """

    units: int = 20
    rate: float = 0.1
    epochs: int = 2000
    update: Update = "row"
    random_state: int | None = 0

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        table, labels = validate_data(self, X, y, dtype=np.float64, order="C")
        check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        random = np.random.default_rng(self.random_state)
        self.hidden_ = _initial_weights(random, self.units, table.shape[1])
        self.output_ = _initial_weights(random, len(self.classes_), self.units)
        inputs, targets = _with_bias(table), np.eye(len(self.classes_))[codes]
        self.errors_ = np.empty(self.epochs)
        for epoch in range(self.epochs):
            if self.update == "row":
                order = random.permutation(len(inputs))
                total = _step_by_row(inputs, targets, order, self.hidden_, self.output_, self.rate)
            else:
                total = _step_by_epoch(inputs, targets, self.hidden_, self.output_, self.rate)
            self.errors_[epoch] = total / targets.size
        return self

    def decision_function(self, X: ArrayLike) -> Floats:
        """The (rows, classes) logits of the outputs, or for two the second less the first."""
        logits = self._logits(X)
        return logits[:, 1] - logits[:, 0] if len(self.classes_) == 2 else logits

    def predict(self, X: ArrayLike) -> Array:
        best = self._logits(X).argmax(axis=1)
        return self.classes_[best]

    def insights(self, names: list[str]) -> list[Insight]:
        return [
            Curves(
                "Learning curve",
                "How far the network's outputs are from the training rows' classes.",
                "Epoch",
                "Mean squared error",
                np.arange(1, self.epochs + 1),
                {"Training": self.errors_},
            )
        ]

    def _logits(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        inputs = _with_bias(validate_data(self, X, dtype=np.float64, reset=False))
        return _with_bias(expit(inputs @ self.hidden_.T)) @ self.output_.T


def _initial_weights(random: np.random.Generator, units: int, inputs: int) -> Floats:
    """Small enough that no unit starts saturated, however many inputs it has."""
    return random.uniform(-1, 1, (units, inputs + 1)) / np.sqrt(inputs + 1)


def _with_bias(table: Floats) -> Floats:
    return np.column_stack([table, np.ones(len(table))])


def _step_by_epoch(
    inputs: Floats, targets: Floats, hidden: Floats, output: Floats, rate: float
) -> float:
    """One step, in place, down the rows' mean gradient. Returns the summed squared error."""
    active = _with_bias(expit(inputs @ hidden.T))
    outputs = expit(active @ output.T)
    deltas = rate / len(inputs) * (outputs - targets) * outputs * (1 - outputs)
    hidden -= (deltas @ output * active * (1 - active))[:, :-1].T @ inputs
    output -= deltas.T @ active
    return float(np.square(outputs - targets).sum())


@njit(cache=True, nogil=True, fastmath={"reassoc", "contract"}, error_model="numpy")
def _step_by_row(
    inputs: Floats, targets: Floats, order: Ints, hidden: Floats, output: Floats, rate: float
) -> float:
    """One step, in place, for each row in ``order``. Returns the summed squared error."""
    units, width = hidden.shape
    active, blame = np.ones(units + 1), np.zeros(units + 1)
    total = 0.0
    for row in order:
        for j in range(units):
            net = 0.0
            for i in range(width):
                net += hidden[j, i] * inputs[row, i]
            active[j], blame[j] = net, 0.0
        for j in range(units):
            active[j] = 1 / (1 + np.exp(-active[j]))
        for k in range(len(output)):
            net = 0.0
            for j in range(units + 1):
                net += output[k, j] * active[j]
            value = 1 / (1 + np.exp(-net))
            error = value - targets[row, k]
            total += error * error
            delta = rate * error * value * (1 - value)
            for j in range(units + 1):
                blame[j] += delta * output[k, j]
                output[k, j] -= delta * active[j]
        for j in range(units):
            delta = blame[j] * active[j] * (1 - active[j])
            for i in range(width):
                hidden[j, i] -= delta * inputs[row, i]
    return total


@register(
    "classifier",
    "backprop",
    "Back-propagation network",
    "One hidden layer of log-sigmoid units, trained by plain gradient descent for a fixed number "
    "of epochs.",
)
def backprop(
    units: Annotated[
        int, Field(ge=1, le=500, title="Hidden units", description="The hidden layer's size.")
    ] = 20,
    rate: Annotated[
        float,
        Field(gt=0, le=10, title="Learning rate", description="A step is this times the gradient."),
    ] = 0.1,
    epochs: Annotated[
        int, Field(ge=1, le=20_000, title="Epochs", description="Passes over the training rows.")
    ] = 2000,
    update: Annotated[
        Update,
        Field(
            title="Update after each",
            description="Step after each row, in random order, or once an epoch by their mean.",
        ),
    ] = "row",
    scaling: Scaling = "symmetric",
    knee_threshold: UseKnee = False,
    random_state: int | None = 0,
) -> BaseEstimator:
    """The defaults follow Liang, Wang and Chang (2010), §3.3.

    Of their classifiers, this alone has no threshold: the higher output wins (§4.2).
    """
    classifier = Scaled(BackPropagation(units, rate, epochs, update, random_state), scaling)
    return KneeThreshold(classifier) if knee_threshold else classifier
