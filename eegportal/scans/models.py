import uuid
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import numpy as np
from django.core.files.storage import default_storage
from django.db import models, transaction
from django.db.models.signals import post_delete
from django.dispatch import receiver
from django.urls import reverse

from analysis.arrays import Floats
from analysis.data.corpus import Preparation
from analysis.detection import scoring
from analysis.detection.detector import Detector, seizure_class
from analysis.detection.events import MIN_DURATION, THRESHOLD, Event, Rule, as_tsv
from analysis.detection.signal import Signal
from analysis.evaluation.experiment import code_fingerprint
from analysis.evaluation.protocols import protocol
from analysis.evaluation.tasks import Task
from eegportal.accounts.models import User
from eegportal.jobs import storage
from eegportal.jobs.lease import Lease, LeaseLost
from eegportal.jobs.models import ACTIVE, Job, Status
from eegportal.runs.feature_cache import FeatureCache
from eegportal.runs.models import NAME_LENGTH, Run
from eegportal.runs.replay import method_of
from eegportal.ui.tables import spreadsheet_cell


@dataclass(frozen=True)
class Findings:
    rule: Rule
    events: list[Event]
    scoring: scoring.Scoring | None


class Scan(Job):
    """A run's method over one channel. Of the recording, only that channel's samples are kept."""

    name = models.CharField(max_length=NAME_LENGTH)
    run = models.ForeignKey(Run, on_delete=models.CASCADE, related_name="scans")
    seizure_class = models.TextField()
    threshold = models.FloatField(default=THRESHOLD)
    min_duration = models.FloatField(default=MIN_DURATION)

    key = models.UUIDField(default=uuid.uuid4, editable=False)
    channel = models.CharField(max_length=40)
    unit = models.CharField(max_length=20, blank=True)
    exact_rate = models.TextField()
    """Hz, as a fraction."""
    stretches = models.JSONField()
    reference = models.JSONField(null=True, blank=True)
    notes = models.JSONField(default=list)

    report = models.JSONField(default=dict)
    scores_file = models.CharField(max_length=100, blank=True)

    class Meta(Job.Meta):
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Scan {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("scans:detail", args=[self.pk])

    def editable_by(self, user: User) -> bool:
        return user.can_edit(self.created_by_id)

    @property
    def folder(self) -> str:
        return f"scans/{self.key}"

    @property
    def signal_file(self) -> str:
        return f"{self.folder}/signal.f32"

    @property
    def attempt_file(self) -> str:
        """Named by the lease, so that a worker that has lost it cannot replace the winner's."""
        return f"{self.folder}/{self.lease}.npy"

    @property
    def files(self) -> list[str]:
        if self.status == Status.SUCCEEDED:
            return [self.signal_file, self.scores_file]
        return [self.signal_file] if self.is_active else []

    @property
    def sampling_rate(self) -> float:
        return float(Fraction(self.exact_rate))

    @property
    def duration(self) -> float:
        """Seconds from the first sample to the end, gaps included."""
        onset, samples = self.stretches[-1]
        return onset + samples / self.sampling_rate

    @property
    def warnings(self) -> list[str]:
        return self.report.get("warnings", []) + self.notes

    @cached_property
    def signal(self) -> Signal:
        path = storage.local_path(self.signal_file)
        return Signal(path, Fraction(self.exact_rate), self.stretches)

    @cached_property
    def scores(self) -> Floats:
        return np.load(storage.local_path(self.scores_file))

    def findings(
        self, threshold: float | None = None, min_duration: float | None = None
    ) -> Findings:
        """From the stored scores. What is not given is as the scan was submitted."""
        rule = Rule(
            self.threshold if threshold is None else threshold,
            self.min_duration if min_duration is None else min_duration,
        )
        events = rule.events(self.scores)
        if self.reference is None:
            return Findings(rule, events, None)
        recorded = sum(samples for _, samples in self.stretches) / self.sampling_rate
        reference = [(start, end) for start, end in self.reference]
        return Findings(rule, events, scoring.score(events, reference, self.duration, recorded))

    def events_tsv(self, findings: Findings) -> str:
        return as_tsv(findings.events, spreadsheet_cell(self.channel), self.duration)

    def perform(self, lease: Lease) -> None:
        detector = detector_of(self.run, self.seizure_class)
        scanned = detector.scan(self.signal, FeatureCache(self.run.dataset), lease.report)
        code = code_fingerprint(detector.method, protocol(self.run.protocol))
        if self.run.report.get("code") != code:
            scanned.report["warnings"].append(
                f"The code or a library has changed since run {self.run_id}, so its scores may "
                "not describe the model that made this scan."
            )
        name = self.attempt_file
        with storage.writing(name) as file:
            np.save(file, scanned.scores)
        try:
            lease.succeed(scores_file=name, report=scanned.report)
        except LeaseLost:
            default_storage.delete(name)
            if not self.row().filter(status__in=[*ACTIVE, Status.SUCCEEDED]).exists():
                self.abandon()
            raise

    def abandon(self) -> None:
        transaction.on_commit(partial(storage.delete_folder, self.folder))


@receiver(post_delete, sender=Scan)
def _delete_files(instance: Scan, **kwargs: Any) -> None:
    """A signal, as scans also go with their run or dataset, whose apps know nothing of them."""
    instance.abandon()


def detector_of(run: Run, seizure: str = "") -> Detector:
    data = run.dataset.load()
    task = Task.parse(run.task, data.classes)
    filters = Preparation(**run.dataset.preparation)
    return Detector(method_of(run), data, task, seizure_class(task, seizure), run.seed, filters)
