"""K*: instance-based learning with an entropic distance."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Floats, Ints
from analysis.classifiers.probabilistic import ProbabilisticClassifier
from analysis.components.compiled import njit
from analysis.components.registry import register

STEPS = 8
"""The rates that are tried between one and its double."""
LEVELS = 80 * STEPS
LOWEST_RATE = 2.0**-10
"""Per range of the feature."""
WEKA_LOWEST_RATE = 0.01
"""Per unit of the feature, whatever its range."""
LOG_SMALLEST_FLOAT = -744.44


@register(
    "classifier",
    "kstar",
    "K*",
    "Every training row votes with the probability that random shifts turn one row into the other. "
    "With Weka's limits it is near chance when features are large or very many.",
)
@dataclass(repr=False, eq=False)
class KStar(ProbabilisticClassifier):
    """Cleary and Trigg (1995), for real features.

    A training row x votes for the query q with P = Π rate / 2 · exp(−rate · |q − x|) over the
    features. Each feature and query has its own rate, at which the effective number of rows,
    (Σ P)² / Σ P² for that feature alone, lies ``blend`` per cent of the way from the nearest rows
    to all rows.

    That does not depend on the features' units, but Weka's results do: its rate is never below
    0.01, and when every P underflows its classes tie. ``weka_limits`` reproduces both.
    """

    blend: Annotated[
        int,
        Field(
            ge=1,
            le=99,
            title="Blend (%)",
            description="Low listens to the nearest rows only, and high to all rows alike.",
        ),
    ] = 20
    weka_limits: Annotated[
        bool,
        Field(
            title="Weka's numerical limits",
            description="Turn off for a K* that works at any scale and any number of features.",
        ),
    ] = True

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        self.table_, labels = validate_data(self, X, y, dtype=np.float64, order="F")
        check_classification_targets(labels)
        self.classes_, self.codes_ = np.unique(labels, return_inverse=True)
        return self

    def predict_proba(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        queries = validate_data(self, X, dtype=np.float64, order="C", reset=False)
        # Beyond the training range, moving a query multiplies every vote by the same factor.
        inside = queries.clip(self.table_.min(axis=0), self.table_.max(axis=0))
        rates = np.zeros_like(queries)
        for feature in np.flatnonzero(np.ptp(self.table_, axis=0)):
            values, counts = np.unique(self.table_[:, feature], return_counts=True)
            rates[:, feature] = _rates(values, counts, inside[:, feature].copy(), self.blend / 100)
        if self.weka_limits:
            rates[(rates > 0) & (rates < WEKA_LOWEST_RATE)] = WEKA_LOWEST_RATE
        return np.array([self._shares(*each) for each in zip(queries, rates, strict=True)])

    def _shares(self, query: Floats, rates: Floats) -> Floats:
        distances = _distances(self.table_.T, query, rates)
        log_best = np.log(rates[rates > 0] / 2).sum() - distances.min()
        if self.weka_limits and log_best < LOG_SMALLEST_FLOAT:
            return np.full(len(self.classes_), 1 / len(self.classes_))
        votes = np.bincount(self.codes_, np.exp(distances.min() - distances))
        return votes / votes.sum()


@njit(cache=True, nogil=True)
def _distances(columns: Floats, query: Floats, rates: Floats) -> Floats:
    """Σ rate · |q − x| for each training row: −log P, but for a term that all rows share."""
    distances = np.zeros(columns.shape[1])
    for feature, rate in enumerate(rates):
        for row in range(len(distances)):
            distances[row] += rate * abs(columns[feature, row] - query[feature])
    return distances


@njit(cache=True, nogil=True)
def _rates(values: Floats, counts: Ints, queries: Floats, blend: float) -> Floats:
    """The rate for each query within one feature's ascending, distinct ``values``.

    Bisection on a geometric ladder of rates, then interpolation between two rungs. All queries
    share a rung's running sums, so a step does not pass over the rows; Σ P² is Σ P at twice the
    rate.
    """
    sums = np.empty((LEVELS + STEPS, 2, len(values)))
    ladder = np.zeros(LEVELS + STEPS)
    lowest, rows = LOWEST_RATE / (values[-1] - values[0]), counts.sum()
    rates = np.empty(len(queries))
    for index, query in enumerate(queries):
        above = max(np.searchsorted(values, query), 1)
        lead = (values[above] - query) - (query - values[above - 1])
        if abs(lead) < 1e-9 * (values[above] - values[above - 1]):
            lead = 0.0
        nearest = counts[above - 1] * (lead >= 0) + counts[above] * (lead <= 0)
        target = nearest + blend * (rows - nearest)
        low, high, excess, shortfall = 0, LEVELS, 0.0, 0.0
        while high - low > 1:
            middle = (low + high) // 2
            for level in (middle, middle + STEPS):
                if not ladder[level]:
                    ladder[level] = lowest * 2 ** (level / STEPS)
                    _accumulate(values, counts, ladder[level], sums[level])
            # The two sides' votes, relative to the nearest row's.
            farther = np.exp(-ladder[middle] * abs(lead))
            left, right = (1.0, farther) if lead >= 0 else (farther, 1.0)
            plain, squared = sums[middle], sums[middle + STEPS]
            total = left * plain[0, above - 1] + right * plain[1, above]
            squares = left**2 * squared[0, above - 1] + right**2 * squared[1, above]
            miss = np.log(total**2 / squares / target)
            if miss > 0:
                low, excess = middle, miss
            else:
                high, shortfall = middle, -miss
        between = excess / (excess + shortfall) if excess else 0.0
        rates[index] = lowest * 2 ** ((low + between) / STEPS)
    return rates


@njit(cache=True, nogil=True)
def _accumulate(values: Floats, counts: Ints, rate: float, sums: Floats) -> None:
    """Fill ``sums`` with Σ P at each value, of the rows up to it and of the rows from it on."""
    sums[0, 0], sums[1, -1] = counts[0], counts[-1]
    for index in range(1, len(values)):
        decay = np.exp(-rate * (values[index] - values[index - 1]))
        sums[0, index] = counts[index] + decay * sums[0, index - 1]
        sums[1, index - 1] = decay
    for index in range(len(values) - 2, -1, -1):
        sums[1, index] = counts[index] + sums[1, index] * sums[1, index + 1]
