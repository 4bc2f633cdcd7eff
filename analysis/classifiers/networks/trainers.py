"""Ways to train a network on all its rows at once.

Each yields the weights and their error after every epoch, and ends when it can get no further.
When to stop before that is the caller's choice.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count

import numpy as np

from analysis.arrays import Floats
from analysis.classifiers.networks.network import DampedSystem, MeanSquaredError
from analysis.errors import InputError

Epochs = Iterator[tuple[Floats, float]]

FLAT = 1e-7
"""A gradient shorter than this ends the training."""

MIN_DAMPING, MAX_DAMPING = 1e-10, 1e10
MAX_EQUATIONS = 5000
"""Levenberg–Marquardt's matrix then takes 200 MB."""


def gradient_descent(
    error: MeanSquaredError, weights: Floats, rate: float, momentum: float = 0
) -> Epochs:
    """Each step is ``momentum`` times the last one, less ``rate`` times the gradient."""
    _, gradient = error.with_gradient(weights)
    step = np.zeros_like(weights)
    while np.linalg.norm(gradient) > FLAT:
        step = momentum * step - rate * gradient
        weights = weights + step
        value, gradient = error.with_gradient(weights)
        yield weights, value


def bfgs(error: MeanSquaredError, weights: Floats) -> Epochs:
    """Nocedal and Wright (2006), Algorithm 6.1, with the first Hessian scaled by their Eq. 6.20.

    The inverse Hessian is applied through all the steps so far. That gives the directions that
    the matrix would, in memory that does not grow with the square of the weights.
    """
    value, gradient = error.with_gradient(weights)
    history: list[tuple[Floats, Floats, float]] = []
    while np.linalg.norm(gradient) > FLAT:
        direction = -_inverse_hessian_times(gradient, history)
        if not (found := _wolfe_search(error, weights, value, gradient, direction)):
            return
        step, value, new_gradient = found
        change = new_gradient - gradient
        history.append((step, change, float(step @ change)))
        weights, gradient = weights + step, new_gradient
        yield weights, value


def _inverse_hessian_times(vector: Floats, history: list[tuple[Floats, Floats, float]]) -> Floats:
    vector, shares = vector.copy(), []
    for step, change, curvature in reversed(history):
        shares.append(step @ vector / curvature)
        vector -= shares[-1] * change
    if history:
        _, change, curvature = history[0]
        vector *= curvature / (change @ change)
    for step, change, curvature in history:
        vector += (shares.pop() - change @ vector / curvature) * step
    return vector


def _wolfe_search(
    error: MeanSquaredError, weights: Floats, value: float, gradient: Floats, direction: Floats
) -> tuple[Floats, float, Floats] | None:
    """A step that meets Wolfe's conditions, found by bisection, with its error and gradient."""
    slope, low, length, high = gradient @ direction, 0.0, 1.0, np.inf
    for _ in range(50):
        new_value, new_gradient = error.with_gradient(weights + length * direction)
        if new_value > value + 1e-4 * length * slope:
            high = length
        elif new_gradient @ direction < 0.9 * slope:
            low = length
        else:
            return length * direction, new_value, new_gradient
        length = 2 * low if np.isinf(high) else (low + high) / 2
    return None


def scaled_conjugate_gradient(error: MeanSquaredError, weights: Floats) -> Epochs:
    """Møller (1993). ``damping`` is his λ, ``curvature`` δ and ``agreement`` Δ."""
    value, gradient = error.with_gradient(weights)
    direction, damping = -gradient, 5e-7
    for epoch in count(1):
        if np.linalg.norm(gradient) <= FLAT:
            return
        squared, descent = float(direction @ direction), float(-direction @ gradient)
        nudge = 5e-5 / np.sqrt(squared)
        nudged = error.with_gradient(weights + nudge * direction)[1]
        undamped = float(direction @ (nudged - gradient) / nudge)
        agreement = -1.0
        while agreement < 0:
            if damping > MAX_DAMPING or descent == 0:
                return
            if (curvature := undamped + damping * squared) <= 0:
                damping = -2 * undamped / squared
                curvature = -undamped
            trial = weights + descent / curvature * direction
            new_value, new_gradient = error.with_gradient(trial)
            agreement = 2 * curvature * (value - new_value) / descent**2
            if agreement >= 0.75:
                damping = max(damping / 4, MIN_DAMPING)
            elif agreement < 0.25:
                damping += curvature * (1 - agreement) / squared
        restart = epoch % len(weights) == 0
        beta = 0 if restart else new_gradient @ (new_gradient - gradient) / descent
        weights, value, gradient = trial, new_value, new_gradient
        direction = beta * direction - gradient
        yield weights, value


def levenberg_marquardt(error: MeanSquaredError, weights: Floats, damping: float) -> Epochs:
    """Hagan and Menhaj (1994). ``damping``, their μ, moves by factors of 10."""
    if min(len(weights), error.targets.size) > MAX_EQUATIONS:
        raise InputError(
            f"Levenberg–Marquardt cannot train {len(weights):,} weights on this many rows. Keep "
            f"to {MAX_EQUATIONS:,} with a reducer or fewer hidden units, or choose another trainer."
        )
    value, gradient = error.with_gradient(weights)
    while np.linalg.norm(gradient) > FLAT:
        system = DampedSystem(*error.linearised(weights))
        while True:
            with suppress(np.linalg.LinAlgError):  # Too little damping to outweigh rounding.
                trial = weights + system.step(damping)
                if error(trial) < value:
                    break
            if (damping := damping * 10) > MAX_DAMPING:
                return
        weights, damping = trial, max(damping / 10, MIN_DAMPING)
        value, gradient = error.with_gradient(weights)
        yield weights, value
