"""Leases, limits and Celery. docs/architecture.md follows a job from start to end."""

import os
import sys
from typing import Any

from django.core.exceptions import ImproperlyConfigured

from eegportal.environment.limits import memory_bytes
from eegportal.environment.redis_url import broker_url
from eegportal.settings.base import HOME


def _positive(name: str, default: float) -> float:
    text = os.environ.get(name, "").strip()
    if text and not (text.replace(".", "", 1).isdecimal() and float(text)):
        raise ImproperlyConfigured(f"{name} must be a number above 0, not “{text}”.")
    return float(text or default)


HEARTBEAT_SECONDS = 0.5
LEASE_SECONDS = _positive("EEGPORTAL_LEASE_SECONDS", 30)
RECOVERY_SECONDS = min(5.0, LEASE_SECONDS / 3)
SPLIT_SECONDS = _positive("EEGPORTAL_SPLIT_SECONDS", 2)
JOB_SECONDS = _positive("EEGPORTAL_JOB_SECONDS", 6 * 3600)
JOB_MEGABYTES = _positive("EEGPORTAL_JOB_MEGABYTES", 0.75 * memory_bytes() // 1e6)

# Apple's libraries crash in a process that was forked and has not called exec.
_methods = ("fork", "spawn") if sys.platform == "linux" else ("spawn",)
START_METHOD = os.environ.get("EEGPORTAL_START_METHOD") or _methods[0]
if START_METHOD not in _methods:
    raise ImproperlyConfigured(
        f"EEGPORTAL_START_METHOD must be {' or '.join(_methods)} here, not “{START_METHOD}”."
    )

# Messages are acknowledged at once, as the leases make up for a lost one. Celery 5.7 stops for good
# if it loses Redis while it holds one that is not.
CELERY_TASK_ACKS_LATE = False
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY = False  # Recovery makes up for a message that could not be sent.
# The lease's thread enforces the limits, as it can record the cause.
CELERY_TASK_TIME_LIMIT = JOB_SECONDS + 60  # For code that keeps that thread from running.
# Workers reconnect for ever and keep their tasks, which Celery 6 would cancel by default.
CELERY_BROKER_CHANNEL_ERROR_RETRY = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
# Between tasks, Celery replaces a process that has grown past 1 GB or half the limit.
CELERY_WORKER_MAX_MEMORY_PER_CHILD = int(500 * min(JOB_MEGABYTES, 2000))  # In kilobytes.
CELERY_WORKER_POOL_START_METHOD = START_METHOD
CELERY_WORKER_PROC_ALIVE_TIMEOUT = 60
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any]
if _redis := os.environ.get("REDIS_URL", "").strip():
    CELERY_BROKER_URL = broker_url(_redis)
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "socket_connect_timeout": 2,  # So that a submission does not hang.
        "socket_timeout": 5,
        "socket_keepalive": True,
        "health_check_interval": 10,
    }
    # So that a busy worker holds no message that an idle one could use.
    CELERY_WORKER_DISABLE_PREFETCH = True
    # For Flower, which cannot turn them on in a worker that has neither gossip nor heartbeat.
    CELERY_WORKER_SEND_TASK_EVENTS = True
else:
    CELERY_BROKER_URL = "filesystem://"
    CELERY_BROKER_TRANSPORT = "eegportal.jobs.transport:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": str(HOME / "broker"),
        "data_folder_out": str(HOME / "broker"),
        "polling_interval": 0.05,
    }
    # On this transport a worker at its prefetch limit looks again only every two seconds.
    CELERY_WORKER_PREFETCH_MULTIPLIER = 0
    CELERY_WORKER_ENABLE_REMOTE_CONTROL = False  # It cannot broadcast.
