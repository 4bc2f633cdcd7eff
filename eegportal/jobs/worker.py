"""What a Celery worker does when it is woken."""

import logging
import multiprocessing
import os
import tempfile
from collections.abc import Callable
from typing import Any, Protocol, cast

from celery import Task
from celery.signals import celeryd_init
from django.db import Error, connection

from analysis.errors import InputError
from eegportal.celery import app
from eegportal.jobs import database, queue
from eegportal.jobs.faults import fault_of, is_outage
from eegportal.jobs.lease import Lease, LeaseLost
from eegportal.jobs.models import Job

logger = logging.getLogger(__name__)


@celeryd_init.connect
def identify_database(**_: object) -> None:
    try:
        database.wait_for_postgres(logger.warning)
        database.identity()  # Kept for good, so that connecting to the broker needs no query.
    except Error as error:  # Celery would only log it.
        raise SystemExit(f"The database cannot be used: {error}") from error
    finally:
        connection.close()  # The pool is about to be forked.


@celeryd_init.connect
def make_no_folder(**_: object) -> None:
    """The pool unlinks its files at once, but would leave a folder for them when it is killed."""
    multiprocessing.current_process()._config["tempdir"] = tempfile.gettempdir()  # type: ignore[attr-defined]


class Work(Protocol):
    def perform(self, lease: Lease) -> None:
        """Do the work, and store its result with ``lease.succeed``."""


@app.task(name=queue.TASK, bind=True)
def work(task: Task, *named: Any) -> None:
    """``named`` is a `Job.ticket`. The first release sent none."""
    name = task.request.hostname
    if job := queue.claim_named(name, *named) if named else queue.claim(name):
        queue.wake_worker()
        # Celery replaces a process that exits, and nothing else can interrupt compiled code.
        perform(job, on_stuck=lambda: os._exit(1))


def perform_next(worker: str) -> bool:
    """Perform the job whose turn it is, with no broker. Returns whether there was one."""
    if job := queue.claim(worker):
        perform(job)
    return job is not None


def perform(job: Job, on_stuck: Callable[[], None] = lambda: None) -> None:
    """Perform a job that this process has taken."""
    with Lease(job, on_stuck) as lease:
        try:
            cast(Work, job).perform(lease)
        except LeaseLost:
            logger.info("%s was cancelled or given to another worker.", job)
        except Exception as error:
            if is_outage(error):
                logger.exception("The database failed during %s, which will be tried again.", job)
                return
            if not isinstance(error, InputError):
                logger.exception("%s failed.", job)
            lease.fail(_explain(error))


def _explain(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The worker ran out of memory."
    if fault := fault_of(error):
        return fault.cause
    if isinstance(error, OSError) and error.strerror:
        return f"The worker could not read or write a file: {error.strerror}."
    detail = str(error).replace("\0", "")[:1000]
    return f"The computation failed with {type(error).__name__}: {detail}"
