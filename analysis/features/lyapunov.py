"""The largest Lyapunov exponent: how fast neighbouring states drift apart."""

import numpy as np

from analysis.arrays import Floats, Ints
from analysis.components.compiled import njit
from analysis.features.embedding import (
    Lags,
    advance,
    lags_of,
    span,
    squared_distances,
    terms_before,
)
from analysis.features.lanes import WIDTH, aligned, load, lowest, padded, positions, store, view

NO_NEIGHBOUR = np.iinfo(np.int64).max
TILE = 128
"""States that are searched together, so that their keys stay in the nearest cache."""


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
    keys = aligned(count + WIDTH, np.int64), aligned(count + WIDTH, np.int64)
    searched, whole = (
        padded(signals[:, : signals.shape[1] - steps]),
        np.ascontiguousarray(signals, dtype=np.float64),
    )
    embedding, mask = (lags_of(dimension, delay), delay, separation), 2 ** count.bit_length() - 1
    _follow(searched, whole, *embedding, steps, mask, *keys, ratios, apart)
    return np.log2(ratios, out=ratios).sum(axis=1) / (2 * steps * apart.clip(1))


@njit(cache=True, nogil=True, error_model="numpy")
def _follow(
    searched: Floats,
    signals: Floats,
    lags: Lags,
    delay: int,
    separation: int,
    steps: int,
    mask: int,
    ahead: Ints,
    behind: Ints,
    ratios: Floats,
    apart: Ints,
) -> None:
    """Set the ``ratios`` of squared distances for the pairs that are ``apart``, and count those.

    Positive floats sort as their bits do. So with the ``mask`` bits of a squared distance replaced
    by the offset between its states, one integer minimum keeps both, and the search has no branch.
    State i's keys for later states are the lanes of ``ahead[i]``, and those for earlier ones are
    lane l of ``behind[WIDTH + i - l]``. Of equally near neighbours, the earliest is taken.
    """
    count, before, after = ratios.shape[1], np.empty(1), np.empty(1)
    for row in range(len(signals)):
        signal = searched[row]
        for at in range(0, len(ahead), WIDTH):
            store(ahead, at, NO_NEIGHBOUR)
            store(behind, at, NO_NEIGHBOUR)
        for tile in range(0, count, TILE):
            for offset in range(separation + 1, count - tile, WIDTH):
                offsets, stop = positions() + offset, min(tile + TILE, count - offset)
                forth, back = offsets & mask, (mask - offsets) & mask
                for start in range(tile, min(tile + delay, stop)):
                    terms = terms_before(signal, lags, start, offset)
                    for state in range(start, stop, delay):
                        terms, distances = advance(terms, signal, lags, state, offset)
                        bits = view(distances) & ~mask
                        own, other = state * WIDTH, (WIDTH + state + offset) * WIDTH
                        store(ahead, own, min(load(ahead, own), bits | forth))
                        store(behind, other, min(load(behind, other), bits | back))
        signal = signals[row]
        for state in range(count):
            later, earlier = lowest(load(ahead, state * WIDTH)), NO_NEIGHBOUR
            for lane in range(WIDTH):
                earlier = min(earlier, behind[np.uint64((WIDTH + state - lane) * WIDTH + lane)])
            offset = later & mask if later | mask < earlier | mask else (earlier & mask) - mask
            nearest = min(max(state + offset, 0), count - 1)  # Even if the distances overflowed.
            squared_distances(signal, lags, state, nearest, before)
            squared_distances(signal, lags, state + steps, nearest + steps, after)
            if before[0] > 0 and after[0] > 0:
                ratios[row, state] = after[0] / before[0]
                apart[row] += 1
