from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import models, transaction
from django.db.models import Avg, Case, Count, F, Q, When
from django.dispatch import receiver
from django.urls import reverse
from django.utils import timezone

from eegportal.accounts.models import User
from eegportal.datasets.models import Dataset
from eegportal.jobs.models import ACTIVE, Status
from eegportal.runs.models import Run, RunQuerySet, deleting

NAME_LENGTH = 200


@dataclass(frozen=True)
class Tally:
    """How many of a sweep's runs are in each state."""

    runs: int = 0
    reused: int = 0
    queued: int = 0
    running: int = 0
    succeeded: int = 0
    failed: int = 0
    cancelled: int = 0
    progress: float = 1

    @property
    def new(self) -> int:
        return self.runs - self.reused

    @property
    def active(self) -> int:
        return self.queued + self.running


class Sweep(models.Model):
    """Methods × tasks × a grid of parameters, on one dataset, protocol and seed."""

    name = models.CharField(max_length=NAME_LENGTH)
    dataset = models.ForeignKey(Dataset, on_delete=models.PROTECT, related_name="sweeps")
    protocol = models.CharField(max_length=40)
    seed = models.PositiveIntegerField()
    train_on = models.ForeignKey(Dataset, models.PROTECT, null=True, blank=True, related_name="+")
    methods = models.JSONField()
    tasks = models.JSONField()
    axes = models.JSONField()
    """Pairs of a key and its values, because PostgreSQL would reorder an object's keys."""
    typed = models.JSONField()
    """Each parameter's values as the form takes them, with their ranges still short."""
    nested = models.BooleanField(default=False)
    """Whether each method chooses among the grid's settings inside each training fold."""
    deleted_runs = models.PositiveIntegerField(default=0)

    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, on_delete=models.PROTECT)
    created_at = models.DateTimeField(default=timezone.now)
    cancelled_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Sweep {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("sweeps:detail", args=[self.pk])

    @property
    def board(self) -> dict[str, Any]:
        """What its boards share, as a query."""
        shared = {"dataset": self.dataset_id, "protocol": self.protocol, "seed": self.seed}
        return shared | ({"train_on": self.train_on_id} if self.train_on_id else {})

    @property
    def grid(self) -> dict[str, list[object]]:
        return dict(self.axes)

    @property
    def varied(self) -> dict[str, list[object]]:
        """The parameters in which its runs differ."""
        return {} if self.nested else self.grid

    @cached_property
    def tally(self) -> Tally:
        return tallied([self])[0].tally

    @property
    def status(self) -> Status:
        tally = self.tally
        if self.cancelled_at:
            return Status.CANCELLED
        if tally.active:
            return Status.QUEUED if tally.queued == tally.runs else Status.RUNNING
        if tally.failed:
            return Status.FAILED
        return Status.CANCELLED if tally.cancelled else Status.SUCCEEDED

    @property
    def is_active(self) -> bool:
        return self.status in ACTIVE

    @property
    def progress(self) -> float:
        return self.tally.progress

    @property
    def stage(self) -> str:
        return f"{self.tally.runs - self.tally.active:,} of {self.tally.runs:,} done"

    @property
    def can_cancel(self) -> bool:
        """Even a cancelled sweep can, once no other sweep needs the runs that it spared."""
        return self.is_active or (self.tally.active > 0 and self._unshared_runs().exists())

    def runs_on_its_boards(self) -> RunQuerySet:
        """Whoever made them, unless they are archived."""
        return Run.objects.filter(
            dataset=self.dataset_id,
            protocol=self.protocol,
            seed=self.seed,
            train_on=self.train_on_id,
            task__in=self.tasks,
            archived=False,
        )

    @cached_property
    def outdated(self) -> int:
        """How many of its new runs had a result already. Only other code makes it pass one over."""
        new = self.trials.filter(reused=False).values_list("run__task", "run__method_digest")
        earlier = self.runs_on_its_boards().filter(
            status=Status.SUCCEEDED,
            finished_at__lt=self.created_at,
            method_digest__in=new.values("run__method_digest"),
        )
        return len(set(new) & set(earlier.values_list("task", "method_digest")))

    def _unshared_runs(self) -> RunQuerySet:
        own = self.trials.filter(reused=False).values("run")
        needed = Trial.objects.filter(run__in=own, sweep__cancelled_at=None).exclude(sweep=self)
        return Run.objects.filter(pk__in=own, status__in=ACTIVE).exclude(
            pk__in=needed.values("run")
        )

    def editable_by(self, user: User) -> bool:
        return user.can_edit(self.created_by_id)

    def cancel(self, user: User) -> bool:
        """Stop the runs that it queued and no other sweep needs. False if it had ended."""
        if not self.editable_by(user):
            raise PermissionDenied(f"Only {self.created_by} or an admin can cancel this sweep.")
        with transaction.atomic():
            take_turn(self.dataset_id)
            self.refresh_from_db()
            tallied([self])
            if not self.can_cancel:
                return False
            self._unshared_runs().cancel()
            self.cancelled_at = self.cancelled_at or timezone.now()
            self.save(update_fields=["cancelled_at"])
        tallied([self])
        return True


class Trial(models.Model):
    """One method, at one setting, on one task. Trials that come to the same thing share a run."""

    sweep = models.ForeignKey(Sweep, on_delete=models.CASCADE, related_name="trials")
    run = models.ForeignKey(Run, on_delete=models.PROTECT, related_name="trials")
    method_slug = models.CharField(max_length=100)
    method_name = models.CharField(max_length=200)
    """The name of the method before the setting changed it."""
    paper = models.CharField(max_length=40, blank=True)
    setting = models.JSONField()
    reused = models.BooleanField()
    """Whether the run was there before the sweep."""

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Trial {self.pk}"


@receiver(deleting)
def _let_go(runs: RunQuerySet, **kwargs: Any) -> None:
    """A sweep counts the runs that it loses, and goes with its last."""
    trials = Trial.objects.filter(run__in=runs)
    lost = dict(trials.values_list("sweep").annotate(Count("run", distinct=True)))
    trials.delete()
    for pk, count in lost.items():
        Sweep.objects.filter(pk=pk).update(deleted_runs=F("deleted_runs") + count)
    Sweep.objects.filter(pk__in=lost, trials=None).delete()


def take_turn(dataset_id: int) -> None:
    """Until the transaction ends, no other sweep on this dataset starts or is cancelled. Two would
    else queue the same run, or one would cancel a run that the other has just come to need."""
    Dataset.objects.select_for_update(no_key=True).only("pk").get(pk=dataset_id)


def tallied(sweeps: Iterable[Sweep]) -> list[Sweep]:
    """The sweeps, each with a fresh `tally`, in one query."""
    sweeps = list(sweeps)

    def runs(**conditions: object) -> Count:
        return Count("run", distinct=True, filter=Q(**conditions))

    rows = (
        Trial.objects.filter(sweep__in=sweeps)
        .values("sweep")
        .annotate(
            runs=runs(),
            old=runs(reused=True),
            progress=Avg(Case(When(run__status__in=ACTIVE, then="run__progress"), default=1.0)),
            **{status: runs(run__status=status) for status in Status.values},
        )
    )
    by_sweep = {row["sweep"]: dict(row) for row in rows}
    for sweep in sweeps:
        row = by_sweep[sweep.pk]
        counts = {status: row[status] for status in Status.values}
        sweep.tally = Tally(row["runs"], row["old"], progress=row["progress"], **counts)
    return sweeps
