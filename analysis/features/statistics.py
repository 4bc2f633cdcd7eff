"""Descriptive statistics of each row, (rows, values) → (rows,), finite even for a flat row."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from analysis.arrays import Floats
from analysis.components.compiled import njit

Statistic = Callable[[Floats], Floats]

ROUNDING = 1e-13
"""A spread below this share of the mean is rounding error."""
TINY = np.finfo(np.float64).tiny


class Moments(NamedTuple):
    mean: Floats
    sd: Floats
    """With n − 1 in the denominator."""
    skewness: Floats
    """The third standardised moment, without bias correction; 0 for a flat row."""
    kurtosis: Floats
    """The fourth standardised moment, which is 3 for a normal distribution; 0 for a flat row."""


def moments(values: Floats) -> Moments:
    table = np.empty((len(Moments._fields), len(values)))
    _moments(np.ascontiguousarray(values, dtype=np.float64), table)
    return Moments(*table)


@njit(cache=True, nogil=True, fastmath={"reassoc"}, error_model="numpy")
def _moments(values: Floats, table: Floats) -> None:
    count = values.shape[1]
    for row in range(len(values)):
        total = squares = cubes = fourths = 0.0
        for i in range(count):
            total += values[row, i]
        mean = total / count
        for i in range(count):
            squares += (values[row, i] - mean) * (values[row, i] - mean)
        spread = np.sqrt(squares / count)
        scale = 1 / spread if spread > ROUNDING * abs(mean) else 0.0
        for i in range(count):
            score = (values[row, i] - mean) * scale
            cubes += score * score * score
            fourths += score * score * score * score
        table[0, row], table[1, row] = mean, np.sqrt(squares / (count - 1))
        table[2, row], table[3, row] = cubes / count, fourths / count


def standard_deviation(values: Floats) -> Floats:
    return moments(values).sd


def skewness(values: Floats) -> Floats:
    return moments(values).skewness


def kurtosis(values: Floats) -> Floats:
    return moments(values).kurtosis


def quantile(ordered: Floats, share: float) -> Floats:
    """Hazen's, along the last axis, which is sorted. At a half it is the median."""
    last = ordered.shape[-1] - 1
    below, fraction = divmod(min(max((last + 1) * share - 0.5, 0), last), 1)
    low, high = ordered[..., int(below)], ordered[..., int(below) + (fraction > 0)]
    return low * (1 - fraction) + high * fraction


def mode(values: Floats) -> Floats:
    """The most frequent value; of several, the smallest."""
    return mode_of_sorted(np.sort(values, axis=1))


def mode_of_sorted(ordered: Floats) -> Floats:
    modes = np.empty(len(ordered))
    _modes(np.ascontiguousarray(ordered, dtype=np.float64), modes)
    return modes


@njit(cache=True, nogil=True)
def _modes(ordered: Floats, modes: Floats) -> None:
    for row in range(len(ordered)):
        most = 0
        for i in range(ordered.shape[1]):
            # A run that ends here is the longest so far if it began ``most`` values ago.
            if ordered[row, i] == ordered[row, np.uint64(i - most)]:
                modes[row], most = ordered[row, i], most + 1


def energy(values: Floats) -> Floats:
    """Σ x²."""
    return np.einsum("ij,ij->i", values, values)


def energy_entropy(values: Floats) -> Floats:
    """−Σ p ln p, where p is a value's share of the row's energy; 0 for a row of zeros."""
    total = energy(values)[:, None]
    return _entropy(np.square(values) / np.where(total > 0, total, 1))


def unnormalised_entropy(values: Floats) -> Floats:
    """−Σ x² ln x². Coifman and Wickerhauser, IEEE Trans. Inf. Theory 38, 713 (1992)."""
    return _entropy(np.square(values))


def _entropy(weights: Floats) -> Floats:
    """NumPy's logarithm is vectorised, and that in SciPy's `entr` is not."""
    return 0 - np.einsum("ij,ij->i", weights, np.log(np.maximum(weights, TINY)))


STATISTICS: dict[str, Statistic] = {
    "mean": lambda values: values.mean(axis=1),
    "median": partial(np.median, axis=1),
    "sd": standard_deviation,
    "kurtosis": kurtosis,
    "skewness": skewness,
    "maximum": partial(np.max, axis=1),
    "minimum": partial(np.min, axis=1),
    "energy": energy,
}
