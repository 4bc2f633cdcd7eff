"""Which method is best, whether its lead is real, and how far that can be trusted."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from uuid import UUID

from analysis.evaluation.significance import ALPHA, FEWEST_GROUPS
from eegportal.datasets.models import Dataset
from eegportal.leaderboards.findings import metric_noun
from eegportal.leaderboards.ranking import Ranking, Row
from eegportal.ui.templatetags.ui import score

MAX_NAMED = 4
UNNAMED_PATIENTS = (
    "The data does not name its patients, so one may be in both training and test folds. "
    "These intervals are too narrow for new patients."
)
ONE_SIDED = {
    "event_sensitivity": "Sensitivity alone favours a detector that always alarms.",
    "event_precision": "Precision alone favours a detector that rarely alarms.",
    "false_alarms_per_day": "False alarms alone favour a detector that never alarms.",
    "median_delay": "Delay counts only the seizures that a method finds, which differ by method.",
}


@dataclass(frozen=True)
class Verdict:
    """In parts for the page, and as a string for the API. Only a ranked board has the parts."""

    ranking: Ranking

    @property
    def leader(self) -> Row:
        return self.ranking.top[0]

    @property
    def figure(self) -> str:
        metric = self.ranking.metric
        noun = metric_noun(self.ranking.board, metric)
        return f"{score(self.leader.scores[metric].value, metric)} {noun}"

    @property
    def rivals(self) -> int:
        return len(self.ranking.standings.scored) - 1

    @property
    def standing(self) -> str:
        if not self.rivals:
            return "has"
        return "shares the lead with" if self.ranking.top[1].rank == 1 else "leads with"

    @cached_property
    def tied(self) -> list[int]:
        """The runs that no test puts behind the leader. None if it could part no two."""
        if self.ranking.standings.too_few_groups:
            return []
        rivals, p_values = self.ranking.standings.scored[1:], self.ranking.p_values
        return [each.pk for each in rivals if p_values.get(each.pk, 1) >= ALPHA]

    @cached_property
    def named(self) -> list[Row]:
        first = self.tied[:MAX_NAMED]
        return self.ranking.rows([each for each in self.ranking.entries if each.pk in first])

    @property
    def unnamed(self) -> int:
        return len(self.tied[MAX_NAMED:])

    @property
    def units(self) -> str:
        return "subjects" if self.ranking.board.dataset.is_corpus else "groups"

    @property
    def outcome(self) -> str:
        if not self.rivals:
            return "Nothing to compare yet"
        if self.ranking.standings.too_few_groups:
            return f"Too few {self.units} to tell"
        return "Too close to call" if self.tied else "The lead is real"

    @property
    def reason(self) -> str:
        standings, rivals, tied = self.ranking.standings, self.rivals, len(self.tied)
        if not rivals:
            done = "has this score" if len(standings.entries) > 1 else "has finished"
            return f"No other method {done} on this board."
        if standings.too_few_groups and self.ranking.board.dataset.is_corpus:
            return (
                f"No gap, however large, can be told from chance with fewer than {FEWEST_GROUPS} "
                f"subjects, and the leader's score rests on {standings.groups}."
            )
        if standings.too_few_groups:
            return (
                f"No gap, however large, can be told from chance with fewer than {FEWEST_GROUPS} "
                f"groups of related segments, and this board has {standings.groups}."
            )
        every = {1: "The other method", 2: "Both other methods"}.get(
            rivals, f"All {rivals:,} other methods"
        )
        if not tied:
            return f"{every} {'is' if rivals == 1 else 'are'} behind by more than chance."
        some = every if tied == rivals else f"{tied:,} of the {rivals:,} other methods"
        return f"{some} could be the best instead."

    @property
    def caveat(self) -> str:
        dataset = self.ranking.board.dataset
        if dataset.is_corpus:
            return ONE_SIDED.get(self.ranking.metric, "")
        named = dataset.grouping and _names_patients(dataset, dataset.key)
        return "" if named else UNNAMED_PATIENTS

    def __str__(self) -> str:
        if not self.ranking.entries:
            return "No run has finished on this board."
        if self.ranking.board.leak:
            return (
                "No method is ranked here, because this protocol lets test labels reach the method."
            )
        if not self.ranking.standings.scored:
            return "No run on this board has this score."
        text = (
            f"{_quoted(self.leader)} {self.standing} {self.figure}. {self.outcome}. {self.reason}"
        )
        if not self.tied:
            return text
        more = f" and {self.unnamed:,} more" if self.unnamed else ""
        return f"{text} Tied for the lead: {', '.join(map(_quoted, self.named))}{more}."


def _quoted(row: Row) -> str:
    external = " (external)" if row.run.external else ""
    earlier = " (earlier definition)" if row.earlier_definition else ""
    return f"“{row.run.title}”{external}{earlier}"


@lru_cache(maxsize=64)
def _names_patients(dataset: Dataset, key: UUID) -> bool:
    return bool((dataset.load().subjects != "").all())
