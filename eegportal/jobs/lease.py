"""A worker's hold on a running job."""

import logging
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Self

import psutil
from django.conf import settings
from django.db import Error, connection, transaction
from django.db.models import Model, Q
from django.utils import timezone

from eegportal.jobs.models import UNHELD, Job, Status, lease_expiry

logger = logging.getLogger(__name__)

GRACE_SECONDS = 3


class LeaseLost(Exception):
    """The job was cancelled, or given to another worker."""


@contextmanager
def brief_transaction() -> Iterator[None]:
    """PostgreSQL ends it if we stall, or all who recover jobs would wait for our locks."""
    with transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute(
                    "SELECT set_config('idle_in_transaction_session_timeout', %s, true)",
                    [f"{settings.LEASE_SECONDS * 1000:.0f}"],
                )
        yield


class Lease:
    """While entered, a thread renews the lease and publishes the job's progress.

    The thread also fails a job that passes its limit of time or memory.

    Once the lease is lost, `report` raises. If the work does not call it within `GRACE_SECONDS`,
    as inside a long library call, ``on_stuck`` is called from that thread.
    """

    def __init__(self, job: Job, on_stuck: Callable[[], None] = lambda: None) -> None:
        self._job = job
        self._held = Q(status=Status.RUNNING, lease=job.lease)
        self._on_stuck = on_stuck
        self.on_beat: Callable[[], None] = lambda: None
        """Called from the thread, which has a connection of its own to the database."""
        self._state: dict[str, Any] = {"stage": job.stage, "progress": job.progress}
        self._publishing = threading.Lock()
        self._lost = self._was_cut_off = False
        self._started = time.monotonic()
        self._left = threading.Event()
        self._heart = threading.Thread(target=self._beat, name="lease", daemon=True)

    def __enter__(self) -> Self:
        self._heart.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._left.set()
        self._heart.join()

    def report(self, stage: str, done: float) -> None:
        if self._lost:
            raise LeaseLost
        if self._was_cut_off and not connection.in_atomic_block:
            self._was_cut_off = False
            connection.close()  # The work's own is dead too. Its next query reconnects.
        self.publish(stage=stage, progress=done)

    def publish(self, **fields: Any) -> None:
        """They are written with the next renewal."""
        with self._publishing:
            self._state = self._state | fields

    def renew(self) -> bool:
        self._lost = not self._update(lease_expires=lease_expiry(), **self._state)
        return not self._lost

    def succeed(self, *rows: Model, **fields: Any) -> None:
        """Write the job's status, ``fields`` and new ``rows`` together, or raise `LeaseLost`."""
        done = {"status": Status.SUCCEEDED, "stage": "", "progress": 1, "lease": None}
        self._end(rows, done | {"finished_at": timezone.now()} | fields)

    def let_go(self, *rows: Model) -> None:
        """Leave the job running with no holder, for as long as `Job.ready` says."""
        self._end(rows, self._state | UNHELD | {"losses": 0, "interruptions": 0})

    def _end(self, rows: Iterable[Model], fields: dict[str, Any]) -> None:
        self._await_database()
        with brief_transaction():
            if not self._update(**fields):
                raise LeaseLost
            for row in rows:
                row.save(force_insert=True)
            if fields.get("status") == Status.SUCCEEDED:
                self._job.conclude()
        self._left.set()

    def fail(self, error: str) -> None:
        self._await_database()
        self._job.give_up(Status.FAILED, error, self._held)

    def _await_database(self) -> None:
        """Reconnect, if the database has restarted since this thread last used it."""
        deadline = time.monotonic() + settings.LEASE_SECONDS
        while not connection.in_atomic_block and time.monotonic() < deadline:
            try:
                self._job.row().exists()
                return
            except Error:
                connection.close()
                time.sleep(settings.HEARTBEAT_SECONDS)

    def _enforce_limits(self) -> None:
        memory = psutil.Process().memory_info()
        if (memory.rss - getattr(memory, "shared", 0)) / 1e6 > settings.JOB_MEGABYTES:
            limit = f"{settings.JOB_MEGABYTES:,.0f} MB (EEGPORTAL_JOB_MEGABYTES)"
            self.fail(f"It needed more memory than the limit of {limit}.")
            self._on_stuck()  # At once, as it may still be growing.
        elif time.monotonic() - self._started > settings.JOB_SECONDS:
            limit = f"{settings.JOB_SECONDS:,g} seconds (EEGPORTAL_JOB_SECONDS)"
            self.fail(f"It took longer than the limit of {limit}.")

    def _update(self, **fields: Any) -> int:
        return self._job.row().filter(self._held).update(**fields)

    def _beat(self) -> None:
        while not self._lost and not self._left.wait(settings.HEARTBEAT_SECONDS):
            try:
                self._enforce_limits()
                if self.renew():
                    self.on_beat()
            except Error as error:
                logger.warning("The lease on %s could not be renewed: %s", self._job, error)
                connection.close()
                self._was_cut_off = True
        connection.close()
        if not self._left.wait(GRACE_SECONDS):
            self._on_stuck()
