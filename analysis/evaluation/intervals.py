"""95% intervals for scores, from resampling whole groups of segments.

Each draw gives every group an exponential weight (the Bayesian bootstrap; Rubin 1981). A group's
windows and repeats share its weight, so they add no certainty. Plain resampling would call 20 hits
of 20 a certain 100%, so one imagined group of average size joins the real ones: all wrong for the
lower limit, and all right for the upper. Where each group is one segment, that makes the interval
of a proportion Clopper and Pearson's.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from analysis.arrays import Floats, Ints
from analysis.evaluation.metrics import class_rates, confusion_metrics
from analysis.evaluation.predictions import Predictions

DRAWS = 2000
BLOCK_WEIGHTS = 2**21
LIMITS = (0.025, 0.975)

Intervals = dict[str, list[float]]


@dataclass(frozen=True)
class Resampled:
    """Scores under each draw of the groups' weights, in units of an average group."""

    confusion: Floats
    """(draws, classes, classes)"""
    window_confusion: Floats
    ordered_pairs: Floats
    """(draws, classes): the weight of (member, other) pairs that the class's score ranks right."""
    imagined: Floats
    """(draws, classes, 2): the imagined group's weight in each class and outside it."""
    imagined_share: Floats
    """(draws, classes): one imagined group, spread over the classes."""

    @classmethod
    def of(cls, predictions: Predictions) -> "Resampled":
        _, group = np.unique(predictions.group, return_inverse=True)
        groups, classes = group.max() + 1, predictions.scores.shape[1]
        random, unit = np.random.default_rng(0), groups / len(predictions)
        votes = predictions.votes / predictions.votes.sum(axis=1, keepdims=True)
        tables = [
            _by_group(group, predictions.true, shares) * unit
            for shares in (np.eye(classes)[predictions.predicted], votes)
        ]
        counters = [
            _pair_counter(group, predictions.true == i, predictions.scores[:, i])
            for i in range(classes)
        ]
        blocks = [
            (
                *((weights.T @ table).reshape(-1, classes, classes) for table in tables),
                np.column_stack([count(weights) for count in counters]) * unit**2,
            )
            for weights in _weights(random, groups, len(predictions))
        ]
        confusion, window_confusion, pairs = map(np.concatenate, zip(*blocks, strict=True))
        imagined = random.standard_exponential((DRAWS, classes, 2))
        share = random.gamma(1 / classes, size=(DRAWS, classes))
        return cls(confusion, window_confusion, pairs, imagined, share)

    def overall(self, by_window: bool = False) -> Intervals:
        matrix = self.window_confusion if by_window else self.confusion
        classes = matrix.shape[-1]
        share = self.imagined_share
        draws = []
        for right, cells in enumerate([(1 - np.eye(classes)) / (classes - 1), np.eye(classes)]):
            scores = confusion_metrics(matrix + share[:, :, None] * cells)
            if not by_window:
                aucs = self._aucs(share, share.sum(axis=1, keepdims=True) - share, right)
                scores["auc"] = aucs[:, 1] if classes == 2 else aucs.mean(axis=1)
            draws.append(scores)
        return _limits(*draws)

    def of_class(self, i: int, by_window: bool = False) -> Intervals:
        """One class against the rest. Each of the two gets an imagined group."""
        matrix = self.window_confusion if by_window else self.confusion
        sides = np.eye(2)[(np.arange(matrix.shape[-1]) != i).astype(int)]
        draws, observed = [], sides.T @ matrix @ sides
        for right, cells in enumerate([1 - np.eye(2), np.eye(2)]):
            binary = observed + self.imagined[:, i, :, None] * cells
            scores = {name: rates[:, 0] for name, rates in class_rates(binary).items()}
            if not by_window:
                inside, outside = np.moveaxis(self.imagined, 2, 0)
                scores["auc"] = self._aucs(inside, outside, right)[:, i]
            draws.append(scores)
        return _limits(*draws)

    @cached_property
    def _sides(self) -> tuple[Floats, Floats]:
        """(draws, classes): the weight in each class, and outside it."""
        members = self.confusion.sum(axis=2)
        return members, members.sum(axis=1, keepdims=True) - members

    def _aucs(self, inside: Floats, outside: Floats, right: int) -> Floats:
        members, others = self._sides
        pairs = (members + inside) * (others + outside)
        return (self.ordered_pairs + right * (pairs - members * others)) / pairs


def _weights(random: np.random.Generator, groups: int, rows: int) -> Iterator[Floats]:
    """(groups, draws), in blocks of bounded size."""
    block = max(1, BLOCK_WEIGHTS // rows)
    for start in range(0, DRAWS, block):
        yield random.standard_exponential((groups, min(block, DRAWS - start)))


def _by_group(group: Ints, true: Ints, shares: Floats) -> Floats:
    """(groups, classes²): each group's confusion matrix."""
    classes = shares.shape[1]
    table = np.zeros((group.max() + 1, classes, classes))
    np.add.at(table, (group, true), shares)
    return table.reshape(len(table), -1)


def _pair_counter(group: Ints, member: Ints, scores: Floats) -> Callable[[Floats], Floats]:
    """From (groups, draws) weights to the weighted Mann–Whitney count, where a tie is half."""
    # Runs of scores that hold only members, or only others, count as one level.
    _, level = np.unique(scores, return_inverse=True)
    kind = np.sign(np.bincount(level, member)) - np.sign(np.bincount(level, ~member))
    level = np.cumsum(np.r_[0, (np.diff(kind) != 0) | (kind[1:] == 0)])[level]
    shape = (level.max() + 1, group.max() + 1)
    members, others = (
        sparse.csr_array((np.ones(side.sum()), (level[side], group[side])), shape)
        for side in (member, ~member)
    )

    def count(weights: Floats) -> Floats:
        tied = others @ weights
        return np.einsum("ld,ld->d", members @ weights, tied.cumsum(axis=0) - tied / 2)

    return count


def _limits(worst: dict[str, Floats], best: dict[str, Floats]) -> Intervals:
    return {
        name: [
            float(np.quantile(worst[name], LIMITS[0])),
            float(np.quantile(best[name], LIMITS[1])),
        ]
        for name in worst
    }
