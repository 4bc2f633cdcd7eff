"""The queue is the database. A broker message only wakes a worker, which then takes the next job.

A worker that takes a job wakes another if more are waiting, so one message drains any number of
jobs. A message that arrives twice does no harm, and `recover` makes up for one that is lost.
"""

import logging
import uuid
from contextlib import suppress

from django.apps import apps
from django.conf import settings
from django.core.exceptions import ObjectDoesNotExist
from django.db import Error, transaction
from django.db.models import F, Q
from django.db.models.functions import Now
from django.utils import timezone
from kombu.exceptions import OperationalError

from eegportal.celery import app
from eegportal.jobs import database
from eegportal.jobs.models import Job, Status, lease_expiry

logger = logging.getLogger(__name__)

TASK = "eegportal.work"
MAX_LOSSES = 3
REQUEUED = {"status": Status.QUEUED, "stage": "", "progress": 0, "lease": None, "worker": ""}


def job_models() -> list[type[Job]]:
    return [model for model in apps.get_models() if issubclass(model, Job)]


def wake_worker() -> None:
    """Tell a worker that there is a job, once the current transaction has committed."""
    transaction.on_commit(_send)


def own_keys() -> dict[str, str]:
    """The transport option that sets all our keys in Redis apart, from other portals' too."""
    if not settings.CELERY_BROKER_URL.startswith("redis"):
        return {}
    return {"global_keyprefix": f"eegportal:{database.identity()}:"}


def _send() -> None:
    try:
        with app.connection_for_write(transport_options=own_keys()) as connection:
            connection.ensure_connection(max_retries=0)
            app.send_task(TASK, connection=connection)
    except (OperationalError, OSError, Error) as error:
        logger.warning("The broker cannot be reached; the job stays queued. %s", error)


def next_job() -> Job | None:
    heads = [
        model._default_manager.filter(status=Status.QUEUED).order_by("priority", "id").first()
        for model in job_models()
    ]
    return min(filter(None, heads), key=lambda job: (job.priority, job.created_at), default=None)


def claim(worker: str) -> Job | None:
    """Take the most urgent queued job."""
    while job := next_job():
        if take(job, worker):
            return job
    return None


def take(job: Job, worker: str) -> bool:
    """Whether the job was still queued, and is now this worker's."""
    lease = uuid.uuid4()
    won = (
        job.row()
        .filter(status=Status.QUEUED)
        .update(
            status=Status.RUNNING,
            stage="Starting",
            started_at=timezone.now(),
            worker=worker,
            lease=lease,
            lease_expires=lease_expiry(),
        )
    )
    if won:
        with suppress(ObjectDoesNotExist):  # It was deleted at this very moment.
            job.refresh_from_db()
            job.lease = lease
            return True
    return False


def release(worker: str) -> None:
    """Queue again the jobs of a worker that was stopped on purpose. That counts as no loss."""
    for model in job_models():
        model._default_manager.filter(status=Status.RUNNING, worker=worker).update(**REQUEUED)


def recover() -> None:
    """Queue again the jobs whose lease has run out, and wake a worker if any job is waiting."""
    lost = Q(status=Status.RUNNING, lease_expires__lt=Now())
    for model in job_models():
        for job in model._default_manager.filter(lost):
            same_loss = lost & Q(lease=job.lease)
            if job.losses + 1 < MAX_LOSSES:
                job.row().filter(same_loss).update(losses=F("losses") + 1, **REQUEUED)
            else:
                error = (
                    f"Its worker died or stopped answering {MAX_LOSSES} times, last at the stage "
                    f"“{job.stage}”. The usual cause is too little memory."
                )
                job.give_up(Status.FAILED, error, same_loss)
    if next_job():
        wake_worker()
