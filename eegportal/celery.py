"""The Celery application: ``celery --app eegportal.celery worker``."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "eegportal.settings")
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")  # The supervisor runs them, once.

app = Celery("eegportal", include=["eegportal.jobs.worker"])
app.config_from_object("django.conf:settings", namespace="CELERY")
