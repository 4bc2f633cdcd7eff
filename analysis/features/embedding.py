"""A signal's states in a delay embedding, and the distances between them.

State i is (x[i], x[i + delay], …), with ``dimension`` coordinates. Takens, Lecture Notes in
Mathematics 898, 366 (1981).

Moving both states of a pair on by the delay changes only one term of their squared distance. So the
kernels that visit every pair follow eight diagonals of the distance matrix at a time, with `Terms`.
"""

import numpy as np

from analysis.arrays import Floats
from analysis.components.compiled import njit
from analysis.features.lanes import Lanes, load, load_each

Lags = tuple[np.uint64, ...]
Terms = tuple[Lanes, ...]
"""The squared differences of each coordinate, between a state and eight consecutive later ones."""


def span(dimension: int, delay: int) -> int:
    """How many fewer states than samples there are."""
    return (dimension - 1) * delay


def lags_of(dimension: int, delay: int) -> Lags:
    """The offsets of a state's coordinates.

    Numba knows a tuple's length when it compiles, and checks no unsigned index for being negative.
    Together these let it keep `Terms` in registers.
    """
    return tuple(np.uint64(coordinate * delay) for coordinate in range(dimension))


@njit(cache=True, inline="always")
def terms_before(signal: Floats, lags: Lags, state: int, offset: int) -> Terms:
    """Those that `advance` turns into the terms of ``state``. The first is of no use."""
    terms = load_each(signal, state, lags)
    for coordinate in range(len(lags) - 1):
        terms = _with_term(terms, signal, np.uint64(state) + lags[coordinate], offset)
    return terms


@njit(cache=True, inline="always")
def advance(
    terms: Terms, signal: Floats, lags: Lags, state: int, offset: int
) -> tuple[Terms, Lanes]:
    """The terms and squared distances from ``state`` to the eight from ``state`` + ``offset`` on.

    ``terms`` are those of one delay earlier.
    """
    terms = _with_term(terms, signal, np.uint64(state) + lags[-1], offset)
    total = terms[0]
    for coordinate in range(1, len(lags)):
        total += terms[coordinate]
    return terms, total


@njit(cache=True, inline="always")
def _with_term(terms: Terms, signal: Floats, sample: np.uint64, offset: int) -> Terms:
    differences = load(signal, np.intp(sample) + offset) - signal[sample]
    return (*terms[1:], differences * differences)


@njit(cache=True, inline="always")
def squared_distances(signal: Floats, lags: Lags, state: int, first: int, out: Floats) -> None:
    """Fill ``out[i]`` with the squared Euclidean distance from ``state`` to state ``first`` + i."""
    for i in range(len(out)):
        total = 0.0
        for lag in lags:
            difference = signal[np.uint64(state) + lag] - signal[np.uint64(first + i) + lag]
            total += difference * difference
        out[i] = total
