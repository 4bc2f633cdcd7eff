"""Choices for menus, which come from every run and so are kept for a few seconds."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar, cast

from django.core.cache import cache
from django.db.models import Count, Max

from eegportal.datasets.models import Dataset
from eegportal.runs.models import DeletedRun, Run

SECONDS = 5

Answer = TypeVar("Answer")


def recent(gather: Callable[[], Answer]) -> Callable[[], Answer]:
    """New runs and deletions show at once. An archived or failed run may linger."""

    @wraps(gather)
    def kept() -> Answer:
        newest = Run.objects.values_list("created_at", flat=True).first()
        datasets = Dataset.objects.aggregate(Count("pk"), Max("pk")).values()
        deleted = DeletedRun.objects.aggregate(last=Max("deleted_at"))["last"]
        times = (each and each.isoformat() for each in (newest, deleted))
        key = "/".join(map(str, (gather.__module__, gather.__name__, *times, *datasets)))
        return cast(Answer, cache.get_or_set(key, gather, SECONDS))

    return kept
