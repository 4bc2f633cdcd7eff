"""LogitBoost with one-feature regressions (Friedman, Hastie and Tibshirani 2000, algorithm 6).

A model is a (classes, features + 1) array of weights, with the intercepts last. The softmax of its
`linear_scores` gives the probabilities.
"""

from collections.abc import Sequence

import numpy as np

from analysis.arrays import Floats, Ints
from analysis.components.compiled import njit

MAX_RESPONSE = 3.0
"""Working responses are clipped to this size, which keeps badly fitted rows from dominating."""
PATIENCE = 50
"""Boosting on a fold ends after this many iterations without fewer validation errors."""
ROUNDING = 1e-10
"""Relative differences below this decide nothing."""


def blank_model(classes: int, features: int) -> Floats:
    return np.zeros((classes, features + 1))


def linear_scores(model: Floats, X: Floats) -> Floats:
    """(rows, classes)"""
    return X @ model[:, :-1].T + model[:, -1]


def count_errors(model: Floats, X: Floats, y: Ints) -> int:
    return int(np.count_nonzero(linear_scores(model, X).argmax(axis=1) != y))


def refine(model: Floats, X: Floats, y: Ints, iterations: int) -> Floats:
    """``model`` after further iterations on these rows."""
    return _run(model, X, y, len(y), iterations)[0]


def best_iterations(
    X: Floats, y: Ints, classes: int, folds: Sequence[tuple[Ints, Ints]], limit: int
) -> int:
    """The fewest iterations that give the fewest validation errors, summed over the folds."""
    blank, total = blank_model(classes, X.shape[1]), np.zeros(limit, np.intp)
    for train, validation in folds:
        rows = np.concatenate([train, validation])
        errors = _run(blank, X[rows], y[rows], len(train), len(total))[1]
        total = total[: len(errors)] + errors
    return int(total.argmin()) + 1


def _run(model: Floats, X: Floats, y: Ints, trained: int, iterations: int) -> tuple[Floats, Ints]:
    """Boost on the first ``trained`` rows, counting the others' errors after each iteration."""
    centre = X[:trained].mean(axis=0)
    columns = np.ascontiguousarray((X - centre).T)
    scores = np.ascontiguousarray(linear_scores(model, X).T)
    change, errors = np.zeros(model.shape), np.zeros(iterations, np.intp)
    done = _boost(columns, y, trained, scores, change, errors)
    change[:, -1] -= change[:, :-1] @ centre
    return model + change, errors[:done]


@njit(cache=True, nogil=True, error_model="numpy")
def _boost(
    columns: Floats, y: Ints, trained: int, scores: Floats, model: Floats, errors: Ints
) -> int:
    """Add to (classes, rows) ``scores`` and to ``model``, fill ``errors``, and count iterations.

    The algorithm subtracts the classes' mean from each step. The softmax ignores that, so it is
    left out, and of two classes only the first is fitted: the second's step is its mirror image.
    """
    classes, rows = scores.shape
    fitted, rate = (1, 1.0) if classes == 2 else (classes, (classes - 1) / classes)
    weights, residuals = np.empty((classes, trained)), np.empty((classes, trained))
    best = 0
    for iteration in range(len(errors)):
        _working_values(scores, y, weights, residuals)
        for label in range(fitted):
            feature, slope, intercept = _best_line(columns, weights[label], residuals[label])
            model[label, feature] += rate * slope
            model[label, -1] += rate * intercept
            for row in range(rows):
                scores[label, row] += rate * (slope * columns[feature, row] + intercept)
        for row in range(trained, rows):
            errors[iteration] += _top_class(scores, row) != y[row]
        if errors[iteration] < errors[best]:
            best = iteration
        if trained < rows and iteration - best >= PATIENCE:
            return iteration + 1
    return len(errors)


@njit(cache=True, nogil=True, inline="always")
def _top_class(scores: Floats, row: int) -> int:
    top = 0
    for label in range(1, len(scores)):
        if scores[label, row] > scores[top, row]:
            top = label
    return top


@njit(cache=True, nogil=True, error_model="numpy")
def _working_values(scores: Floats, y: Ints, weights: Floats, residuals: Floats) -> None:
    """Fill in each class's residuals y − p, and weights (y − p) / z for the clipped response z."""
    classes, rows = weights.shape
    for row in range(rows):
        top, total = scores[_top_class(scores, row), row], 0.0
        for label in range(classes):
            gap = scores[label, row] - top
            weights[label, row] = np.exp(gap) if gap < 0 else 1.0
            total += weights[label, row]
        for label in range(classes):
            p = weights[label, row] / total
            residual = (y[row] == label) - p
            residuals[label, row] = residual
            weights[label, row] = max(p * (1 - p), abs(residual) * (1 / MAX_RESPONSE))


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})
def _best_line(columns: Floats, weights: Floats, residuals: Floats) -> tuple[int, float, float]:
    """The feature, slope and intercept that fit residuals / weights by weighted least squares."""
    total = response = 0.0
    for row in range(len(weights)):
        total += weights[row]
        response += residuals[row]
    if total < ROUNDING**2:
        return 0, 0.0, 0.0
    chosen, slope, centre, best = 0, 0.0, 0.0, 0.0
    for feature in range(len(columns)):
        first = second = product = 0.0
        for row in range(len(weights)):
            value = columns[feature, row]
            first += weights[row] * value
            second += weights[row] * value * value
            product += residuals[row] * value
        mean = first / total
        spread, covariance = second - mean * first, product - mean * response
        if spread > ROUNDING * second and covariance**2 > best * spread * (1 + ROUNDING):
            chosen, slope, centre = feature, covariance / spread, mean
            best = slope * covariance
    return chosen, slope, response / total - slope * centre
