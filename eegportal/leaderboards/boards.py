"""Boards, and the runs that count on them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from django.db.models import Count, Min, QuerySet

from analysis.detection import protocols as corpus_protocols
from analysis.detection import report
from analysis.detection.experiment import TASK
from analysis.errors import InputError
from analysis.evaluation import protocols
from analysis.evaluation.tasks import Task
from eegportal.datasets.models import Dataset
from eegportal.runs.models import CODE, DeletedRun, Run, RunQuerySet, metrics_for, with_uploads
from eegportal.runs.scores import Score

CONFIGURATION = ("method_digest", "dataset", "task", "protocol", "seed", "train_on")
"""A method on a board."""
COUNTERPARTS = {"grouped": "kfold", "kfold": "grouped"}


def direction(metric: str) -> int:
    """The sign that makes a higher score the better one."""
    return -1 if metric in report.LOWER_IS_BETTER else 1


def counted(runs: RunQuerySet) -> RunQuerySet:
    """Each configuration's first result on each board, under the code that ran it last."""
    return firsts(current(runs.finished()))


def current(finished: RunQuerySet) -> RunQuerySet:
    """The results from the code that made their configuration's latest on its board.
    Only the reports of configurations that ran more than once are read."""
    ours = finished.filter(external=False).order_by()
    counts = ours.values_list(*CONFIGURATION).annotate(n=Count("id")).filter(n__gt=1)
    rows = ours.filter(method_digest__in={digest for digest, *_ in counts})
    rows, made = rows.order_by("finished_at", "id"), defaultdict(list)
    for pk, code, *configuration in rows.values_list("pk", CODE, *CONFIGURATION):
        made[*configuration].append((pk, code))
    superseded = {pk for each in made.values() for pk, code in each if code != each[-1][1]}
    return finished.exclude(id__in=superseded).order_by()


def firsts(runs: RunQuerySet) -> RunQuerySet:
    """The earliest of each configuration on each board."""
    found = runs.values(*CONFIGURATION).annotate(first=Min("id"))
    return Run.objects.filter(id__in=found.values("first")).order_by("id")


@dataclass(frozen=True)
class Result:
    run: Run
    scores: dict[str, Score[float]]
    """Only those that are defined. A delay in very few subjects has no limits."""


def results(ids: Iterable[int]) -> dict[int, Result]:
    return {
        run.pk: Result(
            run,
            {
                name: Score(name, value, *run.intervals.get(name) or (None, None))
                for name, value in (run.metrics or {}).items()
                if value is not None
            },
        )
        for run in with_uploads(Run.objects.for_lists().in_bulk(list(ids)).values())
    }


@dataclass(frozen=True)
class Leaderboard:
    """Only runs that share all of these, and so their folds, are ranked together."""

    dataset: Dataset
    task: str
    protocol: str
    seed: int
    train_on: Dataset | None = None
    """The other corpus, under ``transfer``."""

    @classmethod
    def of(
        cls,
        dataset: Dataset,
        task: str | None,
        protocol: str | None,
        seed: int = 0,
        train_on: Dataset | None = None,
    ) -> Self:
        """The board that these words mean, with the defaults of a submission."""
        if dataset.status != Dataset.Status.READY:
            raise InputError(f"“{dataset}” has not been imported.", "dataset")
        if dataset.is_corpus:
            return cls._of_corpus(dataset, task, protocol, seed, train_on)
        if train_on:
            raise InputError("Only whole recordings can be trained on another corpus.", "train_on")
        chosen = protocols.protocol(protocol or protocols.DEFAULT)
        return cls(dataset, str(Task.parse(task, dataset.classes)), chosen.name, seed)

    @classmethod
    def _of_corpus(
        cls,
        dataset: Dataset,
        task: str | None,
        protocol: str | None,
        seed: int,
        train_on: Dataset | None,
    ) -> Self:
        """Under ``transfer``, the corpus trained on is by default the first that ever was."""
        if task and task != TASK:
            raise InputError(f"Whole recordings have one task, “{TASK}”.", "task")
        if train_on and (not train_on.is_corpus or train_on == dataset):
            raise InputError(f"“{train_on}” is not another corpus of recordings.", "train_on")
        chosen = corpus_protocols.protocol(protocol, transfers=train_on is not None)
        if chosen is corpus_protocols.TRANSFER and train_on is None:
            sources = Dataset.objects.filter(transfers__dataset=dataset, transfers__seed=seed)
            train_on = sources.order_by("transfers__id").first()
        return cls(dataset, TASK, chosen.name, seed, train_on)

    @property
    def address(self) -> dict[str, Any]:
        """What names it in a query."""
        parts = {"task": self.task, "protocol": self.protocol, "seed": self.seed}
        other = {"train_on": self.train_on.pk} if self.train_on else {}
        return {"dataset": self.dataset.pk, **parts, **other}

    @property
    def synthetic(self) -> bool:
        return any(each and each.synthetic for each in (self.dataset, self.train_on))

    @property
    def metrics(self) -> Mapping[str, str]:
        """Their labels, by name. The first ranks the board."""
        return metrics_for(self.dataset.kind)

    def metric(self, name: str | None, field: str = "metric") -> str:
        if name and name not in self.metrics:
            known = ", ".join(self.metrics)
            raise InputError(f"This board has no {name}. Choose from: {known}.", field)
        return name or next(iter(self.metrics))

    @property
    def rules(self) -> protocols.Protocol | corpus_protocols.Protocol:
        if self.dataset.is_corpus:
            return corpus_protocols.protocol(self.protocol)
        return protocols.protocol(self.protocol)

    @property
    def leak(self) -> str:
        return self.rules.leak

    @property
    def counterpart(self) -> Self | None:
        """The `kfold` board of a `grouped` one, and the reverse. On a corpus, `loso` serves too."""
        other = COUNTERPARTS.get(self.protocol)
        if self.dataset.is_corpus and self.protocol == "loso":
            other = "kfold"
        elif self.dataset.is_corpus and self.protocol == "kfold":
            used = replace(self, protocol="grouped").runs().finished().exists()
            other = "grouped" if used else "loso"
        return replace(self, protocol=other) if other else None

    @property
    def _place(self) -> dict[str, Any]:
        return {part: value for part, value in self.address.items() if part != "task"}

    def runs_on_any_task(self) -> RunQuerySet:
        return Run.objects.filter(**self._place)

    def runs(self) -> RunQuerySet:
        return self.runs_on_any_task().filter(task=self.task)

    def deleted_on_any_task(self) -> QuerySet[DeletedRun]:
        return DeletedRun.objects.filter(**self._place)

    def deleted(self) -> QuerySet[DeletedRun]:
        return self.deleted_on_any_task().filter(task=self.task)
