"""BFGS with a backtracking line search (Dennis and Schnabel 1983, §6.3 and §9.4).

SciPy's BFGS starts with a cautious step, and this one with the whole gradient. That matters where
the minimum is a wide, flat valley, because the first steps decide where in it the search ends.
"""

from collections.abc import Callable

import numpy as np

from analysis.arrays import Floats

Objective = Callable[[Floats], tuple[float, Floats]]
"""A function's value and gradient."""

MAX_ITERATIONS = 2000
TOLERANCE = 1e-8
SUFFICIENT_DECREASE = 1e-4


def minimise(objective: Objective, x: Floats) -> Floats:
    value, gradient = objective(x)
    inverse = np.eye(len(x))
    longest = 100 * max(float(np.linalg.norm(gradient)), len(x))
    for _ in range(MAX_ITERATIONS):
        direction = -inverse @ gradient
        if (slope := float(gradient @ direction)) >= 0:
            break
        length, tried = min(1.0, longest / float(np.linalg.norm(direction))), []
        while True:
            reached, new_gradient = objective(x + length * direction)
            if reached <= value + SUFFICIENT_DECREASE * length * slope or length < 1e-15:
                break
            tried.append((length, (reached - value - length * slope) / length**2))
            length = min(max(_interpolate(slope, tried[-2:]), length / 10), length / 2)
        step, change = length * direction, new_gradient - gradient
        x, value, gradient, curvature = x + step, reached, new_gradient, step @ change
        if curvature < TOLERANCE or (np.abs(step) < TOLERANCE * np.abs(x).clip(1)).all():
            break
        bent = inverse @ change
        half = ((1 + change @ bent / curvature) / 2 * step - bent) / curvature
        inverse += np.column_stack([half, step]) @ np.vstack([step, half])
    return x


def _interpolate(slope: float, tried: list[tuple[float, float]]) -> float:
    """The minimum of slope·t + b·t² + a·t³, given one or two points (t, b + a·t)."""
    (earlier, earlier_bend), (last, bend) = tried[0], tried[-1]
    a = (bend - earlier_bend) / (last - earlier) if len(tried) > 1 else 0.0
    b = bend - a * last
    divisor = b + np.sqrt(max(b * b - 3 * a * slope, 0))
    return -slope / divisor if divisor > 0 else last
