"""What a board shows, in sentences. Each is made from the whole board, whatever is filtered."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from analysis.evaluation.metrics import METRICS
from eegportal.leaderboards.ranking import Ranking
from eegportal.leaderboards.standings import Standings, predictions
from eegportal.runs.models import Run
from eegportal.ui.templatetags.ui import COEFFICIENTS


def metric_noun(metric: str) -> str:
    """The metric's name within a sentence."""
    label = METRICS[metric]
    return label if label.isupper() else label[0].lower() + label[1:]


@dataclass(frozen=True)
class Mistake:
    """The fullest cell off a confusion matrix's diagonal."""

    run: Run
    true: int
    predicted: int
    count: int
    errors: int

    def __str__(self) -> str:
        true, predicted = (f"“{self.run.class_labels[i]}”" for i in (self.true, self.predicted))
        share = f"{self.count:,} of its {self.errors:,} errors"
        return (
            f"The leader most often takes {true} for {predicted}: "
            f"{'its only error' if self.errors == 1 else share}."
        )


def commonest_mistake(run: Run) -> Mistake | None:
    errors = np.array(run.confusion)
    np.fill_diagonal(errors, 0)
    if not errors.any():
        return None
    true, predicted = divmod(int(errors.argmax()), len(errors))
    return Mistake(run, true, predicted, int(errors.max()), int(errors.sum()))


@lru_cache(maxsize=64)
def _exposed(predictions_file: str) -> tuple[int, int]:
    """How many segments had a member of their group in training, and of how many."""
    rows = predictions(predictions_file)
    groups, folds = np.unique(np.unique([rows.group, rows.fold], axis=1)[0], return_counts=True)
    return int(np.isin(rows.group, groups[folds > 1]).sum()), len(rows)


@lru_cache(maxsize=8)
def _differences(kfold: Standings, grouped: Standings) -> tuple[int, float, str] | None:
    """How many methods have both scores, their mean difference, and one's `kfold` predictions."""
    both = [each for each in kfold.entries if each.digest in grouped.by_digest]
    gaps = [each.score - grouped.by_digest[each.digest].score for each in both]
    return (len(both), float(np.mean(gaps)), both[0].predictions_file) if both else None


def gap(ranking: Ranking) -> str:
    """How far `kfold` scores lie from `grouped` ones, and why. Empty if no method has both."""
    own, other = ranking.standings, ranking.counterpart
    kfold, grouped = (own, other) if ranking.board.protocol == "kfold" else (other, own)
    if not (kfold and grouped and (found := _differences(kfold, grouped))):
        return ""
    methods, mean, predictions_file = found
    if ranking.metric in COEFFICIENTS:
        mean = round(mean, 3)
        size = f"{abs(mean):.3f}"
    else:
        mean = round(100 * mean, 1)
        size = f"{abs(mean):.1f} points"
    amount = f"{size} {'higher' if mean > 0 else 'lower'}" if mean else "the same"
    over = f"on average over {methods:,} methods" if methods > 1 else "for the one method run"
    change = f"Under kfold, {metric_noun(ranking.metric)} is {amount} {over}"

    count, segments = _exposed(predictions_file)
    if not count:
        return f"{change}; it splits no group here, so only the shuffle of the folds differs."
    cause = (
        f"it tests {count:,} of the {segments:,} segments after training on a sibling, "
        "duplicate or segment of the same subject"
    )
    if mean > 0:
        return f"{change}: {cause}, which grouped never does."
    return f"{change}, although {cause}."
