"""A signal's states in a delay embedding, and the distances between them.

State i is (x[i], x[i + delay], …), with ``dimension`` coordinates. Takens, Lecture Notes in
Mathematics 898, 366 (1981).
"""

import numpy as np

from analysis.arrays import Floats
from analysis.components.compiled import njit
from analysis.features.lanes import Lanes, positions, repeated, where

Lags = tuple[np.uint64, ...]


def span(dimension: int, delay: int) -> int:
    """How many fewer states than samples there are."""
    return (dimension - 1) * delay


def lags_of(dimension: int, delay: int) -> Lags:
    """The offsets of a state's coordinates.

    Numba knows a tuple's length when it compiles, and checks no unsigned index for being negative.
    Together these let it keep eight states in registers, and unroll `squared_gaps`.
    """
    return tuple(np.uint64(coordinate * delay) for coordinate in range(dimension))


@njit(cache=True, inline="always")
def indices_from(first: int, states: int) -> Lanes:
    """Those of eight consecutive states. Past the last they are 0, which is later than no state."""
    indices = positions() + first
    return where(indices < states, indices, 0)


@njit(cache=True, inline="always")
def squared_gaps(signal: Floats, lags: Lags, state: int, others: tuple[Lanes, ...]) -> Lanes:
    """The squared distances from ``state`` to eight others, as `load_each` gave them."""
    total = repeated(0.0)
    for coordinate in range(len(lags)):
        difference = others[coordinate] - signal[np.uint64(state) + lags[coordinate]]
        total += difference * difference
    return total


@njit(cache=True, inline="always")
def squared_distances(signal: Floats, lags: Lags, state: int, first: int, out: Floats) -> None:
    """Fill ``out[i]`` with the squared Euclidean distance from ``state`` to state ``first`` + i."""
    for i in range(len(out)):
        total = 0.0
        for lag in lags:
            difference = signal[np.uint64(state) + lag] - signal[np.uint64(first + i) + lag]
            total += difference * difference
        out[i] = total
