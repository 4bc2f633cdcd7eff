"""The queue is the database. A broker message only wakes a worker, and names the job that is next.

A worker that takes a job sends a message for the one after it, so one message drains any number of
jobs. A message that arrives twice does no harm, and `recover` makes up for one that is lost.
"""

import logging
import os
import uuid
from collections.abc import Callable
from contextlib import suppress

from django.core.exceptions import ObjectDoesNotExist
from django.db import Error, transaction
from django.db.models import F, Q, Value
from django.db.models.functions import Coalesce, Now
from django.utils import timezone
from kombu.exceptions import OperationalError

from eegportal.celery import app
from eegportal.jobs.models import UNHELD, Job, Status, lease_expiry
from eegportal.jobs.turns import job_models, next_job, served

logger = logging.getLogger(__name__)

TASK = "eegportal.work"
MAX_LOSSES = 3
MAX_INTERRUPTIONS = 20
"""A job that takes its whole host down looks like an outage, so even these have a limit."""
REQUEUED = {"status": Status.QUEUED, "stage": "", "progress": 0, "started_at": None, **UNHELD}


def wake_worker() -> None:
    """Tell a worker of the next job, if any, once the current transaction has committed."""
    transaction.on_commit(_send)


def _send() -> None:
    try:
        if job := next_job():
            shown = {"shadow": f"eegportal.{job.task_name}", "argsrepr": str(job)}
            with app.connection_for_write() as connection:
                connection.ensure_connection(max_retries=0)
                app.send_task(TASK, job.ticket, connection=connection, **shown)
    except (OperationalError, OSError, Error) as error:
        logger.warning("No worker could be woken; the job stays queued. %s", error)


def claim(worker: str) -> Job | None:
    """Take the job whose turn it is."""
    while job := next_job():
        if take(job, worker):
            return job
    return None


def claim_named(worker: str, kind: str, pk: int) -> Job | None:
    """Take the job that a message names, if it is still its turn, so that the task's name is true.

    If another worker has taken it, that one has sent the next message. Otherwise we do.
    """
    if (job := next_job()) is None:
        return None
    if job.ticket == (kind, pk):
        if take(job, worker):
            return job
    elif any(_was_taken(model, pk) for model in job_models() if model._meta.label_lower == kind):
        return None
    wake_worker()
    return None


def _was_taken(model: type[Job], pk: int) -> bool:
    begun = model._default_manager.filter(pk=pk).exclude(status=Status.CANCELLED)
    return begun.exclude(pk__in=model.ready().filter(pk=pk)).exists()


def take(job: Job, worker: str) -> bool:
    """Whether the job was still waiting, and is now this process's."""
    lease = uuid.uuid4()
    won = (
        job.ready()
        .filter(pk=job.pk)
        .update(
            status=Status.RUNNING,
            stage=job.stage or "Starting",
            started_at=Coalesce("started_at", Value(timezone.now())),
            worker=worker,
            process=os.getpid(),
            lease=lease,
            lease_expires=lease_expiry(),
        )
    )
    if won:
        served(job.created_by_id)
        with suppress(ObjectDoesNotExist):  # It was deleted at this very moment.
            job.refresh_from_db()
            job.lease = lease
            return True
    return False


def release(worker: str) -> None:
    """Queue again the jobs of a worker that was stopped on purpose. That counts for nothing."""
    for model in job_models():
        held = model._default_manager.filter(status=Status.RUNNING, worker=worker)
        for pk in held.values_list("pk", flat=True):  # Singly, so as to deadlock with nobody.
            held.filter(pk=pk).update(**REQUEUED)


def recover_from(worker: str, has_ended: Callable[[int], bool], own_fault: bool) -> None:
    """Queue again the jobs of one worker whose processes have ended.

    It is a job's ``own_fault`` if its process ended while the rest of the worker lived.
    """
    for model in job_models():
        for job in model._default_manager.filter(status=Status.RUNNING, worker=worker):
            if job.process and has_ended(job.process):
                _retry(job, Q(), own_fault)


def recover() -> None:
    """Queue again the jobs whose lease has run out, and wake a worker if any job is waiting."""
    expired = Q(lease_expires__lt=Now())
    for model in job_models():
        for job in model._default_manager.filter(expired, status=Status.RUNNING):
            _retry(job, expired, own_fault=False)
    wake_worker()


def _retry(job: Job, condition: Q, own_fault: bool) -> None:
    condition &= Q(status=Status.RUNNING, lease=job.lease)
    count, limit = ("losses", MAX_LOSSES) if own_fault else ("interruptions", MAX_INTERRUPTIONS)
    if getattr(job, count) + 1 < limit:
        job.row().filter(condition).update(**{count: F(count) + 1}, **REQUEUED)
        return
    what = "Its process died" if own_fault else "Its whole worker died or stopped answering"
    error = (
        f"{what} {limit} times, last at the stage “{job.stage}”. The usual cause is too little "
        "memory."
    )
    job.give_up(Status.FAILED, error, condition)
