"""A run begins in one process. If it proves long, that process hands out the rest as parts."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.db.models import Sum
from django.utils import timezone

from analysis.evaluation.conducting import Backlog, conduct
from analysis.evaluation.parts import R, Work
from eegportal.jobs.lease import Lease, brief_transaction
from eegportal.jobs.models import Status, Worker
from eegportal.jobs.queue import wake_worker
from eegportal.runs import outlook
from eegportal.runs.parts import Part

if TYPE_CHECKING:
    from eegportal.runs.models import Run

PARTS_A_WORKER = 4
"""With fewer, workers stand idle while the last one ends."""


class _HandedOut(Exception):
    pass


def share(run: "Run", work: Work[R], lease: Lease) -> R | None:
    """The result, or None if the run has been left to its parts."""
    earlier = run.parts.values_list("phase").annotate(Sum("seconds"))
    spent = dict(earlier)
    work.feature_seconds = spent.get("features", 0)
    sharer = _Sharer(run, work, lease, proved_long=bool(spent))
    try:
        return conduct(work, sharer.report, sharer.helping)
    except _HandedOut:
        return None


class _Sharer:
    """The lease's thread looks too, as one fit may take minutes and report nothing."""

    def __init__(self, run: "Run", work: Work[Any], lease: Lease, proved_long: bool) -> None:
        self._run, self._work, self._lease = run, work, lease
        self._long_from = time.monotonic() + (0 if proved_long else settings.SPLIT_SECONDS)
        self._backlog: Backlog | None = None
        self._handed_out, self._recorded = False, work.feature_seconds
        self._lock = threading.Lock()
        lease.on_beat = self._on_beat

    def report(self, stage: str, done: float) -> None:
        if is_long := time.monotonic() >= self._long_from:
            self._work.save()
        self._lease.report(stage, max(done, self._run.progress))
        if is_long:
            self._consider()

    @contextmanager
    def helping(self, backlog: Backlog) -> Iterator[None]:
        self._backlog, began = backlog, timezone.now()
        try:
            yield
        finally:
            with self._lock:
                self._backlog = None
        if self._handed_out:
            self._work.save()
            own = self._part(backlog, backlog.begun)
            own.status, own.progress, own.seconds = Status.SUCCEEDED, 1, backlog.seconds
            own.started_at, own.finished_at = began, timezone.now()
            self._lease.let_go(own, *self._undivided_features(backlog))
            wake_worker()
            raise _HandedOut

    def _undivided_features(self, backlog: Backlog) -> Iterator[Part]:
        """A row for their time, which whoever ends the run has no other way to know."""
        seconds = self._work.feature_seconds - self._recorded
        if backlog.stage == "folds" and seconds > 0:
            part = Part.of(self._run, "features", [0], size=0)
            part.status, part.progress, part.seconds = Status.SUCCEEDED, 1, seconds
            yield part

    def _on_beat(self) -> None:
        self._consider()
        backlog = self._backlog
        alone = backlog and not self._handed_out
        self._lease.publish(outlook=outlook.of_backlog(backlog) if backlog and alone else None)

    def _consider(self) -> None:
        with self._lock:
            backlog, least = self._backlog, settings.SPLIT_SECONDS
            if backlog is None or time.monotonic() < self._long_from:
                return
            if backlog.seconds < least / 8 or (seconds := backlog.waiting_seconds) <= least:
                return
            workers = Worker.objects.alive().aggregate(all=Sum("processes", default=1))["all"]
            each = min(max(seconds / workers / PARTS_A_WORKER, least / 2), 2 * least)
            self._handed_out = True  # Should storing them fail, the run is simply taken up again.
            parts = [self._part(backlog, numbers) for numbers in _batches(backlog, each)]
            with brief_transaction():
                if self._lease.renew():
                    Part.objects.bulk_create(parts)
                    wake_worker()

    def _part(self, backlog: Backlog, numbers: list[int]) -> Part:
        size = sum(backlog.sizes[number] for number in numbers)
        return Part.of(self._run, backlog.stage, numbers, size)


def _batches(backlog: Backlog, seconds: float) -> Iterator[list[int]]:
    """All that is waiting, in batches of so many seconds or just more."""
    room, batch, size = seconds / backlog.pace, [], 0.0
    for number in backlog.take_all():
        batch.append(number)
        if (size := size + backlog.sizes[number]) >= room:
            yield batch
            batch, size = [], 0.0
    if batch:
        yield batch
