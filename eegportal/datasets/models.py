import hashlib
import uuid
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Self

from django.conf import settings
from django.db import IntegrityError, models, transaction
from django.db.models.expressions import Combinable
from django.urls import reverse
from django.utils import timezone

from analysis.data import corpus_files
from analysis.data import dataset as arrays
from analysis.data.corpus import Corpus
from analysis.errors import InputError
from analysis.readers import parse
from analysis.readers.corpus import ParsedCorpus
from analysis.readers.files.containers import open_files
from analysis.readers.folders import bonn
from analysis.readers.parsed import Parsed, Question
from analysis.readers.recordings.layout import is_recording
from analysis.readers.tables import uci
from eegportal.accounts.models import User
from eegportal.datasets import contents, files, server_folders, uploads
from eegportal.datasets.choices import Choices
from eegportal.datasets.preview import corpus_preview_of, preview_of, settings_of
from eegportal.jobs import storage
from eegportal.jobs.lease import Lease, LeaseLost
from eegportal.jobs.models import Job, Rank


def grouping_of(data: arrays.Dataset) -> str:
    """A digest of which segments share a subject or a recording, whatever those are called.

    It is empty if the data names neither.
    """
    numbered = []
    for column in (data.subjects, data.recordings):
        numbers = {"": 0}
        numbered.append([numbers.setdefault(each, len(numbers)) for each in column.tolist()])
    return hashlib.sha256(str(numbered).encode()).hexdigest() if any(map(any, numbered)) else ""


class DatasetQuerySet(models.QuerySet["Dataset"]):
    def listed(self) -> Self:
        return self.filter(same_as=None).exclude(status=Dataset.Status.FAILED)

    def ready(self) -> Self:
        return self.filter(status=Dataset.Status.READY, same_as=None)

    def holding(self, digest: str, grouping: str) -> "Dataset | None":
        """The dataset to which such data would add nothing."""
        alike = self.filter(digest=digest).order_by("grouping", "id")
        return (alike.filter(grouping=grouping) if grouping else alike).first()

    def resolve(self, pk: int) -> "Dataset | None":
        """The dataset that an id stands for: the first copy, if its data was uploaded twice."""
        found = self.filter(pk=pk).first()
        return found and (found.same_as or found)


class Dataset(models.Model):
    """Segments, or a corpus of whole recordings. Neither changes once it is imported."""

    class Kind(models.TextChoices):
        SEGMENTS = "segments"
        RECORDINGS = "recordings"

    class Status(models.TextChoices):
        IMPORTING = "importing"
        READY = "ready"
        FAILED = "failed"

    name = models.CharField(max_length=200)
    kind = models.CharField(max_length=10, choices=Kind, default=Kind.SEGMENTS)
    description = models.TextField(blank=True)
    citation = models.TextField(blank=True)
    synthetic = models.BooleanField(default=False)
    status = models.CharField(max_length=10, choices=Status, default=Status.IMPORTING)
    error = models.TextField(blank=True)
    same_as = models.ForeignKey("self", null=True, blank=True, on_delete=models.CASCADE)

    key = models.UUIDField(default=uuid.uuid4, editable=False)
    digest = models.CharField(max_length=64, blank=True)
    grouping = models.CharField(max_length=64, blank=True)
    sampling_rate = models.FloatField(null=True, blank=True)
    segments = models.PositiveIntegerField(null=True, blank=True)
    samples = models.PositiveIntegerField(null=True, blank=True)
    class_sizes = models.JSONField(default=list)  # Pairs, as PostgreSQL reorders an object's keys.
    ignored = models.JSONField(default=list)
    notes = models.JSONField(default=list)
    audit = models.JSONField(default=dict)
    contents = models.JSONField(default=dict)
    """Of a corpus: its subjects' and channels' names, hours, recordings and seizures."""
    preparation = models.JSONField(default=dict)
    """The montage and filters of its import, as `Preparation` names them."""

    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, on_delete=models.PROTECT)
    created_at = models.DateTimeField(default=timezone.now)

    objects = DatasetQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["digest", "grouping"],
                condition=~models.Q(digest=""),
                name="one_dataset_a_content",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("datasets:detail", args=[self.pk])

    def editable_by(self, user: User) -> bool:
        return user.can_edit(self.created_by_id)

    def regrouped(self) -> DatasetQuerySet:
        """The other datasets with these segments. They differ in subjects or recordings."""
        return Dataset.objects.ready().filter(digest=self.digest).exclude(pk=self.pk)

    @property
    def classes(self) -> dict[str, int]:
        return dict(self.class_sizes)

    @property
    def has_bonn_sets(self) -> bool:
        return self.digest == bonn.DIGEST or any(uci.SETS_NOTE in note for note in self.notes)

    def class_label(self, name: str) -> str:
        """A class of the dataset or of a task, for people: “E: seizure”."""
        meaning = bonn.meaning(name)
        return f"{name}: {meaning}" if meaning and self.has_bonn_sets else name

    @property
    def class_labels(self) -> list[str]:
        return [self.class_label(name) for name in self.classes]

    def task_label(self, task: str) -> str:
        """A task, for people: “AB-CD-E: healthy, between seizures, seizure”."""
        meanings = [bonn.meaning(name) for name in task.split("-")]
        if not (all(meanings) and self.has_bonn_sets):
            return task
        return f"{task}: {'all five sets' if len(meanings) == 5 else ', '.join(meanings)}"

    @property
    def folder(self) -> str:
        return f"datasets/{self.key}"

    @property
    def features_folder(self) -> str:
        return f"features/{self.key}"

    @property
    def file_names(self) -> list[str]:
        """What it has in the storage, once it is ready."""
        names = (
            corpus_files.file_names(self.contents["recordings"]) if self.is_corpus else files.NAMES
        )
        return [f"{self.folder}/{name}" for name in names]

    def remember_key(self) -> None:
        """Call it before the folder can come to exist without this row referring to it."""
        KnownKey.objects.get_or_create(key=self.key)

    def load(self) -> arrays.Dataset:
        """The segments. Their samples are read from disk only as they are used."""
        if self.is_corpus:
            raise InputError(
                f"“{self}” holds whole recordings, and this needs segments.", "dataset"
            )
        return files.load(self.folder, self.sampling_rate, self.digest)

    @property
    def is_corpus(self) -> bool:
        return self.kind == self.Kind.RECORDINGS

    def corpus(self) -> Corpus:
        """The recordings. Their samples are fetched only as they are used."""
        return files.load_corpus(self.folder)

    def describe(self, data: arrays.Dataset | Corpus) -> None:
        self.status = self.Status.READY
        self.digest, self.sampling_rate = data.digest, data.sampling_rate
        if isinstance(data, Corpus):
            self.kind, self.preparation = self.Kind.RECORDINGS, asdict(data.preparation)
            self.contents = contents.totals(data)
            return
        self.grouping = grouping_of(data)
        self.segments, self.samples = len(data), data.samples
        self.class_sizes = list(data.classes.items())
        self.audit = data.audit.summary(data.labels)

    def publish(self, data: arrays.Dataset | Corpus) -> None:
        """Make ready a dataset whose files are saved, or point it to an earlier copy."""
        self.describe(data)
        earlier = Dataset.objects.holding(self.digest, self.grouping)
        if earlier is None:
            try:
                with transaction.atomic():
                    self.save()
                return
            except IntegrityError:  # Another import of the same data has just ended.
                earlier = Dataset.objects.get(digest=self.digest, grouping=self.grouping)
        self.same_as, self.digest = earlier, ""
        self.save()
        transaction.on_commit(partial(storage.delete_folder, self.folder))


class KnownKey(models.Model):
    """The key of a folder that this database made. It tells a leftover, which may be removed, from
    another installation's EEG."""

    key = models.UUIDField(primary_key=True)

    def __str__(self) -> str:
        return str(self.key)


class Import(Job):
    """Reading files: into a preview, any number of times, and once into a dataset."""

    dataset = models.OneToOneField(Dataset, on_delete=models.CASCADE, related_name="import_job")
    key = models.UUIDField(default=uuid.uuid4, editable=False)
    source = models.TextField(blank=True)
    """The folder on the server that is read in place of an upload. It is never changed."""
    file_count = models.PositiveIntegerField(default=0)
    size = models.PositiveBigIntegerField(default=0)

    reviewed = models.BooleanField(default=False)
    """Someone will look at the outcome, so an error keeps the files."""
    confirmed = models.BooleanField(default=True)
    prefers_corpus = models.BooleanField(default=False)
    """Recordings are kept whole, unless a layout or one channel is chosen."""
    options = models.JSONField(default=dict)
    class_names = models.JSONField(default=dict)

    settings = models.JSONField(default=dict)
    preview = models.JSONField(null=True, blank=True)
    error_field = models.CharField(max_length=100, blank=True)

    def __str__(self) -> str:
        return f"Import {self.pk}"

    @classmethod
    def ranking(cls) -> Combinable:
        return models.Case(
            models.When(confirmed=False, then=Rank.PREVIEW), default=super().ranking()
        )

    @property
    def task_name(self) -> str:
        return "import" if self.confirmed else "import.preview"

    @property
    def folder(self) -> str:
        return f"uploads/{self.key}"

    @property
    def noun(self) -> str:
        return "import" if self.source else "upload"

    @property
    def choices(self) -> Choices:
        return Choices.of(self.options, self.class_names)

    @property
    def step(self) -> str:
        if not self.is_active:
            return "review"
        return "storing" if self.confirmed else "previewing"

    def perform(self, lease: Lease) -> None:
        held = self._held()
        held.update(preview=None)
        try:
            paths = self._paths()
            read = self._read_corpus if self._is_corpus(paths) else self._read_segments
            read(paths, lease)
        except InputError as error:
            asked = settings_of(error.settings) if isinstance(error, Question) else {}
            known = held.values_list("settings", flat=True).first() or {}
            held.update(error_field=error.field or "", settings=known | asked)
            raise

    def _held(self) -> models.QuerySet[Self]:
        return self.row().filter(lease=self.lease)

    def _paths(self) -> list[Path]:
        if not self.source:
            return uploads.roots(self.folder)
        # Checked at each reading, as the setting and the links may have changed since the last.
        source = server_folders.locate(self.source)
        file_count, size = server_folders.measure(source)
        self.row().update(file_count=file_count, size=size)
        return [source]

    def _is_corpus(self, paths: list[Path]) -> bool:
        options = self.choices.options
        if options.layout or options.channel or self.class_names or not self.prefers_corpus:
            return self.choices.continuous
        with open_files(paths, streamed=True) as found:
            return any(map(is_recording, found))

    def _read_segments(self, paths: list[Path], lease: Lease) -> None:
        choices, share = self.choices, 0.6 if self.confirmed else 1
        found = parse(paths, choices.options, lambda done: lease.report("Reading", share * done))
        if self.reviewed:
            self._held().update(preview=preview_of(found), settings=settings_of(found.settings))
        if not self.confirmed:
            lease.succeed()
            return
        found = choices.rename(found)
        data = found.dataset().with_audit(
            lambda done: lease.report("Looking for duplicates and siblings", 0.6 + 0.3 * done)
        )
        lease.report("Storing", 0.9)
        with files.removed_on_error(folder := self._new_folder()):
            files.save(folder, data)
            self._publish(found, data, lease)
        storage.delete_folder(self.folder)

    def _read_corpus(self, paths: list[Path], lease: Lease) -> None:
        lease.report("Reading headers and annotations", 0)
        with self.choices.opened(paths) as found:
            if self.reviewed:
                self._held().update(
                    preview=corpus_preview_of(found), settings=settings_of(found.settings)
                )
            if not self.confirmed:
                lease.succeed()
                return
            with files.removed_on_error(folder := self._new_folder()):
                stored = files.save_corpus(folder, found, partial(lease.report, "Storing"))
                self._publish(found, stored, lease)
        storage.delete_folder(self.folder)

    def _new_folder(self) -> str:
        """One for each attempt, as a cancelled one may still be writing with other options."""
        dataset, key = self.dataset, uuid.uuid4()
        dataset.remember_key()
        if not Dataset.objects.filter(pk=dataset.pk, import_job__lease=self.lease).update(key=key):
            raise LeaseLost
        storage.delete_folder(dataset.folder)
        dataset.key = key
        dataset.remember_key()
        return dataset.folder

    @transaction.atomic
    def _publish(
        self, found: Parsed | ParsedCorpus, data: arrays.Dataset | Corpus, lease: Lease
    ) -> None:
        lease.succeed(preview=None)
        dataset = self.dataset
        dataset.refresh_from_db()
        dataset.description = dataset.description or found.description
        dataset.citation = dataset.citation or found.citation
        dataset.ignored, dataset.notes = found.ignored, found.notes
        if isinstance(found, Parsed):
            dataset.preparation = self.choices.preparation(found)
        dataset.publish(data)

    def abandon(self) -> None:
        if self.reviewed:
            storage.delete_folder(self.dataset.folder)
        else:
            field = f"{self.error_field}: " if self.error_field else ""
            self.fail_dataset(f"{field}{self.error}" or "Cancelled.")

    def fail_dataset(self, error: str) -> None:
        """End the import for good. Only the cause is kept."""
        dataset = self.dataset
        dataset.status, dataset.error = Dataset.Status.FAILED, error
        dataset.save(update_fields=["status", "error"])
        self.row().update(preview=None, settings={})
        storage.delete_folder(self.folder)
        storage.delete_folder(dataset.folder)
