"""What boards say of their deleted runs, so that no attempt can be hidden."""

from collections.abc import Callable
from datetime import timedelta
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Count, F, Max, QuerySet
from django.utils import timezone

from eegportal.runs.models import DeletedRun

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

JUST_NOW = timedelta(minutes=1)


def tally(deleted: QuerySet[DeletedRun]) -> list[dict[str, Any]]:
    """How many runs of each method and author each person has deleted, the latest first."""
    groups = deleted.values(
        method=F("method_slug"), author=F("created_by__username"), by=F("deleted_by__username")
    )
    counted = groups.annotate(runs=Count("pk"), last_at=Max("deleted_at"))
    return [dict(each) for each in counted.order_by("-last_at", "method")]


def again_after_deletion(respond: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """A board is read in several steps, between which one of its runs or files may go."""

    @wraps(respond)
    def steady(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Answer:
        try:
            return respond(*args, **kwargs)
        except (KeyError, FileNotFoundError, ObjectDoesNotExist):
            if not DeletedRun.objects.filter(deleted_at__gte=timezone.now() - JUST_NOW).exists():
                raise
            return respond(*args, **kwargs)

    return steady
