"""What a board shows, in sentences. Each is made from the whole board, whatever is filtered."""

from dataclasses import dataclass
from functools import lru_cache
from statistics import fmean

import numpy as np
from django.template.defaultfilters import pluralize

from analysis.detection.report import ENOUGH_BACKGROUND_HOURS, LOWER_IS_BETTER
from eegportal.leaderboards import subjects
from eegportal.leaderboards.boards import Leaderboard, direction
from eegportal.leaderboards.ranking import Ranking
from eegportal.leaderboards.standings import PRECISION, Standings, predictions
from eegportal.runs.models import Run
from eegportal.ui.templatetags.ui import COEFFICIENTS, score


def metric_noun(board: Leaderboard, metric: str) -> str:
    """The metric's name within a sentence."""
    label = board.metrics[metric]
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


def misses(run: Run) -> str:
    """A detector's errors, and how many subjects it fails altogether."""
    found = subjects.of_runs([run.pk])[run.pk].values()
    hits, seizures, false = (
        sum(each[key] for each in found) for key in ("found", "seizures", "false_alarms")
    )
    text = (
        f"The leader finds {hits:,} of {seizures:,} seizure{pluralize(seizures)}, with {false:,} "
        f"false alarm{pluralize(false)}."
    )
    ill = [each for each in found if each["seizures"]]
    if failed := sum(not each["found"] for each in ill):
        return f"{text} It finds none in {failed:,} of the {len(ill):,} subjects with a seizure."
    return text


@lru_cache(maxsize=64)
def _exposed(predictions_file: str) -> tuple[int, int]:
    """How many segments had a member of their group in training, and of how many."""
    rows = predictions(predictions_file)
    groups, folds = np.unique(np.unique([rows.group, rows.fold], axis=1)[0], return_counts=True)
    return int(np.isin(rows.group, groups[folds > 1]).sum()), len(rows)


@lru_cache(maxsize=8)
def _differences(kfold: Standings, grouped: Standings) -> tuple[int, float, str] | None:
    """How many methods have both scores, their mean difference, and one's `kfold` predictions."""
    others = {each.digest: each.score for each in grouped.scored}
    gaps = {
        each: each.score - other
        for each in kfold.entries
        if each.score is not None and (other := others.get(each.digest)) is not None
    }
    if not gaps:
        return None
    return len(gaps), fmean(gaps.values()), next(iter(gaps)).predictions_file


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
    elif ranking.metric in LOWER_IS_BETTER:
        mean = round(mean, 1)
        size = score(abs(mean), ranking.metric)
    else:
        mean = round(100 * mean, 1)
        size = f"{abs(mean):.1f} points"
    amount = f"{size} {'higher' if mean > 0 else 'lower'}" if mean else "the same"
    over = f"on average over {methods:,} methods" if methods > 1 else "for the one method run"
    noun = metric_noun(ranking.board, ranking.metric)
    verb = "are" if ranking.metric == "false_alarms_per_day" else "is"
    change = f"Under kfold, {noun} {verb} {amount} {over}"
    if ranking.board.dataset.is_corpus:
        fair = ranking.other if ranking.board.protocol == "kfold" else ranking.board
        return (
            f"{change}{f', compared with {fair.protocol}' if fair else ''}: it trains on a tested "
            "window's neighbours, and meets no new patient."
        )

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


def _ahead(ranking: Ranking, value: float | None) -> bool:
    baseline = ranking.baseline[ranking.metric]
    if value is None or baseline is None:
        return False
    return direction(ranking.metric) * round(value - baseline, PRECISION) > 0


def clears_baseline(ranking: Ranking) -> bool:
    """Whether the leader's whole interval does. Only for a board that has a score."""
    found = ranking.top[0].scores[ranking.metric]
    return _ahead(ranking, found.low) and _ahead(ranking, found.high)


def warnings(ranking: Ranking) -> list[str]:
    """What must be known before a corpus's board is read."""
    if not ranking.totals:
        return []
    found, metric, scored = [], ranking.metric, ranking.standings.scored
    if scored and ranking.baseline[metric] is not None and not _ahead(ranking, scored[0].score):
        found.append(
            f"No method beats the always-on detector on {metric_noun(ranking.board, metric)}: "
            f"it scores {score(ranking.baseline[metric], metric)} by never ceasing to alarm."
        )
    if (hours := ranking.totals["background_hours"]) < ENOUGH_BACKGROUND_HOURS:
        found.append(
            f"Only {hours:.2g} hours of background were tested, which is too little to estimate "
            "false alarms a day. Event F1 and precision are likely to be lower on days of EEG."
        )
    return found
