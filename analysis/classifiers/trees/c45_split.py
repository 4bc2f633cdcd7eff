"""C4.5's choice of a test on a numeric feature (Quinlan 1993, chapter 2; Quinlan 1996).

The rows are sorted once, by `sort_rows`. A node is then an ``order``: (features, rows at the node)
row numbers, each line ascending in its feature. `divide` keeps the children's lines sorted.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from analysis.arrays import Floats, Ints
from analysis.components.compiled import njit

MAX_SMALLEST_SIDE = 25
GAIN_SLACK = 1e-3
"""A gain this many bits below the average still counts as average."""
TIE = 1e-6
"""Of scores that are this close, the first wins, so that rounding decides nothing."""


class Split(NamedTuple):
    """Rows with ``X[:, feature] <= threshold`` go left."""

    feature: int
    threshold: float


def sort_rows(X: Floats) -> Ints:
    """The root's order for a (rows, features) table."""
    return np.argsort(np.ascontiguousarray(X.T), axis=1)


def divide(X: Floats, order: Ints, split: Split) -> tuple[Ints, Ints]:
    """The orders of the left and the right child."""
    left = (X[:, split.feature] <= split.threshold)[order].ravel()
    shape = len(order), -1
    return order.compress(left).reshape(shape), order.compress(~left).reshape(shape)


def best_split(X: Floats, y: Ints, order: Ints, min_leaf: int = 2) -> Split | None:
    """The test with the highest gain ratio among those of at least average gain, if any gains.

    ``X`` and ``y`` (classes 0, 1, …) are the whole training set; a column-major ``X`` is quickest.
    Each feature offers its cut of highest gain, less log₂(possible cuts) / rows: the description
    length of the threshold. Each side needs a tenth of the rows per class, but no fewer than
    ``min_leaf`` and otherwise no more than 25.
    """
    rows = order.shape[1]
    counts = np.bincount(y[order[0]], minlength=y.max() + 1)
    smallest = max(min_leaf, min(0.1 * rows / len(counts), MAX_SMALLEST_SIDE))
    if counts.max() == rows or rows < 2 * smallest:
        return None
    sizes = np.arange(rows + 1)
    n_log_n = xlogy(sizes, sizes) / np.log(2)
    gains, cuts = _best_cuts(np.asfortranarray(X), y, order, counts, float(smallest), n_log_n)
    useful = np.flatnonzero(gains > TIE)
    if not useful.size:
        return None
    features = useful[gains[useful] >= gains[useful].mean() - GAIN_SLACK]
    split_bits = (n_log_n[rows] - n_log_n[cuts[features]] - n_log_n[rows - cuts[features]]) / rows
    ratios = gains[features] / split_bits
    feature = int(features[np.argmax(ratios >= ratios.max() - TIE)])
    column = X[:, feature]
    below, above = column[order[feature, cuts[feature] - 1 : cuts[feature] + 1]]
    return Split(feature, _threshold(column, below, above))


def _threshold(column: Floats, below: float, above: float) -> float:
    """The largest training value, of any node, that does not pass the middle of the gap."""
    middle = below / 2 + above / 2 + TIE * (above / 2 - below / 2)
    return float(column[(column <= middle) & (column < above)].max(initial=below))


@njit(cache=True, nogil=True)
def _best_cuts(
    X: Floats, y: Ints, order: Ints, counts: Ints, smallest: float, n_log_n: Floats
) -> tuple[Floats, Ints]:
    """Each feature's corrected gain in bits, and how many rows its best cut sends left."""
    features, rows = order.shape
    gains = np.zeros(features)
    cuts = np.zeros(features, np.intp)
    left = np.empty_like(counts)
    for feature in range(features):
        left[:] = 0
        possible, best, change = 0, 0.0, 0.0
        for size in range(1, rows):
            row = order[feature, size - 1]
            moved, remaining = left[y[row]], counts[y[row]] - left[y[row]]
            left[y[row]] += 1
            # The change so far in Σ n log n over the classes of both sides.
            change += n_log_n[moved + 1] - n_log_n[moved]
            change += n_log_n[remaining - 1] - n_log_n[remaining]
            tied = X[row, feature] == X[order[feature, size], feature]
            if tied or min(size, rows - size) < smallest - TIE:
                continue
            possible += 1
            gain = (change + n_log_n[rows] - n_log_n[size] - n_log_n[rows - size]) / rows
            if gain > best + TIE:
                best, cuts[feature] = gain, size
        if possible:
            gains[feature] = best - np.log2(possible) / rows
    return gains, cuts
