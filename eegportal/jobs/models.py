from contextlib import suppress
from datetime import timedelta
from enum import IntEnum
from typing import ClassVar, Self

from django.conf import settings
from django.core.exceptions import ObjectDoesNotExist
from django.db import models, transaction
from django.db.models.expressions import Combinable
from django.db.models.functions import Now
from django.utils import timezone


class Status(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"


ACTIVE = (Status.QUEUED, Status.RUNNING)


class Priority(models.IntegerChoices):
    """Lower goes first, so that one run does not wait for a batch of hundreds."""

    INTERACTIVE = 0
    BATCH = 1


class Rank(IntEnum):
    """The order of one person's jobs."""

    PREVIEW = 0
    """It goes before other people's too, as someone is waiting for it at a form."""
    SINGLE = 1
    LONG = 2
    """What is left of a single run that has proved long."""
    BATCH = 3


UNHELD = {"lease": None, "lease_expires": None, "worker": "", "process": None}


def lease_expiry() -> Combinable:
    # The database's clock, so that the hosts' clocks need not agree.
    return Now() + timedelta(seconds=settings.LEASE_SECONDS)


class Job(models.Model):
    """A row that is also its own place in the queue. Every change of status is one conditional
    UPDATE, whose row count says who won. A subclass does its work in ``perform(lease)``."""

    is_whole: ClassVar[bool] = True
    """False for a part of another job."""

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    priority = models.PositiveSmallIntegerField(choices=Priority, default=Priority.INTERACTIVE)
    stage = models.CharField(max_length=100, blank=True)
    progress = models.FloatField(default=0)
    error = models.TextField(blank=True)

    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, on_delete=models.PROTECT)
    created_at = models.DateTimeField(default=timezone.now)
    started_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    worker = models.CharField(max_length=255, blank=True)
    process = models.PositiveIntegerField(null=True, blank=True)
    lease = models.UUIDField(null=True, blank=True)
    lease_expires = models.DateTimeField(null=True, blank=True)
    losses = models.PositiveSmallIntegerField(default=0)
    """How often its process died while the rest of the worker lived."""
    interruptions = models.PositiveSmallIntegerField(default=0)
    """How often it lost its whole worker, or the database."""

    class Meta:
        abstract = True
        indexes = [models.Index(fields=["status", "priority", "id"], name="%(class)s_queue")]

    @classmethod
    def ready(cls) -> "models.QuerySet[Self]":
        """Those that a worker may take."""
        return cls._default_manager.filter(status=Status.QUEUED)

    @classmethod
    def ranking(cls) -> Combinable:
        single = models.When(priority=Priority.INTERACTIVE, then=Rank.SINGLE)
        return models.Case(single, default=Rank.BATCH)

    @property
    def ticket(self) -> tuple[str, int]:
        return self._meta.label_lower, self.pk

    @property
    def task_name(self) -> str:
        """What Celery's tools show for it, after ``eegportal.``."""
        return str(self._meta.model_name)

    @property
    def is_active(self) -> bool:
        return self.status in ACTIVE

    def conclude(self) -> None:
        """Clean up, in the transaction in which the job succeeds."""

    def abandon(self) -> None:
        """Clean up after a job that has failed or was cancelled."""

    def row(self) -> "models.QuerySet[Self]":
        return type(self)._default_manager.filter(pk=self.pk)

    def cancel(self) -> bool:
        """Whether the job was still active. Its worker notices within a heartbeat."""
        return self.give_up(Status.CANCELLED, "", models.Q(status__in=ACTIVE))

    def give_up(self, status: Status, error: str, condition: models.Q) -> bool:
        """End the job without a result, if ``condition`` still holds for it."""
        with transaction.atomic():
            ended = (
                self.row()
                .filter(condition)
                .update(
                    status=status, error=error, stage="", lease=None, finished_at=timezone.now()
                )
            )
            with suppress(ObjectDoesNotExist):  # It was deleted, which ended it too.
                self.refresh_from_db()
            if ended:
                self.abandon()
        return bool(ended)


class Turn(models.Model):
    """When a worker last took one of a person's jobs."""

    person = models.OneToOneField(
        settings.AUTH_USER_MODEL, models.CASCADE, primary_key=True, related_name="+"
    )
    taken_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"The turn of {self.person}"


class WorkerQuerySet(models.QuerySet["Worker"]):
    def alive(self) -> Self:
        return self.filter(seen_at__gte=Now() - timedelta(seconds=settings.LEASE_SECONDS))


class Worker(models.Model):
    """A Celery worker, for as long as the command that started it reports that it runs."""

    name = models.CharField(max_length=255, unique=True)
    host = models.CharField(max_length=255)
    processes = models.PositiveIntegerField()
    started_at = models.DateTimeField(default=timezone.now)
    seen_at = models.DateTimeField()

    objects = WorkerQuerySet.as_manager()

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name
