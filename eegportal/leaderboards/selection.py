"""Sorting and filtering a board, in the same words for the page and the API."""

from typing import Literal, TypeAlias

from pydantic import BaseModel, Field

from analysis.detection.report import METRICS as EVENT_METRICS
from analysis.evaluation.metrics import METRICS
from eegportal.leaderboards.boards import Leaderboard
from eegportal.leaderboards.ranking import Ranking
from eegportal.leaderboards.standings import EXTERNAL, NO_PAPER, Entry
from eegportal.ui.text import Text

LABELS = METRICS | EVENT_METRICS
TIME = {"time": "Time"}

Metric: TypeAlias = Literal[(*LABELS,)]  # type: ignore[valid-type]
Sort: TypeAlias = Literal[(*LABELS, *TIME)]  # type: ignore[valid-type]


class Selection(BaseModel):
    sort: Sort | None = Field(
        None,
        description="By default accuracy or event_f1, whose ranks and tests time also has.",
    )
    paper: Text | None = Field(None, description=f"A paper's key, “{NO_PAPER}” or “{EXTERNAL}”.")
    author: Text | None = Field(None, description="A user name.")
    tag: Text | None = None

    def metric(self, board: Leaderboard) -> str:
        return board.metric(None if self.sort in TIME else self.sort, "sort")

    def of(self, ranking: Ranking) -> list[Entry]:
        """The entries to show. A configuration has the authors and tags of all its runs."""
        entries = ranking.entries
        if self.paper:
            entries = [each for each in entries if each.origin == self.paper]
        for lookup, value in (("created_by__username", self.author), ("tags__name", self.tag)):
            if value:
                runs = ranking.board.runs().finished().filter(**{lookup: value})
                digests = set(runs.values_list("method_digest", flat=True))
                entries = [each for each in entries if each.digest in digests]
        if self.sort == "time":  # External runs have none, and come last.
            return sorted(entries, key=lambda each: (each.cost is None, each.cost or 0))
        return entries
