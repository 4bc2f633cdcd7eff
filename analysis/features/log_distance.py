"""The correlation dimension as Arif et al. print it: from the mean log distance between states."""

import numpy as np

from analysis.arrays import Floats
from analysis.components.compiled import njit
from analysis.features.embedding import Lags, lags_of, span, squared_distances

MANTISSA_BITS, BIAS = 52, 1023
MANTISSA, ONE = 2**MANTISSA_BITS - 1, BIAS << MANTISSA_BITS
FACTORS = 1000
"""A product of this many mantissas, each below 2, cannot overflow."""


def log_distance_dimension(signals: Floats, dimension: int, delay: int, radius: float) -> Floats:
    """(rows, samples) → (rows,): −1 / (2 · mean of ln(‖xᵢ − xⱼ‖ / ε)). Arif et al., Eq. 4.

    ``radius`` is ε, in the signal's unit, so the result depends on the amplitude. Pairs of states
    that coincide are left out. A row that has no others, or whose mean is exactly 0, gives 0.
    """
    states = signals.shape[1] - span(dimension, delay)
    if states < 2:
        raise ValueError(f"{signals.shape[1]} samples are too few for this embedding.")
    values, lags = np.zeros(len(signals)), lags_of(dimension, delay)
    for row, signal in enumerate(np.ascontiguousarray(signals, dtype=np.float64)):
        total, pairs = _sum_of_logs(signal, lags, states)
        if total := total - 2 * pairs * np.log(radius):
            values[row] = -pairs / total
    return values


@njit(cache=True, nogil=True)
def _sum_of_logs(signal: Floats, lags: Lags, states: int) -> tuple[float, int]:
    """Σ ln(squared distance) over the pairs i < j that are apart, and how many those are.

    A logarithm costs more than a distance. So the floats' exponents are added and their mantissas
    multiplied, which vectorises, and one logarithm serves `FACTORS` pairs.
    """
    buffer, products = np.empty(states), np.empty(states)
    bits = buffer.view(np.int64)
    total, exponents, pairs = 0.0, 0, 0
    for start in range(0, states - 1, FACTORS):
        products[:] = 1.0
        for state in range(start, min(start + FACTORS, states - 1)):
            later = states - state - 1
            squared_distances(signal, lags, state, state + 1, buffer[:later])
            for i in range(later):
                exponents += bits[i] >> MANTISSA_BITS
                pairs += bits[i] != 0
                products[i] *= np.int64((bits[i] & MANTISSA) | ONE).view(np.float64)
        total += np.log(products).sum()
    return total + (exponents - BIAS * pairs) * np.log(2.0), pairs
