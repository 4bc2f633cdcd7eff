"""Boards, and the runs that count on them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

from django.db.models import Count, Min, QuerySet

from analysis.errors import InputError
from analysis.evaluation import protocols
from analysis.evaluation.tasks import Task
from eegportal.datasets.models import Dataset
from eegportal.runs.models import CODE, DeletedRun, Run, RunQuerySet, with_uploads
from eegportal.runs.scores import Score

COUNTERPARTS = {"grouped": "kfold", "kfold": "grouped"}


def counted(runs: RunQuerySet) -> RunQuerySet:
    """Each configuration's first result on each task, under the code that ran it last."""
    return firsts(current(runs.finished()))


def current(finished: RunQuerySet) -> RunQuerySet:
    """Of results on one dataset, protocol and seed, those from the code that made their
    configuration's latest. Only the reports of configurations that ran more than once are read."""
    ours = finished.filter(external=False).order_by()
    counts = ours.values_list("task", "method_digest").annotate(n=Count("id")).filter(n__gt=1)
    rows = ours.filter(method_digest__in={digest for _, digest, _ in counts})
    rows, made = rows.order_by("finished_at", "id"), defaultdict(list)
    for pk, code, *configuration in rows.values_list("pk", CODE, "task", "method_digest"):
        made[*configuration].append((pk, code))
    superseded = {pk for each in made.values() for pk, code in each if code != each[-1][1]}
    return finished.exclude(id__in=superseded).order_by()


def firsts(runs: RunQuerySet) -> RunQuerySet:
    """The earliest of each configuration on each task."""
    found = runs.values("task", "method_digest").annotate(first=Min("id"))
    return Run.objects.filter(id__in=found.values("first")).order_by("id")


@dataclass(frozen=True)
class Result:
    run: Run
    scores: dict[str, Score[float]]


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
