"""A signal's states in a delay embedding, and the distances between them.

State i is (x[i], x[i + delay], …), with ``dimension`` coordinates. Takens, Lecture Notes in
Mathematics 898, 366 (1981).
"""

import numpy as np

from analysis.arrays import Floats
from analysis.components.compiled import njit

Lags = tuple[np.uint64, ...]


def span(dimension: int, delay: int) -> int:
    """How many fewer states than samples there are."""
    return (dimension - 1) * delay


def lags_of(dimension: int, delay: int) -> Lags:
    """The offsets of a state's coordinates.

    Numba knows a tuple's length when it compiles, and checks no unsigned index for being negative.
    Together these let it vectorise `squared_distances` in one pass.
    """
    return tuple(np.uint64(coordinate * delay) for coordinate in range(dimension))


@njit(cache=True, nogil=True, fastmath={"contract"})
def squared_distances(signal: Floats, lags: Lags, state: int, first: int, out: Floats) -> None:
    """Fill ``out[i]`` with the squared Euclidean distance from ``state`` to state ``first`` + i."""
    own, others = signal[state:], signal[first:]
    for i in range(len(out)):
        total = 0.0
        for lag in lags:
            difference = own[lag] - others[np.uint64(i) + lag]
            total += difference * difference
        out[i] = total
