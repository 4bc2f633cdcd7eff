"""The largest Lyapunov exponent: how fast neighbouring states drift apart."""

import numpy as np

from analysis.arrays import Floats, Ints
from analysis.components.compiled import njit
from analysis.features.embedding import (
    Lags,
    indices_from,
    lags_of,
    span,
    squared_distances,
    squared_gaps,
)
from analysis.features.lanes import (
    WIDTH,
    aligned,
    lane,
    load,
    load_each,
    lowest,
    padded,
    repeated,
    store,
    view,
    where,
)

NO_NEIGHBOUR = np.iinfo(np.int64).max


def samples_needed(dimension: int, delay: int, separation: int, steps: int) -> int:
    """The shortest signal in which every followed state has a neighbour."""
    return span(dimension, delay) + steps + 2 * separation + 2


def largest_lyapunov_exponent(
    signals: Floats, dimension: int, delay: int, separation: int, steps: int
) -> Floats:
    """(rows, samples) → (rows,), in bits a sample. Arif et al., Eq. 3.

    Each state is paired with its nearest neighbour more than ``separation`` samples away, as in
    Rosenstein, Collins and De Luca, Physica D 65, 117 (1993). The exponent is the mean of
    log₂(their distance ``steps`` later / their distance now) / ``steps``. Pairs that coincide are
    left out, and a row that has no others, such as a flat one, gives 0.
    """
    if signals.shape[1] < samples_needed(dimension, delay, separation, steps):
        raise ValueError(f"{signals.shape[1]} samples are too few for this embedding.")
    count = signals.shape[1] - span(dimension, delay) - steps
    ratios, apart = np.ones((len(signals), count)), np.zeros(len(signals), np.intp)
    mask, keys = 2 ** count.bit_length() - 1, aligned(count + WIDTH, np.int64)
    _follow(
        padded(signals), lags_of(dimension, delay), separation, steps, mask, keys, ratios, apart
    )
    return np.log2(ratios, out=ratios).sum(axis=1) / (2 * steps * apart.clip(1))


@njit(cache=True, nogil=True, fastmath={"contract"}, error_model="numpy")
def _follow(
    signals: Floats,
    lags: Lags,
    separation: int,
    steps: int,
    mask: int,
    keys: Ints,
    ratios: Floats,
    apart: Ints,
) -> None:
    """Set the ``ratios`` of squared distances for the pairs that are ``apart``, and count those.

    Positive floats sort as their bits do. So with the ``mask`` bits of a squared distance replaced
    by the other state's index, one integer minimum keeps both, and the search has no branch. A
    state has `WIDTH` such ``keys``, of which the least is its neighbour's.
    """
    count, before, after = ratios.shape[1], np.empty(1), np.empty(1)
    for row in range(len(signals)):
        signal = signals[row]
        for state in range(count):
            store(keys, state * WIDTH, NO_NEIGHBOUR)
        for first in range(0, count, WIDTH):
            later, others = indices_from(first, count), load_each(signal, first, lags)
            best, whole = repeated(NO_NEIGHBOUR), (first - separation) * (first + WIDTH <= count)
            for state in range(first + WIDTH - separation - 1):
                bits = view(squared_gaps(signal, lags, state, others))
                if state >= whole:
                    bits = where(later > state + separation, bits, NO_NEIGHBOUR)
                bits &= ~mask
                best = min(best, bits | state)
                store(keys, state * WIDTH, min(load(keys, state * WIDTH), bits | later))
            for i in range(WIDTH):
                at = (first + i) * WIDTH
                store(keys, at, min(load(keys, at), lane(best, i)))
        for state in range(count):
            nearest = lowest(load(keys, state * WIDTH)) & mask
            squared_distances(signal, lags, state, nearest, before)
            squared_distances(signal, lags, state + steps, nearest + steps, after)
            if before[0] > 0 and after[0] > 0:
                ratios[row, state] = after[0] / before[0]
                apart[row] += 1
