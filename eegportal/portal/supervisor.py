"""Keeps a command's child processes alive, and leaves none behind."""

import logging
import os
import signal
import socket
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from datetime import timedelta

from django.conf import settings
from django.db import Error, connection
from django.db.models.functions import Now

from eegportal.datasets.acts import discard_abandoned
from eegportal.jobs import queue
from eegportal.jobs.models import Worker
from eegportal.portal import processes
from eegportal.portal.serving.child import STOP_SIGNALS
from eegportal.portal.tidying import tidy

logger = logging.getLogger(__name__)

FORGOTTEN = timedelta(hours=1)


class Supervisor(ExitStack):
    """From its creation on, any of `STOP_SIGNALS` raises `KeyboardInterrupt`."""

    def __init__(self, say: Callable[[str], None]) -> None:
        super().__init__()
        self._say = say
        self._children: list[processes.Child] = []
        self._worker: Worker | None = None
        self._celery: processes.Child | None = None
        self._recovered = -float("inf")
        self._restarted = self._was_cut_off = False
        for number in STOP_SIGNALS:
            signal.signal(number, _interrupt)

    def start_web_server(self, listener: socket.socket) -> None:
        self._children.append(child := processes.web_server(listener))
        self.callback(child.stop, grace=2)

    def start_worker(self, concurrency: int, logged: bool = True) -> None:
        host = socket.gethostname()
        self._worker = Worker(name=f"{os.getpid()}@{host}", host=host, processes=concurrency)
        self._children.append(child := processes.worker(self._worker.name, concurrency, logged))
        self._celery = child
        self.callback(_release, self._worker.name)
        self.callback(child.stop)
        self.tend()

    def tend(self) -> None:
        """Restart what has died, and recover jobs and tidy when that is due. Call it often."""
        for child in self._children:
            if not child.alive:
                child.restart()
                self._restarted |= child is self._celery
                self._say(f"The {child.name} process stopped and was restarted.")
        if time.monotonic() - self._recovered >= settings.RECOVERY_SECONDS:
            self._recovered = time.monotonic()
            try:
                self._report_worker()
                self._recover()
                discard_abandoned()
                tidy()
            except Error as error:
                logger.warning("The database cannot be reached: %s", error)
                connection.close()
                self._was_cut_off = True
            except Exception:  # The outermost frame. A broken storage must not stop the portal.
                logger.exception("Recovering and tidying failed, and will be tried again.")

    def _recover(self) -> None:
        if self._worker and (celery := self._celery):
            queue.recover_from(self._worker.name, celery.has_lost, own_fault=not self._restarted)
            self._restarted = False
        if self._was_cut_off:  # So were the workers, which get one round to renew their leases.
            self._was_cut_off = False
            queue.wake_worker()
        else:
            queue.recover()

    def _report_worker(self) -> None:
        # From here and not from Celery's main process, which must hold no connection as it forks.
        if worker := self._worker:
            Worker.objects.filter(seen_at__lt=Now() - FORGOTTEN).delete()
            facts = {name: getattr(worker, name) for name in ("host", "processes", "started_at")}
            Worker.objects.update_or_create(name=worker.name, defaults=facts | {"seen_at": Now()})


def _release(worker: str) -> None:
    connection.close()  # The interrupt may have come in the middle of a query.
    with suppress(Error):  # The leases then run out by themselves.
        queue.release(worker)
        Worker.objects.filter(name=worker).delete()


def _interrupt(*_: object) -> None:
    for number in STOP_SIGNALS:  # A second Ctrl-C must not cut the cleaning up short.
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt
