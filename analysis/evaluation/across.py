"""Methods ranked over several datasets, each of which counts once.

The datasets are the sample (Demšar 2006, JMLR 7). Seeds and tasks reuse a dataset's segments, so
they are averaged first, and add no evidence.
"""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from analysis.arrays import Floats

MIN_DATASETS = 3
LEVEL = 0.95


@dataclass(frozen=True)
class Gaps:
    """Each is (methods,)."""

    mean_rank: Floats
    behind: Floats
    """The mean score of the method with the best mean rank, less this one's."""
    margin: Floats | None
    """Half the width of the interval of ``behind``. None if the datasets are too few."""


def gaps(scores: Floats, errors: Floats) -> Gaps:
    """From (methods, datasets) scores and their standard errors.

    The intervals are paired t intervals over datasets, widened by Bonferroni's rule for all pairs,
    since any method might have led. A few datasets can agree by luck, so a gap's standard error is
    never taken below what the scores' own errors give.
    """
    methods, datasets = scores.shape
    mean_rank = stats.rankdata(-scores.round(9), axis=0).mean(axis=1)
    leader = np.lexsort((-scores.mean(axis=1), mean_rank))[0]
    differences = scores[leader] - scores
    if datasets < MIN_DATASETS or methods < 2:
        return Gaps(mean_rank, differences.mean(axis=1), None)
    between = differences.var(axis=1, ddof=1)
    within = (errors[leader] ** 2 + errors**2).mean(axis=1)
    quantile = stats.t.isf((1 - LEVEL) / (methods * (methods - 1)), datasets - 1)
    margin = quantile * np.sqrt(np.maximum(between, within) / datasets)
    return Gaps(mean_rank, differences.mean(axis=1), margin)
