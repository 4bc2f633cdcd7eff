"""The correlation dimension as Arif et al. print it: from the mean log distance between states."""

import numpy as np

from analysis.arrays import Floats, Ints
from analysis.components.compiled import njit
from analysis.features.embedding import Lags, advance, lags_of, span, terms_before
from analysis.features.lanes import WIDTH, Lanes, lowest, padded, repeated, store, view, where

MANTISSA_BITS, BIAS = 52, 1023
MANTISSA, ONE = 2**MANTISSA_BITS - 1, BIAS << MANTISSA_BITS
TINY, TINY_BITS = np.finfo(np.float64).tiny, 1 << MANTISSA_BITS
"""The least float that has all its digits."""
FACTORS = 32
"""So many squared distances are multiplied before the exponent is taken out of their product."""


def log_distance_dimension(signals: Floats, dimension: int, delay: int, radius: float) -> Floats:
    """(rows, samples) → (rows,): −1 / (2 · mean of ln(‖xᵢ − xⱼ‖ / ε)). Arif et al., Eq. 4.

    ``radius`` is ε, in the signal's unit, so the result depends on the amplitude. Pairs of states
    that coincide are left out. A row that has no others, or whose mean is exactly 0, gives 0.
    """
    states = signals.shape[1] - span(dimension, delay)
    if states < 2:
        raise ValueError(f"{signals.shape[1]} samples are too few for this embedding.")
    # A power of two, which rounds nothing, brings every squared distance below 1.
    halvings = np.frexp(np.ptp(signals, axis=1) * np.sqrt(dimension))[1] + 1
    scaled = padded(signals * np.ldexp(1.0, -halvings)[:, None])
    products = np.empty((len(signals), WIDTH))
    powers, coinciding = np.empty((2, *products.shape), np.int64)
    _multiply(scaled, lags_of(dimension, delay), delay, states, products, powers, coinciding)
    pairs = states * (states - 1) // 2 - coinciding.sum(axis=1)
    logs = np.log(products).sum(axis=1) + (powers.sum(axis=1) + 2 * pairs * halvings) * np.log(2)
    logs -= 2 * pairs * np.log(radius)
    return np.divide(-pairs, logs, out=np.zeros_like(logs), where=logs != 0)


@njit(cache=True, nogil=True)
def _multiply(
    signals: Floats,
    lags: Lags,
    delay: int,
    states: int,
    products: Floats,
    powers: Ints,
    coinciding: Ints,
) -> None:
    """Multiply the squared distances of the pairs i < j, and count the ``coinciding`` ones instead.

    A logarithm costs more than a distance, so a row's result is in `WIDTH` factors, each
    ``products`` · 2 ** ``powers``. Past the end of a row distances are infinite, and count as 1.
    """
    for row in range(len(signals)):
        signal, product, power, zeros = signals[row], repeated(1.0), repeated(0), repeated(0)
        for offset in range(1, states, WIDTH):
            for start in range(min(delay, states - offset)):
                terms = terms_before(signal, lags, start, offset)
                for first in range(start, states - offset, FACTORS * delay):
                    stretch = range(first, min(first + FACTORS * delay, states - offset), delay)
                    again, trial = terms, product
                    for state in stretch:
                        terms, distances = advance(terms, signal, lags, state, offset)
                        trial *= min(distances, 1.0)
                    if lowest(view(trial)) >= TINY_BITS:
                        product, power = _normalised(trial, power)
                        continue
                    for state in stretch:  # It met a zero, or underflowed.
                        again, distances = advance(again, signal, lags, state, offset)
                        zeros += distances < TINY
                        product *= where(distances < TINY, 1.0, min(distances, 1.0))
                        product, power = _normalised(product, power)
        store(products, row * WIDTH, product)
        store(powers, row * WIDTH, power)
        store(coinciding, row * WIDTH, zeros)


@njit(cache=True, inline="always")
def _normalised(product: Lanes, power: Lanes) -> tuple[Lanes, Lanes]:
    """The same ``product`` · 2 ** ``power``, with the product from 1 to 2."""
    bits = view(product)
    return view((bits & MANTISSA) | ONE), power + (bits >> MANTISSA_BITS) - BIAS
