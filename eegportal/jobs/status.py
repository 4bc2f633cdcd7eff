"""The workers, the queue, the broker and what is wrong, as they are now."""

from collections.abc import Iterator
from datetime import datetime
from typing import Literal

from celery import Celery
from django.core import checks
from django.core.cache import cache
from django.db.models import Count, Min
from kombu.exceptions import OperationalError
from pydantic import BaseModel, Field

from analysis.components.registry import Plugin, plugins
from eegportal.celery import app
from eegportal.jobs.findings import INSTALLATION, Finding
from eegportal.jobs.models import Priority, Status, Worker
from eegportal.jobs.turns import job_models

CHECK_SECONDS = 5
"""For how long a web process keeps what a check of the storage or the database found."""


class RunningJob(BaseModel):
    kind: str
    id: int
    title: str
    run: int | None = Field(description="Of a run, or of a part of one.")
    worker: str = Field(description="Empty for a run that is shared out in parts.")
    stage: str
    progress: float
    started_at: datetime | None


class WorkerState(BaseModel):
    name: str
    host: str
    processes: int
    busy: int
    alive: bool
    started_at: datetime
    seen_at: datetime


class QueuedJobs(BaseModel):
    kind: str
    priority: str
    count: int
    oldest: datetime


class Problem(BaseModel):
    id: str
    level: Literal["error", "warning"]
    summary: str
    detail: str | None = Field(description="For admins only.")
    hint: str | None = Field(description="How to mend it. For admins only.")


class PortalStatus(BaseModel):
    problems: list[Problem]
    broker_answers: bool
    workers_alive: int
    workers: list[WorkerState]
    running: list[RunningJob]
    queued: list[QueuedJobs]
    plugins: list[Plugin]


def current_status(*, for_admin: bool = False) -> PortalStatus:
    running, queued = [], []
    for model in job_models():
        kind, jobs = model._meta.model_name, model._default_manager
        for job in jobs.filter(status=Status.RUNNING).order_by("pk"):
            run = {"run": job.pk, "part": vars(job).get("run_id")}.get(str(kind))
            named = {"kind": kind, "title": str(job), "run": run}
            running.append(RunningJob.model_validate(vars(job) | named))
        groups = jobs.filter(status=Status.QUEUED).order_by("priority").values("priority")
        for group in groups.annotate(count=Count("pk"), oldest=Min("created_at")):
            priority = Priority(group["priority"]).name.lower()
            queued.append(QueuedJobs.model_validate({**group, "kind": kind, "priority": priority}))
    alive = set(Worker.objects.alive().values_list("name", flat=True))
    workers = [
        WorkerState(
            **worker,
            alive=worker["name"] in alive,
            busy=sum(job.worker == worker["name"] for job in running),
        )
        for worker in Worker.objects.values("name", "host", "processes", "started_at", "seen_at")
    ]
    answers = broker_answers()
    found = [*_installation_findings(), *queue_findings(no_worker=not alive, no_broker=not answers)]
    return PortalStatus(
        problems=[_problem(each, for_admin) for each in sorted(found, key=lambda f: -f.level)],
        broker_answers=answers,
        workers_alive=len(alive),
        workers=workers,
        running=running,
        queued=queued,
        plugins=plugins(),
    )


def _installation_findings() -> list[Finding]:
    """Through Django's registry, since the checks know of apps that this one may not import."""

    def run() -> list[Finding]:
        found = checks.run_checks(tags=[INSTALLATION], include_deployment_checks=True)
        return [each for each in found if isinstance(each, Finding)]

    return cache.get_or_set("installation-findings", run, CHECK_SECONDS) or []


def _problem(finding: Finding, for_admin: bool) -> Problem:
    return Problem(
        id=str(finding.id),
        level="error" if finding.is_serious() else "warning",
        summary=finding.summary,
        detail=finding.detail if for_admin else None,
        hint=finding.hint if for_admin else None,
    )


def queue_findings(*, no_worker: bool, no_broker: bool) -> Iterator[Finding]:
    if no_broker:
        yield Finding(
            checks.ERROR,
            "broker.unreachable",
            "The broker does not answer.",
            "Jobs stay queued until it does.",
            "See that Redis runs, and that REDIS_URL has its address and password. With rediss://, "
            "this host must trust its certificate.",
        )
    if no_worker:
        yield Finding(
            checks.WARNING,
            "workers.none",
            "No worker is running, so nothing is computed.",
            "",
            "Start one with `eegportal worker`, or the whole portal with `eegportal up`.",
        )


def broker_answers() -> bool:
    try:
        # Without the prefix of our keys, for which the database would be asked.
        with Celery.connection_for_write(app) as connection:
            connection.ensure_connection(max_retries=0)
    except (OperationalError, OSError):
        return False
    return True
