"""Cubic-spline interpolation, for envelopes so short that SciPy's overhead would dominate."""

import numpy as np

from analysis.arrays import Floats, Ints
from analysis.components.compiled import njit


@njit(cache=True, nogil=True, error_model="numpy")
def cubic_spline(times: Ints, heights: Floats, samples: int) -> Floats:
    """The not-a-knot spline through three or more points, at the times 0 … ``samples`` − 1.

    ``times`` ascend, from at most 0 to at least ``samples``. Three points give a parabola.
    """
    bends, values = _second_derivatives(times, heights), np.empty(samples)
    for i in range(len(times) - 1):
        width = times[i + 1] - times[i]
        slope = (heights[i + 1] - heights[i]) / width - width * (2 * bends[i] + bends[i + 1]) / 6
        cubic = (bends[i + 1] - bends[i]) / (6 * width)
        for time in range(max(times[i], 0), min(times[i + 1], samples)):
            t = time - times[i]
            values[time] = heights[i] + t * (slope + t * (bends[i] / 2 + t * cubic))
    return values


@njit(cache=True, nogil=True, error_model="numpy")
def _second_derivatives(times: Ints, heights: Floats) -> Floats:
    """Thomas's algorithm. Each end's value continues the line through the two next to it."""
    last = len(times) - 1
    bends, uppers = np.zeros(last + 1), np.zeros(last + 1)
    start = (times[1] - times[0]) / (times[2] - times[1])
    end = (times[last] - times[last - 1]) / (times[last - 1] - times[last - 2])
    for i in range(1, last):
        lower, upper = float(times[i] - times[i - 1]), float(times[i + 1] - times[i])
        turn = (heights[i + 1] - heights[i]) / upper - (heights[i] - heights[i - 1]) / lower
        diagonal = 2 * (lower + upper)
        if last == 2:
            bends[:] = 4 * turn / diagonal
            return bends
        if i == 1:
            diagonal, upper = diagonal + lower * (1 + start), upper - lower * start
        elif i == last - 1:
            diagonal, lower = diagonal + upper * (1 + end), lower - upper * end
        diagonal -= lower * uppers[i - 1]
        uppers[i], bends[i] = upper / diagonal, (6 * turn - lower * bends[i - 1]) / diagonal
    for i in range(last - 2, 0, -1):
        bends[i] -= uppers[i] * bends[i + 1]
    bends[0] = bends[1] + start * (bends[1] - bends[2])
    bends[last] = bends[last - 1] + end * (bends[last - 1] - bends[last - 2])
    return bends
