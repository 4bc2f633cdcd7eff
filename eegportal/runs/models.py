from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cached_property, partial
from operator import attrgetter
from typing import Any, Self, cast
from uuid import UUID

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import models, transaction
from django.db.models.functions import Coalesce
from django.dispatch import Signal
from django.urls import reverse
from django.utils import timezone

from analysis.detection import experiment as detection
from analysis.detection import protocols as corpus_protocols
from analysis.detection.detections import Detections
from analysis.detection.report import METRICS as EVENT_METRICS
from analysis.evaluation.experiment import Board, Result, SegmentExperiment
from analysis.evaluation.metrics import METRICS
from analysis.evaluation.parts import Experiment, Work
from analysis.evaluation.predictions import Predictions
from analysis.evaluation.protocols import Protocol, protocols
from analysis.methods.method import Method, digest_of
from eegportal.accounts.models import User
from eegportal.datasets.models import Dataset
from eegportal.jobs import storage, turns
from eegportal.jobs.lease import Lease, LeaseLost
from eegportal.jobs.models import ACTIVE, Job, Status
from eegportal.runs.feature_cache import RunCache
from eegportal.runs.outlook import TimeLeft
from eegportal.runs.parts import Part
from eegportal.runs.search import SearchTextField
from eegportal.runs.sharing import share
from eegportal.runs.shelf import Shelf

NAME_LENGTH = 200
TAG_LENGTH = 50
COMMENT_LENGTH = 5000
LISTED = (
    *("id", "name", "starred", "archived", "external", "status", "stage", "progress", "error"),
    *("dataset_id", "dataset__name", "dataset__digest", "dataset__synthetic", "dataset__notes"),
    *("task", "protocol", "seed", "classes"),
    *("method_slug", "method_name", "method_digest", "paper"),
    *("dataset__kind", "train_on_id", *EVENT_METRICS),
    *(*METRICS, "confusion", "seconds", "created_by__username"),
    *("created_at", "started_at", "finished_at"),
)
BOARD = ("dataset", "protocol", "seed", "task")
EQUAL = ("dataset_id", "train_on_id", "task", "protocol", "seed", "method_digest")
CODE = "stored_report__content__code"
"""The lookup of a run's code fingerprint. It is null for a run that recorded none."""

deleting = Signal()
"""Sent with ``runs`` that are about to go, so that the apps above can let go of them."""


def protocols_for(kind: str) -> Mapping[str, Protocol | corpus_protocols.Protocol]:
    """Those that a kind of dataset has."""
    return corpus_protocols.PROTOCOLS if kind == Dataset.Kind.RECORDINGS else protocols()


def leak_of(kind: str, protocol: str) -> str:
    found = protocols_for(kind).get(protocol)
    return found.leak if found else ""


def metrics_for(kind: str) -> Mapping[str, str]:
    """Their titles, by name. The first ranks a board."""
    return EVENT_METRICS if kind == Dataset.Kind.RECORDINGS else METRICS


def metrics_of(kind: str, column: Callable[[str], Any]) -> dict[str, float | None] | None:
    found = {name: column(name) for name in metrics_for(kind)}
    return found if any(value is not None for value in found.values()) else None


class RunQuerySet(models.QuerySet["Run"]):
    def for_lists(self) -> Self:
        """Without the columns that no list shows."""
        more = ("intervals", "cost", "predictions_file", "lease", "outlook")
        return self.select_related("dataset", "created_by").only(*LISTED, *more)

    def finished(self) -> Self:
        """Those with a result on show."""
        return self.filter(status=Status.SUCCEEDED, archived=False)

    @transaction.atomic
    def cancel(self) -> int:
        """As `Job.cancel` does for one. Returns how many were active."""
        ids = list(self.filter(status__in=ACTIVE).ids())
        count = Run.objects.filter(pk__in=ids, status__in=ACTIVE).update(
            status=Status.CANCELLED, stage="", lease=None, finished_at=timezone.now()
        )
        Part.objects.filter(run__in=ids).delete()
        return count

    def ids(self) -> "models.QuerySet[Run, int]":
        """Paging these, and then fetching only a page's runs, spares sorting whole rows."""
        return self.values_list("pk", flat=True)


class Run(Job):
    """One method on one board. It keeps a copy of the method, so that no later edit changes it."""

    name = models.CharField(max_length=NAME_LENGTH, blank=True)
    starred = models.BooleanField(default=False)
    archived = models.BooleanField(default=False)

    dataset = models.ForeignKey(Dataset, models.PROTECT, related_name="runs", db_index=False)
    task = models.TextField()
    protocol = models.CharField(max_length=40)
    seed = models.PositiveIntegerField()
    train_on = models.ForeignKey(
        Dataset, models.PROTECT, null=True, blank=True, related_name="transfers"
    )
    """The other corpus, under the protocol ``transfer``. It is then a part of the board."""
    classes = models.JSONField()

    method_slug = models.CharField(max_length=100)
    method_name = models.CharField(max_length=200)
    paper = models.CharField(max_length=40, blank=True)
    definition = models.JSONField()
    method_digest = models.CharField(max_length=64)
    external = models.BooleanField(default=False)
    """Its predictions were uploaded, so it has no definition, features or compute time."""
    description = models.TextField(blank=True)
    """What the uploader says of the model."""
    search_text = SearchTextField(blank=True, editable=False)

    accuracy = models.FloatField(null=True, blank=True, db_index=True)
    balanced_accuracy = models.FloatField(null=True, blank=True, db_index=True)
    macro_f1 = models.FloatField(null=True, blank=True, db_index=True)
    kappa = models.FloatField(null=True, blank=True, db_index=True)
    auc = models.FloatField(null=True, blank=True, db_index=True)
    event_f1 = models.FloatField(null=True, blank=True, db_index=True)
    event_sensitivity = models.FloatField(null=True, blank=True)
    event_precision = models.FloatField(null=True, blank=True)
    false_alarms_per_day = models.FloatField(null=True, blank=True)
    median_delay = models.FloatField(null=True, blank=True)
    sample_f1 = models.FloatField(null=True, blank=True)
    intervals = models.JSONField(default=dict)
    confusion = models.JSONField(null=True, blank=True)
    seconds = models.FloatField(null=True, blank=True, db_index=True)
    cost = models.FloatField(null=True, blank=True)
    """The seconds that it would take with no features in the cache."""
    predictions_file = models.CharField(max_length=100, blank=True)
    outlook = models.JSONField(null=True, blank=True)
    """The latest estimate of the time left."""

    objects = RunQuerySet.as_manager()

    class Meta(Job.Meta):
        ordering = ["-id"]
        indexes = [
            *Job.Meta.indexes,
            # Counts and menus come from these alone, without reading any run.
            models.Index(fields=[*BOARD, "status", "archived", "paper", "id"], name="run_board"),
            models.Index(fields=[*BOARD[:3], "method_digest"], name="run_configuration"),
            models.Index(fields=["method_slug", "archived", "starred"], name="run_list"),
            models.Index(fields=["status"], condition=models.Q(archived=False), name="run_status"),
            # A search, and PostgreSQL's sorting by a score, read this in place of the runs.
            models.Index(
                fields=[
                    *("id", "archived", "dataset", "status", "search_text"),
                    *(METRICS | EVENT_METRICS),
                    "seconds",
                ],
                name="run_search",
            ),
        ]

    def __str__(self) -> str:
        return f"Run {self.pk}"

    @property
    def class_labels(self) -> list[str]:
        return [self.dataset.class_label(name) for name in self.classes]

    def get_absolute_url(self) -> str:
        return reverse("runs:detail", args=[self.pk])

    def editable_by(self, user: User) -> bool:
        return user.can_edit(self.created_by_id)

    @property
    def leak(self) -> str:
        """How its protocol lets test labels reach the method. Empty if it does not."""
        return leak_of(self.dataset.kind, self.protocol)

    @property
    def title(self) -> str:
        return self.name or self.method_name

    @property
    def label(self) -> str:
        """The title, for sentences and charts, which have no room for a badge."""
        return f"{self.title} (external)" if self.external else self.title

    @cached_property
    def tag_names(self) -> list[str]:
        return list(self.tags.values_list("name", flat=True)) if self.pk else []

    @cached_property
    def uploads(self) -> list[int]:
        """The ids of all uploads under its name to its board, even deleted ones, oldest first."""
        return with_uploads([self])[0].uploads

    @property
    def upload_number(self) -> int | None:
        return self.uploads.index(self.pk) + 1 if self.external else None

    @property
    def metrics(self) -> dict[str, float | None] | None:
        return metrics_of(self.dataset.kind, partial(getattr, self))

    @property
    def report(self) -> dict[str, Any]:
        """Empty until the run has succeeded."""
        return self.stored_report.content if hasattr(self, "stored_report") else {}

    @cached_property
    def predictions(self) -> Predictions:
        with default_storage.open(self.predictions_file) as file:
            return Predictions.load(file)

    def detections(self, names: Collection[str] | None = None, windows: bool = True) -> Detections:
        """What a run on a corpus has in place of `predictions`, for all recordings or for some."""
        with storage.local_path(self.predictions_file).open("rb") as file:
            return Detections.load(file, names, windows)

    @staticmethod
    def attempt_file(pk: int, lease: UUID | None) -> str:
        """Named by the lease, so that a worker that has lost it cannot replace the winner's."""
        return f"predictions/{pk}-{lease}.npz"

    @classmethod
    def ready(cls) -> "models.QuerySet[Run]":
        """A run that was shared out is taken up again when its parts have ended."""
        parts = Part.objects.filter(run=models.OuterRef("pk"))
        return cls._default_manager.filter(
            models.Q(status=Status.QUEUED) | models.Exists(parts),
            ~models.Exists(parts.filter(status__in=ACTIVE)),
            status__in=ACTIVE,
            lease=None,
        )

    @property
    def is_shared_out(self) -> bool:
        return self.status == Status.RUNNING and self.lease is None

    @property
    def place_in_queue(self) -> int | None:
        return turns.places().get(self.ticket) if self.status == Status.QUEUED else None

    @property
    def time_left(self) -> TimeLeft | None:
        return TimeLeft.of(self.outlook) if self.status == Status.RUNNING else None

    def work(self) -> Work[Any]:
        method = Method.of(**self.definition)
        cache = RunCache(method, self.dataset, self.train_on)
        experiment: Experiment[Any]
        if self.dataset.is_corpus:
            other = self.train_on.corpus() if self.train_on else None
            corpus = self.dataset.corpus()
            planned = detection.CorpusBoard.plan(corpus, self.protocol, self.seed, other)
            experiment = detection.CorpusExperiment(method, planned, cache)
        else:
            board = Board.plan(self.dataset.load(), self.task, self.protocol, self.seed)
            experiment = SegmentExperiment(method, board, cache)
        key = f"{self.shelf_name}_{digest_of([method.digest, experiment.code])}"
        return Work(experiment, Shelf(cache, key))

    @property
    def shelf_name(self) -> str:
        """How its shelf's key begins, whatever the code."""
        return digest_of(list(attrgetter(*EQUAL)(self)))

    @classmethod
    def with_shelves(cls) -> "models.QuerySet[Run]":
        """Those under way, and those that stopped short and that no equal run has since ended."""
        same = {name: models.OuterRef(name) for name in EQUAL if name != "train_on_id"}
        runs = cls.objects.alias(trained=Coalesce("train_on_id", "dataset_id"))
        finished = runs.filter(
            status=Status.SUCCEEDED,
            finished_at__gt=models.OuterRef("finished_at"),
            trained=Coalesce(models.OuterRef("train_on_id"), models.OuterRef("dataset_id")),
            **same,
        )
        return cls.objects.exclude(status=Status.SUCCEEDED).exclude(models.Exists(finished))

    def conclude(self) -> None:
        self.parts.all().delete()

    abandon = conclude

    def perform(self, lease: Lease) -> None:
        with self.work() as work:
            if (result := share(self, work, lease)) is None:
                return
        record = result.predictions if isinstance(result, Result) else result.detections
        name = self.attempt_file(self.pk, self.lease)
        with storage.writing(name) as file:
            record.save(file)
        try:
            report = Report(run=self, content=result.report)
            lease.succeed(report, predictions_file=name, **result_fields(result))
        except LeaseLost:
            default_storage.delete(name)
            raise
        cast(Shelf, work.shelf).clear()


class Report(models.Model):
    """All that a run measured. Stored apart, because it is twenty times the size of the rest, and
    SQLite would read it in every search of the runs."""

    run = models.OneToOneField(Run, models.CASCADE, primary_key=True, related_name="stored_report")
    content = models.JSONField()

    def __str__(self) -> str:
        return f"Report {self.pk}"


class DeletedRun(models.Model):
    """What a board keeps of a run that was deleted, under the run's own id."""

    COPIED = (
        *("id", "dataset_id", "task", "protocol", "seed", "external", "status", "accuracy"),
        *("method_slug", "method_name", "method_digest", "created_by_id", "created_at"),
        *("train_on_id", "event_f1"),
    )

    id = models.BigIntegerField(primary_key=True)
    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="+", db_index=False)
    task = models.TextField()
    protocol = models.CharField(max_length=40)
    seed = models.PositiveIntegerField()

    method_slug = models.CharField(max_length=100)
    method_name = models.CharField(max_length=200)
    method_digest = models.CharField(max_length=64)
    external = models.BooleanField()
    status = models.CharField(max_length=10, choices=Status)
    accuracy = models.FloatField(null=True, blank=True)
    event_f1 = models.FloatField(null=True, blank=True)
    train_on = models.ForeignKey(Dataset, models.CASCADE, null=True, blank=True, related_name="+")

    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created_at = models.DateTimeField()
    deleted_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    deleted_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(fields=BOARD, name="deleted_run_board")]

    def __str__(self) -> str:
        return f"Deleted run {self.pk}"

    @classmethod
    def of(cls, run: Run, user: User) -> Self:
        return cls(deleted_by=user, **{name: getattr(run, name) for name in cls.COPIED})


class Tag(models.Model):
    run = models.ForeignKey(Run, on_delete=models.CASCADE, related_name="tags")
    name = models.CharField(max_length=TAG_LENGTH, db_index=True)

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["run", "name"], name="one_tag_a_name")]

    def __str__(self) -> str:
        return self.name


class Comment(models.Model):
    run = models.ForeignKey(Run, on_delete=models.CASCADE, related_name="comments")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, on_delete=models.PROTECT)
    text = models.TextField()
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Comment {self.pk}"

    def editable_by(self, user: User) -> bool:
        return user.can_edit(self.author_id)


def tag_names(ids: Iterable[int]) -> dict[int, list[str]]:
    """By run, in one query. Prefetching would build a query set for every run."""
    names: dict[int, list[str]] = {pk: [] for pk in ids}
    for pk, name in Tag.objects.filter(run__in=list(names)).values_list("run", "name"):
        names[pk].append(name)
    return names


def with_uploads(runs: Iterable[Run]) -> list[Run]:
    """In one query, or in none if no run is external."""
    runs = list(runs)
    same: tuple[str, ...] = ("dataset_id", "protocol", "seed", "task", "method_digest")
    external = [run for run in runs if run.external]
    near = {f"{name}__in": {getattr(run, name) for run in external} for name in same}
    found, same = defaultdict(list), (*same, "train_on_id")  # It may be null, which IN cannot find.
    if external:
        kept = Run.objects.filter(**near).order_by().values_list("pk", *same)
        deleted = DeletedRun.objects.filter(**near).order_by().values_list("pk", *same)
        for pk, *key in sorted(kept.union(deleted)):
            found[*key].append(pk)
    for run in runs:
        run.uploads = found[attrgetter(*same)(run)] if run.external else []
    return runs


def score_fields(result: Result | detection.Result) -> dict[str, Any]:
    report = result.report
    return {
        **report["metrics"],
        "confusion": report.get("confusion"),
        "intervals": report["intervals"],
    }


def result_fields(result: Result | detection.Result) -> dict[str, Any]:
    timings, cost = result.report["timings"], result.report["cost"]
    return score_fields(result) | {"seconds": sum(timings.values()), "cost": cost}
