"""A board's rows: its standings, with the runs as they are now."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import F

from analysis.evaluation.metrics import majority_baseline
from analysis.evaluation.significance import ALPHA
from eegportal.leaderboards.boards import Leaderboard, Result, results
from eegportal.leaderboards.definitions import of_earlier_presets
from eegportal.leaderboards.standings import Entry, standings
from eegportal.runs.models import Report, Run
from eegportal.runs.scores import Score

TOTALS = ("recordings", "hours", "background_hours", "seizures")


@dataclass(frozen=True)
class Row(Result):
    rank: int | None
    p_value: float | None
    """For being the best, adjusted. None for the leader and where there was no test."""
    counterpart: Score[float] | None
    """The same configuration's score on the board's counterpart."""
    deleted: int
    """How many of the configuration's runs on the board were deleted."""
    earlier_definition: bool
    """Whether its preset has been redefined since."""

    @property
    def tied_with_leader(self) -> bool | None:
        if self.rank == 1:
            return True
        return None if self.p_value is None else self.p_value >= ALPHA


class Ranking:
    """All of a board's configurations by one metric. No filter reaches this far."""

    def __init__(self, board: Leaderboard, metric: str) -> None:
        self.board, self.metric = board, metric
        self.standings = standings(board, metric)
        self.entries, self.p_values = self.standings.entries, self.standings.p_values
        self.other = other = board.counterpart
        self.counterpart = standings(other, metric) if other else None
        self.counterparts = self.counterpart.by_digest if self.counterpart else {}
        """By configuration, the results on the board's counterpart."""

    @cached_property
    def top(self) -> list[Row]:
        """The leader and the runner-up, as far as they exist."""
        return self.rows(self.entries[:2])

    @cached_property
    def baseline(self) -> dict[str, float | None]:
        """The scores of always answering with the largest class, or of always alarming."""
        if self.board.dataset.is_corpus:
            return dict(self._report.get("baseline", {}))
        return dict(majority_baseline(self.top[0].run.confusion)) if self.entries else {}

    @cached_property
    def _report(self) -> dict[str, Any]:
        """Of a corpus's first run, for what the board alone decides."""
        if not (self.entries and self.board.dataset.is_corpus):
            return {}
        parts = {name: F(f"content__{name}") for name in ("baseline", "totals", "untested")}
        return dict(Report.objects.values(**parts).get(pk=self.entries[0].pk))

    @property
    def totals(self) -> dict[str, float]:
        """How much of a corpus is tested."""
        found = self._report.get("totals", {})
        return {name: found[name] for name in TOTALS if name in found}

    @property
    def untested(self) -> list[dict[str, str]]:
        """Subjects, each with its name and the reason."""
        return self._report.get("untested") or []

    def fingerprint(self, entries: Sequence[Entry]) -> str:
        """All that can change in the `rows` of these entries."""
        names = Run.objects.filter(pk__in=[each.pk for each in entries]).values_list("pk", "name")
        ranks, p_values, others = self.standings.ranks, self.p_values, self.counterparts
        rows = [
            (pk, ranks.get(pk), p_values.get(pk), others.get(digest)) for pk, digest, *_ in entries
        ]
        attempts = (self.standings.uploads, self.standings.deleted.total())
        whole = (self.board.dataset.key, self.metric, attempts, bool(others))
        return repr((whole, self.entries[:1], rows, list(names)))

    def rows(self, entries: Sequence[Entry]) -> list[Row]:
        others = {
            each.pk: self.counterparts[each.digest].pk
            for each in entries
            if each.digest in self.counterparts
        }
        found = results([*(each.pk for each in entries), *others.values()])
        earlier = of_earlier_presets(found[each.pk].run for each in entries)
        return [
            Row(
                found[pk].run,
                found[pk].scores,
                self.standings.ranks.get(pk),
                self.p_values.get(pk),
                found[others[pk]].scores.get(self.metric) if pk in others else None,
                self.standings.deleted[digest],
                pk in earlier,
            )
            for pk, digest, *_ in entries
        ]
