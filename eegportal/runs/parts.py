"""The parts of a long run, as jobs that any worker takes."""

import time
from functools import partial
from typing import TYPE_CHECKING, Self, cast

from django.db import models, transaction
from django.db.models.expressions import Combinable
from django.db.models.functions import Coalesce

from analysis.evaluation.parts import Stage
from eegportal.jobs.lease import Lease
from eegportal.jobs.models import ACTIVE, Job, Priority, Rank, Status
from eegportal.jobs.queue import wake_worker
from eegportal.runs import outlook

if TYPE_CHECKING:
    from eegportal.runs.models import Run


class Part(Job):
    """Some blocks of features, or some folds. It leaves them on the run's shelf.

    The rows last until their run ends. The run is taken up again once none of them is active.
    """

    is_whole = False

    run: "models.ForeignKey[Run, Run]" = models.ForeignKey(
        "runs.Run", models.CASCADE, related_name="parts", db_index=False
    )
    phase = models.CharField(max_length=10)
    """A `Stage`."""
    numbers = models.JSONField()
    size = models.FloatField()
    seconds = models.FloatField(default=0)

    class Meta(Job.Meta):
        indexes = [*Job.Meta.indexes, models.Index(fields=["run", "status"], name="part_of_run")]

    def __str__(self) -> str:
        first, last = self.numbers[0] + 1, self.numbers[-1] + 1
        noun = "fold" if self.phase == "folds" else "feature block"
        which = f"{noun} {first}" if first == last else f"{noun}s {first} to {last}"
        return f"Run {self.run_id}, {which}"

    @classmethod
    def of(cls, run: "Run", phase: Stage, numbers: list[int], size: float) -> Self:
        """In the queue it is as old as its run."""
        same = {name: getattr(run, name) for name in ("created_by_id", "created_at", "priority")}
        return cls(run=run, phase=phase, numbers=numbers, size=size, **same)

    @classmethod
    def ranking(cls) -> Combinable:
        single = models.When(priority=Priority.INTERACTIVE, then=Rank.LONG)
        return models.Case(single, default=Rank.BATCH)

    @property
    def task_name(self) -> str:
        return f"run.{self.phase}"

    def perform(self, lease: Lease) -> None:
        started, stage = time.perf_counter(), cast(Stage, self.phase)
        lease.on_beat = self._tell_of_run

        def report(i: int, done: float) -> None:
            lease.report(work.title(stage, self.numbers[i]), (i + done) / len(self.numbers))

        with self.run.work() as work:
            missing = work.missing(stage, self.numbers)
            for i, number in enumerate(self.numbers):
                if number in missing:
                    work.do(stage, number, partial(report, i))
                    work.save()
            lease.succeed(seconds=time.perf_counter() - started)
        self._tell_of_run()
        wake_worker()  # The run itself may be next.

    @transaction.atomic
    def give_up(self, status: Status, error: str, condition: models.Q) -> bool:
        """The run is locked first, as it is by all others who end it and delete its parts."""
        runs = self._meta.apps.get_model("runs.Run")._default_manager
        runs.select_for_update().filter(pk=self.run_id).exists()
        return super().give_up(status, error, condition)

    def abandon(self) -> None:
        self.run.give_up(Status(self.status), self.error, models.Q(status__in=ACTIVE))

    def _tell_of_run(self) -> None:
        """The oldest of the parts that are running does it for all."""
        parts = Part.objects.filter(run=self.run_id)
        if not parts.filter(status=Status.RUNNING, pk__lt=self.pk).exists():
            unheld = self.run.row().filter(status__in=ACTIVE, lease=None)
            if fields := outlook.of_parts(parts, self.phase):
                began = Coalesce("started_at", models.Value(self.started_at))
                unheld.update(status=Status.RUNNING, started_at=began, **fields)
