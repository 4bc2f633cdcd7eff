"""The segments of a dataset that most methods get wrong."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from django.db.models import Count, Max, Q
from django.db.models.functions import Coalesce

from analysis.data.dataset import natural_key
from analysis.evaluation import protocols
from analysis.evaluation.tasks import Task
from eegportal.datasets.models import Dataset
from eegportal.review.segments import Tally
from eegportal.runs.models import Run, RunQuerySet
from eegportal.ui.tables import Table

MAX_VOTERS = 200
"""Each voter's predictions are read from a file."""

WrongBy = Literal["most", "any"]


def _eligible(dataset: Dataset) -> RunQuerySet:
    fair = [name for name, each in protocols.protocols().items() if not (each.leak or each.prepare)]
    return Run.objects.filter(dataset=dataset, protocol__in=fair).finished().order_by()


def voted_tasks(dataset: Dataset) -> dict[str, int]:
    """Each task's number of method configurations, the largest first."""
    counted = _eligible(dataset).values("task").annotate(n=Count("method_digest", distinct=True))
    return dict(counted.order_by("-n", "task").values_list("task", "n"))


def _voters(dataset: Dataset, task: str) -> list[int]:
    """Each configuration's latest run, under the default protocol if it has one. Newest first."""
    voter = Coalesce(Max("id", filter=Q(protocol=protocols.DEFAULT)), Max("id"))
    found = _eligible(dataset).filter(task=task).values("method_digest").annotate(voter=voter)
    return list(found.order_by("-voter").values_list("voter", flat=True))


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

    @classmethod
    def of(cls, dataset: Dataset, task: str | None = None, wrong_by: WrongBy = "most") -> Self:
        """Without a task, the one on which most methods have run."""
        parsed = Task.parse(task or next(iter(voted_tasks(dataset)), None), dataset.classes)
        ids = _voters(dataset, str(parsed))
        voted: dict[str, Voted] = {}
        runs = Run.objects.filter(id__in=ids[:MAX_VOTERS]).only("predictions_file")
        for run in runs.iterator():
            tally = Tally.of(run.predictions)
            columns = np.column_stack([tally.true, tally.verdicts]).tolist()
            for name, (true, verdict) in zip(tally.names.tolist(), columns, strict=True):
                if name not in voted:
                    voted[name] = Voted(name, true, [0] * len(parsed.classes))
                voted[name].votes[verdict] += 1
        floor = 0.5 if wrong_by == "most" else 0
        hard = [each for each in voted.values() if each.share > floor]
        hard.sort(key=lambda each: (-each.share, -each.wrong, natural_key(each.name)))
        voters = min(len(ids), MAX_VOTERS)
        return cls(dataset, parsed, voters, len(ids) - voters, len(voted), hard)

    def table(self) -> Table:
        classes = self.task.classes
        return Table(
            f"{self.dataset} {self.task} hard segments",
            ["segment", "true", "wrong", "methods", *(f"votes_{name}" for name in classes)],
            [[s.name, classes[s.true], s.wrong, s.methods, *s.votes] for s in self.segments],
        )
