"""Whether methods that were tested on the same folds can be told apart.

A difference in score is split into one contribution a group. Were the methods equally good, each
contribution would be as likely to have the other sign, and p is the chance that random signs give
so large a sum. Where each group is one segment and the score is accuracy, that is McNemar's exact
test. Windows and repeats lie within a group, so they add no certainty.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr
from scipy.stats import rankdata

from analysis.arrays import Floats
from analysis.evaluation.best import flipped_p
from analysis.evaluation.metrics import confusion, confusion_metrics
from analysis.evaluation.predictions import Predictions

ALPHA = 0.05
MAX_EXACT_GROUPS = 500
"""With more groups that differ, the sum is taken to be normal."""
RESOLUTION = 120
"""Contributions are rounded to whole steps, of which the largest has at most this many."""
FEWEST_GROUPS = 6
"""With five, even a method that loses in every group has a p of 2 / 2⁵, which is above `ALPHA`."""


def against_best(contributions: Floats) -> Floats:
    """Each method's p for being the best, adjusted for all its rivals.

    ``contributions`` is (methods, groups), and a row's sum is its score, of which higher is better.
    Those with a p of `ALPHA` or more are tied for the lead, and a best method is among them with a
    chance of 1 − `ALPHA`. The leader's p is 1, and two methods get the two-sided `sign_flip_p`.
    """
    values = np.asarray(contributions, float)
    if values.ndim != 2 or not np.isfinite(values).all():
        raise ValueError("Contributions must be finite numbers, a row a method.")
    if len(values) < 2 or not values.size:
        return np.ones(len(values))
    if len(values) > 2:
        return flipped_p(values)
    scores, gaps = values.sum(axis=1), values[0] - values[1]
    # In units of the smallest, accuracy's gaps are mostly whole, and so need no rounding.
    unit = np.abs(gaps[np.abs(gaps) > 1e-12]).min(initial=np.inf)
    return np.where(scores < scores.max(), sign_flip_p((gaps / unit).round(6)), 1.0)


def enough_groups(groups: int) -> bool:
    """Whether `against_best` could put any method behind, however large its gap."""
    return groups >= FEWEST_GROUPS


def group_contributions(predictions: Predictions, metric: str = "accuracy") -> Floats:
    """(groups,): a run's score in parts, as a row for `against_best`."""
    by_row = _auc_contributions(predictions) if metric == "auc" else _credits(predictions, metric)
    groups = np.unique(predictions.group, return_inverse=True)[1]
    return np.bincount(groups, by_row).astype(np.float64)


def paired_p(a: Predictions, b: Predictions, metric: str = "accuracy") -> float:
    """Two-sided, and not yet corrected for the number of comparisons."""
    if not (np.array_equal(a.segment, b.segment) and np.array_equal(a.true, b.true)):
        raise ValueError("The runs were not tested on the same segments.")
    if metric == "accuracy":
        by_row = (a.predicted == a.true).astype(float) - (b.predicted == b.true)
    elif metric == "auc":
        by_row = _auc_contributions(a) - _auc_contributions(b)
    else:
        by_row = _confusion_contributions(a, b, metric)
    return sign_flip_p(np.bincount(a.group, by_row).astype(np.float64))


def against_leader(p_values: Sequence[float]) -> list[float]:
    """Holm's correction of each other method's p against the leader.

    The leader is known only afterwards, so the family is every pair of methods. `against_best`
    finds far more on a long board.
    """
    order = np.argsort(p_values, kind="stable")
    pairs = len(order) * (len(order) + 1) // 2
    adjusted = np.empty(len(order))
    stepped = np.asarray(p_values, float)[order] * (pairs - np.arange(len(order)))
    adjusted[order] = np.maximum.accumulate(stepped).clip(max=1)
    return adjusted.tolist()


def sign_flip_p(contributions: Floats) -> float:
    values = contributions[np.abs(contributions) > 1e-12]
    if not len(values):
        return 1.0
    if len(values) > MAX_EXACT_GROUPS:
        return float(2 * ndtr(-abs(values.sum()) / np.sqrt(values @ values)))
    largest = np.abs(values).max()
    if largest > RESOLUTION or (values != values.round()).any():
        values = values * RESOLUTION / largest
    steps = values.round().astype(np.intp)
    chances = np.zeros(np.abs(steps).sum() + 1)  # Of each total of the positive steps.
    chances[0] = 1
    for step in np.abs(steps[steps != 0]):
        chances[step:] += chances[:-step].copy()
        chances /= 2
    smaller = min(steps[steps > 0].sum(), -steps[steps < 0].sum())
    return min(1.0, 2 * float(chances[: smaller + 1].sum()))


def _confusion_contributions(a: Predictions, b: Predictions, metric: str) -> Floats:
    """By the metric's gradient halfway between the two confusion matrices."""
    classes = a.scores.shape[1]
    first, second = (confusion(each.true, each.predicted, classes) for each in (a, b))
    gradient = _gradient((first + second) / 2, metric)
    return gradient[a.true, a.predicted] - gradient[b.true, b.predicted]


def _credits(predictions: Predictions, metric: str) -> Floats:
    """An equal share of a perfect score, less what the row's error costs. Errors share the
    shortfall by the metric's gradient halfway to a perfect confusion matrix."""
    true, predicted = predictions.true, predictions.predicted
    costs = (true != predicted).astype(float)
    if metric == "accuracy" or not costs.any():
        return (1 - costs) / len(true)
    matrix = confusion(true, predicted, predictions.scores.shape[1])
    gradient = _gradient((matrix + np.diag(matrix.sum(axis=1))) / 2, metric)
    costs *= (gradient[true, true] - gradient[true, predicted]).clip(min=1e-12)
    return 1 / len(true) - costs * (1 - confusion_metrics(matrix)[metric]) / costs.sum()


def _gradient(matrix: Floats, metric: str) -> Floats:
    nudges = 1e-3 * np.eye(matrix.size).reshape(-1, *matrix.shape)
    scores = confusion_metrics(np.concatenate([[matrix], matrix + nudges]))[metric]
    return np.nan_to_num(scores[1:] - scores[0]).reshape(matrix.shape) / 1e-3


def _auc_contributions(predictions: Predictions) -> Floats:
    """Each row's influence (DeLong, DeLong and Clarke-Pearson 1988). They sum to the AUC."""
    classes = predictions.scores.shape[1]
    parts = []
    for i in [1] if classes == 2 else range(classes):
        member, scores = predictions.true == i, predictions.scores[:, i]
        inside, outside = member.sum(), (~member).sum()
        if inside and outside:
            below = rankdata(scores)  # In the end: the other side's rows that score less.
            below[member] -= rankdata(scores[member])
            below[~member] -= rankdata(scores[~member])
            ordered = np.where(member, below, inside - below) / (inside * outside)
            auc = ordered[member].sum()
            parts.append(ordered - auc / np.where(member, inside, outside) / 2)
    return np.mean(parts, axis=0) if parts else np.zeros(len(predictions))
