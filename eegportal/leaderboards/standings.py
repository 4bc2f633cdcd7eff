"""A board's configurations in order, and which of them could be the best.

A live board asks every second, and a finished run's scores never change. So the standings are kept
until another run succeeds, or one is archived, restored or deleted.
"""

from collections import Counter
from functools import cached_property, lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np

from analysis.arrays import Floats
from analysis.evaluation.predictions import Predictions
from analysis.evaluation.significance import (
    FEWEST_GROUPS,
    against_best,
    enough_groups,
    group_contributions,
)
from eegportal.jobs.models import Status
from eegportal.leaderboards import subjects
from eegportal.leaderboards.boards import Leaderboard, current, direction, firsts
from eegportal.leaderboards.deletions import tally
from eegportal.runs.models import Run, RunQuerySet
from eegportal.runs.revisions import Revision

PRECISION = 12
"""Scores that agree to this many decimals differ only by the order of their sums."""

NO_PAPER = "none"
EXTERNAL = "external"


class Entry(NamedTuple):
    """As much of a run as sorting, filtering and testing need."""

    pk: int
    digest: str
    paper: str
    score: float | None
    cost: float | None
    predictions_file: str
    external: bool

    @property
    def origin(self) -> str:
        return EXTERNAL if self.external else self.paper or NO_PAPER


class Standings:
    """Shared between requests, so nothing here may be changed."""

    def __init__(self, board: Leaderboard, metric: str, revision: Revision) -> None:
        self._metric, self._leaks = metric, bool(board.leak)
        self._by_subject = board.dataset.is_corpus
        deleted = list(board.deleted().values_list("method_digest", "external"))
        self.deleted = Counter(digest for digest, _ in deleted)
        """By configuration, how many runs were deleted."""
        self.deletions = tally(board.deleted()) if deleted else []
        uploads = _succeeded(board).filter(external=True).count()
        self.uploads = uploads + sum(upload for _, upload in deleted)

        # Archived as the revision has it, which is the key under which this is kept.
        runs = current(_succeeded(board).exclude(pk__in=revision.archived))
        self.authors = set(runs.values_list("created_by", flat=True).distinct())
        columns = ("pk", "method_digest", "paper", metric, "cost", "predictions_file", "external")
        counted = map(Entry._make, firsts(runs).values_list(*columns))
        self.by_digest = {each.digest: each for each in counted}
        self.entries = sorted(self.by_digest.values(), key=lambda each: -self._merit(each))
        """Best first, and of equals the earliest. Those with no score come last."""
        self.scored = [each for each in self.entries if each.score is not None]
        self.origins = {each.origin for each in self.entries}

    @cached_property
    def ranks(self) -> dict[int, int]:
        """By run. Equal scores share a rank, and a protocol that leaks gives none."""
        places: dict[float, int] = {}
        return {
            each.pk: places.setdefault(self._merit(each), place)
            for place, each in enumerate([] if self._leaks else self.scored, start=1)
        }

    @cached_property
    def p_values(self) -> dict[int, float]:
        """By run, for being the best, adjusted for all its rivals. The leader has none."""
        if len(self.ranks) < 2:
            return {}
        tested = self.scored
        if self._by_subject:
            # A mean of a few subjects, where others have many, would look surer than it is.
            counts = (~np.isnan(self._subjects)).sum(axis=1)
            fit = counts >= min(FEWEST_GROUPS, self._subjects.shape[1])
            if not fit[0]:
                return {}
            tested = list(compress(tested, fit))
            parts = direction(self._metric) * subjects.contributions(self._subjects[fit])
        else:
            parts = np.array([_contributions(e.predictions_file, self._metric) for e in tested])
        p_values = against_best(parts).tolist()
        return {each.pk: p for each, p in zip(tested[1:], p_values[1:], strict=True)}

    @cached_property
    def _subjects(self) -> Floats:
        return subjects.values([each.pk for each in self.scored], self._metric)

    def _merit(self, entry: Entry) -> float:
        if entry.score is None:
            return -np.inf
        return direction(self._metric) * round(entry.score, PRECISION)

    @property
    def groups(self) -> int:
        """How many the leader's score rests on. Only for a board that has a score."""
        if self._by_subject:
            return int((~np.isnan(self._subjects[0])).sum())
        return len(_contributions(self.entries[0].predictions_file, self._metric))

    @property
    def too_few_groups(self) -> bool:
        return bool(self.scored) and not enough_groups(self.groups)


_kept = lru_cache(maxsize=16)(Standings)


def standings(board: Leaderboard, metric: str) -> Standings:
    runs = _succeeded(board)
    archived = frozenset(runs.filter(archived=True).values_list("pk", flat=True))
    revision = Revision(board.dataset.key, board.deleted().count(), runs.count(), archived)
    return _kept(board, metric, revision)


@lru_cache(maxsize=4)
def predictions(file: str) -> Predictions:
    return Run(predictions_file=file).predictions


@lru_cache(maxsize=2**14)
def _contributions(file: str, metric: str) -> Floats:
    return group_contributions(predictions(file), metric)


def _succeeded(board: Leaderboard) -> RunQuerySet:
    return board.runs().filter(status=Status.SUCCEEDED).order_by()
