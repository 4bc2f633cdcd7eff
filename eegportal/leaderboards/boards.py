"""Boards, and the runs that count on them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

from django.db.models import Min, QuerySet

from analysis.errors import InputError
from analysis.evaluation import protocols
from analysis.evaluation.tasks import Task
from eegportal.datasets.models import Dataset
from eegportal.jobs.models import Status
from eegportal.runs.code import superseded
from eegportal.runs.models import DeletedRun, Run, RunQuerySet, with_uploads

COUNTERPARTS = {"grouped": "kfold", "kfold": "grouped"}


def finished(runs: RunQuerySet) -> RunQuerySet:
    return runs.filter(status=Status.SUCCEEDED, archived=False).order_by()


def counted(runs: RunQuerySet) -> RunQuerySet:
    """Each configuration's first result on each task, under the code that ran it last."""
    current = finished(runs).exclude(id__in=superseded(runs))
    firsts = current.values("task", "method_digest").annotate(first=Min("id"))
    return Run.objects.filter(id__in=firsts.values("first")).order_by("id")


@dataclass(frozen=True)
class Score:
    metric: str
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Result:
    run: Run
    scores: dict[str, Score]


def results(ids: Iterable[int]) -> dict[int, Result]:
    return {
        run.pk: Result(
            run,
            {
                name: Score(name, value, *run.intervals[name])
                for name, value in (run.metrics or {}).items()
                if value is not None
            },
        )
        for run in with_uploads(Run.objects.for_lists().in_bulk(list(ids)).values())
    }


@dataclass(frozen=True)
class Leaderboard:
    """Only runs that share all four of these, and so their folds, are ranked together."""

    dataset: Dataset
    task: str
    protocol: str
    seed: int

    @classmethod
    def of(cls, dataset: Dataset, task: str | None, protocol: str | None, seed: int = 0) -> Self:
        """The board that these words mean, with the defaults of a submission."""
        if dataset.status != Dataset.Status.READY:
            raise InputError(f"“{dataset}” has not been imported.", "dataset")
        chosen = protocols.protocol(protocol or protocols.DEFAULT)
        return cls(dataset, str(Task.parse(task, dataset.classes)), chosen.name, seed)

    @property
    def leak(self) -> str:
        return protocols.protocol(self.protocol).leak

    @property
    def counterpart(self) -> Self | None:
        """The `kfold` board of a `grouped` one, and the reverse."""
        other = COUNTERPARTS.get(self.protocol)
        return replace(self, protocol=other) if other else None

    def runs_on_any_task(self) -> RunQuerySet:
        return Run.objects.filter(dataset=self.dataset, protocol=self.protocol, seed=self.seed)

    def runs(self) -> RunQuerySet:
        return self.runs_on_any_task().filter(task=self.task)

    def deleted_on_any_task(self) -> QuerySet[DeletedRun]:
        return DeletedRun.objects.filter(
            dataset=self.dataset, protocol=self.protocol, seed=self.seed
        )

    def deleted(self) -> QuerySet[DeletedRun]:
        return self.deleted_on_any_task().filter(task=self.task)
