import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from pathlib import Path
from typing import Any, cast

import numpy as np
from django.core.files.storage import default_storage
from django.db import models, transaction
from django.db.models.signals import post_delete
from django.dispatch import receiver
from django.urls import reverse

from analysis.arrays import Array, Floats
from analysis.data.corpus import Preparation, Recording
from analysis.detection import experiment, scoring
from analysis.detection.corpus_detector import SEIZURE, CorpusDetector
from analysis.detection.detections import Detected
from analysis.detection.detector import Detector, Scanned, seizure_class
from analysis.detection.events import MIN_DURATION, THRESHOLD, Event, Rule, as_tsv
from analysis.detection.protocols import Piece
from analysis.detection.signal import Signal
from analysis.errors import InputError
from analysis.evaluation.conducting import Progress
from analysis.evaluation.experiment import code_fingerprint
from analysis.evaluation.protocols import protocol
from analysis.evaluation.tasks import Task
from analysis.methods.extraction import Cache
from eegportal.accounts.models import User
from eegportal.jobs import storage
from eegportal.jobs.lease import Lease, LeaseLost
from eegportal.jobs.models import ACTIVE, Job, Status
from eegportal.runs.feature_cache import FeatureCache
from eegportal.runs.models import NAME_LENGTH, Run
from eegportal.runs.replay import method_of
from eegportal.ui.tables import spreadsheet_cell

MOSTLY_ON = 0.75


@dataclass(frozen=True)
class Findings:
    rule: Rule
    events: list[Event]
    scoring: scoring.Scoring | None


class Scan(Job):
    """A run's method over one channel or a montage. Of the file, only those samples are kept."""

    name = models.CharField(max_length=NAME_LENGTH)
    run = models.ForeignKey(Run, on_delete=models.CASCADE, related_name="scans")
    seizure_class = models.TextField()
    threshold = models.FloatField(default=THRESHOLD, null=True, blank=True)
    """Null until it is chosen, where the training is to choose it."""
    min_duration = models.FloatField(default=MIN_DURATION)

    key = models.UUIDField(default=uuid.uuid4, editable=False)
    channel = models.CharField(max_length=40)
    channels = models.JSONField(default=list)
    """The montage of a scan by a corpus run, which has no ``channel``."""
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
    def recorded(self) -> float:
        """Seconds, without the gaps."""
        return sum(samples for _, samples in self.stretches) / self.sampling_rate

    @property
    def warnings(self) -> list[str]:
        return self.report.get("warnings", []) + self.notes

    @property
    def scanned_channels(self) -> str:
        """For people."""
        count = len(self.channels)
        return f"{count} channels" if count > 1 else f"channel {self.channel or self.channels[0]}"

    @cached_property
    def signal_path(self) -> Path:
        return storage.local_path(self.signal_file)

    def signal(self, index: int = 0) -> Signal:
        return Signal(self.signal_path, Fraction(self.exact_rate), self.stretches, index)

    @property
    def recording(self) -> Recording:
        """The montage, as a corpus would hold it."""

        def samples(first: int, end: int, channels: Sequence[int] | None) -> Array:
            wanted = range(len(self.channels)) if channels is None else channels
            return np.stack([self.signal(index).samples(first, end) for index in wanted])

        layout = (tuple(self.channels), self.sampling_rate, self.stretches)
        seizures = [(start, end) for start, end in self.reference or []]
        return Recording(self.name, "", *layout, seizures, self.key.hex, self.key.hex, samples)

    @cached_property
    def scores(self) -> Floats:
        return np.load(storage.local_path(self.scores_file))

    def findings(
        self, threshold: float | None = None, min_duration: float | None = None
    ) -> Findings:
        """From the stored scores. What is not given is as the scan was submitted."""
        rule = Rule(
            cast(float, self.threshold) if threshold is None else threshold,
            self.min_duration if min_duration is None else min_duration,
        )
        events = rule.events(self.scores)
        if self.channels:
            detected = Detected.of(Piece(self.recording), events)
            scored = None if self.reference is None else detected.scoring(self.recording)
            return Findings(rule, detected.events, scored)
        if self.reference is None:
            return Findings(rule, events, None)
        reference = [(start, end) for start, end in self.reference]
        return Findings(
            rule, events, scoring.score(events, reference, self.duration, self.recorded)
        )

    def caution(self, findings: Findings) -> str:
        """Empty unless events cover so much that finding a seizure means little."""
        share = sum(each.duration for each in findings.events) / self.recorded
        if share < MOSTLY_ON:
            return ""
        return (
            f"Events cover {min(share, 1):.0%} of the recording. A detector that is nearly always "
            "on finds every seizure, and SzCORE's rules count few false alarms against it."
        )

    def events_tsv(self, findings: Findings) -> str:
        return as_tsv(findings.events, spreadsheet_cell(self.channel) or "n/a", self.duration)

    def compute(
        self, detector: Detector | CorpusDetector, cache: Cache, progress: Progress
    ) -> Scanned:
        """It also settles the threshold, if none was given. Nothing is saved."""
        if isinstance(detector, Detector):
            return detector.scan(self.signal(), cache, progress)
        scanned = detector.scan(self.recording, cache, progress)
        if self.threshold is None:
            self.threshold = scanned.report["threshold"]
        return scanned

    def perform(self, lease: Lease) -> None:
        detector = detector_of(self.run, self.seizure_class)
        scanned = self.compute(detector, FeatureCache(self.run.dataset), lease.report)
        if self.channels:
            code = experiment.code_fingerprint(detector.method)
        else:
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
            lease.succeed(scores_file=name, report=scanned.report, threshold=self.threshold)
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


def detector_of(run: Run, seizure: str = "") -> Detector | CorpusDetector:
    if run.dataset.is_corpus:
        if seizure not in ("", SEIZURE):
            raise InputError(f"A corpus has only background and “{SEIZURE}”.", "seizure_class")
        # The channels with which the run was tested, so that a scan finds what the run would.
        channels = run.dataset.contents["channels"]
        corpus = (run.train_on or run.dataset).corpus()
        return CorpusDetector(method_of(run), corpus, channels, run.seed)
    data = run.dataset.load()
    task = Task.parse(run.task, data.classes)
    filters = Preparation(**run.dataset.preparation)
    return Detector(method_of(run), data, task, seizure_class(task, seizure), run.seed, filters)
