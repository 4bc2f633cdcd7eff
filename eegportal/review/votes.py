"""The segments of a dataset that most methods get wrong."""

import sys
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from heapq import nlargest
from typing import Literal

import numpy as np

from analysis.arrays import Array, Ints
from analysis.data.dataset import natural_key
from analysis.evaluation import protocols
from analysis.evaluation.tasks import Task
from eegportal.datasets.models import Dataset
from eegportal.review.segments import Tally
from eegportal.runs.models import BOARD, Run, RunQuerySet
from eegportal.runs.revisions import Place, by_board
from eegportal.ui.tables import Table

MAX_VOTERS = 200
"""Each voter's predictions are read from a file."""

WrongBy = Literal["most", "any"]


@dataclass(frozen=True, eq=False)
class Latest:
    """A board's latest run of each configuration."""

    protocol: str
    runs: dict[str, int]


def _latest(finished: RunQuerySet) -> dict[Place, Latest]:
    found: dict[tuple[object, ...], dict[str, int]] = defaultdict(dict)
    for row in sorted(finished.values_list("pk", "method_digest", *BOARD)):
        found[row[2:]][sys.intern(row[1])] = row[0]
    places = {Place._make(place): runs for place, runs in found.items()}
    return {place: Latest(place.protocol, runs) for place, runs in places.items()}


@lru_cache(maxsize=256)
def _voters(*boards: Latest) -> tuple[int, list[int]]:
    """How many configurations a task has, and the runs of the newest `MAX_VOTERS`: the latest of
    each, under the default protocol if it has one."""
    preferred: dict[str, int] = {}
    others: dict[str, int] = {}
    for board in boards:
        latest = preferred if board.protocol == protocols.DEFAULT else others
        latest.update({key: pk for key, pk in board.runs.items() if pk > latest.get(key, 0)})
    voters = others | preferred
    return len(voters), nlargest(MAX_VOTERS, voters.values())


class Electorate:
    """The runs that vote on each task of a dataset."""

    def __init__(self, dataset: Dataset) -> None:
        known = protocols.protocols()
        fair = [name for name, each in known.items() if not (each.leak or each.prepare)]
        boards = defaultdict(list)
        for place, latest in by_board(_latest, [dataset], protocol__in=fair).items():
            boards[place.task].append(latest)
        self.dataset, self._voters = dataset, {task: _voters(*boards[task]) for task in boards}
        self.tasks = sorted(boards, key=lambda task: (-self._voters[task][0], task))
        """The one with the most method configurations first."""

    def hard_segments(self, task: str | None, wrong_by: WrongBy) -> "HardSegments":
        """Without a task, the one on which most methods have run."""
        parsed = Task.parse(task or next(iter(self.tasks), None), self.dataset.classes)
        configurations, ids = self._voters.get(str(parsed), (0, []))
        files = Run.objects.filter(id__in=ids).values_list("predictions_file", flat=True)
        voted = _count(tuple(files), len(parsed.classes))
        floor = 0.5 if wrong_by == "most" else 0
        hard = [each for each in voted if each.share > floor]
        left_out = configurations - len(ids)
        return HardSegments(self.dataset, parsed, len(ids), left_out, len(voted), hard)


@lru_cache(maxsize=8)
def _count(files: tuple[str, ...], classes: int) -> list["Voted"]:
    """Every tested segment, the hardest first."""
    totals: dict[Roll, Ints] = {}
    for roll, verdicts in map(_ballot, files):
        if roll not in totals:
            totals[roll] = np.zeros((len(verdicts), classes), dtype=int)
        totals[roll][np.arange(len(verdicts)), verdicts] += 1
    voted: dict[str, Voted] = {}
    for roll, table in totals.items():
        for (name, true), votes in zip(roll.segments, table.tolist(), strict=True):
            if earlier := voted.get(name):
                true, votes = earlier.true, np.add(earlier.votes, votes).tolist()
            voted[name] = Voted(name, true, votes)
    return sorted(voted.values(), key=lambda e: (-e.share, -e.wrong, natural_key(e.name)))


@dataclass(frozen=True, eq=False)
class Roll:
    """Segments, each with its true class. Runs that tested the same ones share a roll."""

    segments: tuple[tuple[str, int], ...]


_roll = lru_cache(maxsize=16)(Roll)


@lru_cache(maxsize=5 * MAX_VOTERS)
def _ballot(file: str) -> tuple[Roll, Array]:
    """A run's verdict on each segment of its roll, mostly in a byte."""
    tally = Tally.of(Run(predictions_file=file).predictions)
    roll = _roll(tuple(zip(tally.names.tolist(), tally.true.tolist(), strict=True)))
    return roll, tally.verdicts.astype(np.min_scalar_type(tally.called.shape[1]))


@dataclass(frozen=True)
class Voted:
    name: str
    true: int
    votes: list[int]
    """For each class, from the methods that tested the segment."""

    @property
    def methods(self) -> int:
        return sum(self.votes)

    @property
    def wrong(self) -> int:
        return self.methods - self.votes[self.true]

    @property
    def share(self) -> float:
        return self.wrong / self.methods


@dataclass(frozen=True)
class HardSegments:
    dataset: Dataset
    task: Task
    voters: int
    left_out: int
    """Configurations beyond the newest `MAX_VOTERS`."""
    tested: int
    segments: list[Voted]

    @staticmethod
    def of(dataset: Dataset, task: str | None = None, wrong_by: WrongBy = "most") -> "HardSegments":
        return Electorate(dataset).hard_segments(task, wrong_by)

    def table(self) -> Table:
        classes = self.task.classes
        return Table(
            f"{self.dataset} {self.task} hard segments",
            ["segment", "true", "wrong", "methods", *(f"votes_{name}" for name in classes)],
            [[s.name, classes[s.true], s.wrong, s.methods, *s.votes] for s in self.segments],
        )
