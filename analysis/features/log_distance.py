"""The correlation dimension as Arif et al. print it: from the mean log distance between states."""

import numpy as np

from analysis.arrays import Floats, Ints
from analysis.components.compiled import njit
from analysis.features.embedding import Lags, indices_from, lags_of, span, squared_gaps
from analysis.features.lanes import WIDTH, load_each, padded, repeated, store, view, where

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
    products = np.empty((len(signals), WIDTH))
    powers, counts = np.empty((2, *products.shape), np.int64)
    _multiply(padded(signals), lags_of(dimension, delay), states, products, powers, counts)
    pairs = counts.sum(axis=1)
    logs = np.log(products).sum(axis=1) + powers.sum(axis=1) * np.log(2)
    logs -= 2 * pairs * np.log(radius)
    return np.divide(-pairs, logs, out=np.zeros_like(logs), where=logs != 0)


@njit(cache=True, nogil=True, fastmath={"contract"})
def _multiply(
    signals: Floats, lags: Lags, states: int, products: Floats, powers: Ints, counts: Ints
) -> None:
    """Multiply the squared distances of the pairs i < j that are apart, and count those.

    A logarithm costs more than a distance. So the floats' exponents are added and their mantissas
    multiplied. A row's result is in `WIDTH` factors, each ``products`` · 2 ** ``powers``.
    """
    for row in range(len(signals)):
        signal, product, power, pairs = signals[row], repeated(1.0), repeated(0), repeated(0)
        for first in range(0, states, WIDTH):
            later, others = indices_from(first, states), load_each(signal, first, lags)
            for start in range(0, first + WIDTH - 1, FACTORS):
                for state in range(start, min(start + FACTORS, first + WIDTH - 1)):
                    bits = view(squared_gaps(signal, lags, state, others))
                    bits = where(later > state, bits, 0)
                    power += bits >> MANTISSA_BITS
                    pairs += bits > 0
                    product *= view((bits & MANTISSA) | ONE)
                power += (view(product) >> MANTISSA_BITS) - BIAS
                product = view((view(product) & MANTISSA) | ONE)
        store(products, row * WIDTH, product)
        store(powers, row * WIDTH, power - BIAS * pairs)
        store(counts, row * WIDTH, pairs)
