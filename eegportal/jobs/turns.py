"""Which job goes next.

Previews go first. Then people take turns: whoever has the fewest jobs running, and of those whoever
has waited longest since their last. A person's own jobs go by `Rank`, and then by age.
"""

from collections import Counter, defaultdict
from collections.abc import Callable
from datetime import UTC, datetime
from functools import cache
from typing import Any, TypeAlias

from django.apps import apps
from django.db import connection
from django.db.models import Count, Min, QuerySet, Value
from django.utils import timezone

from eegportal.jobs.models import Job, Rank, Status, Turn

Rows: TypeAlias = "QuerySet[Any, Any]"
NEVER = datetime.min.replace(tzinfo=UTC)


def job_models() -> list[type[Job]]:
    return [model for model in apps.get_models() if issubclass(model, Job)]


def next_job() -> Job | None:
    while heads := _of_all(_heads):
        firsts = {head[1]: head for head in sorted(heads, key=lambda head: head[2:], reverse=True)}
        standing = _standings(set(firsts))
        kind, person, rank, _ = min(
            firsts.values(), key=lambda head: (head[2] > Rank.PREVIEW, standing[head[1]], head[3])
        )
        own = _ranked(apps.get_model(kind)).filter(created_by=person, rank=rank)
        if job := own.order_by("created_at", "id").first():
            return job
    return None


def served(person: int) -> None:
    Turn.objects.bulk_create(
        [Turn(person_id=person, taken_at=timezone.now())],
        update_conflicts=True,
        update_fields=["taken_at"],
        unique_fields=["person"],
    )


def places() -> dict[tuple[str, int], int]:
    """By `Job.ticket`, from 1: the order in which the queued jobs begin, if no more come."""
    rows = sorted(_of_all(_queued))
    standing = _standings({row[-1] for row in rows})
    order = [row for row in rows if row[0] == Rank.PREVIEW]
    for *_, person in order:
        standing[person] = standing[person][0], timezone.now()
    rounds, others = defaultdict[int, int](int), []
    for row in rows[len(order) :]:
        rounds[person := row[-1]] += 1
        others.append((rounds[person], standing[person], row[1], row))
    order += [row for *_, row in sorted(others)]
    return {(kind, pk): place for place, (_, _, pk, kind, _) in enumerate(order, start=1)}


def _ranked(model: type[Job]) -> QuerySet[Any]:
    return model.ready().annotate(kind=Value(model._meta.label_lower), rank=model.ranking())


def _standings(people: set[int]) -> dict[int, tuple[int, datetime]]:
    if len(people) < 2:
        return dict.fromkeys(people, (0, NEVER))
    running = Counter[int]()
    for person, count in _of_all(_held):
        running[person] += count
    last = dict(Turn.objects.filter(person__in=people).values_list("person", "taken_at"))
    return {person: (running[person], last.get(person, NEVER)) for person in people}


def _heads(model: type[Job]) -> Rows:
    return _ranked(model).values_list("kind", "created_by", "rank").annotate(Min("created_at"))


def _queued(model: type[Job]) -> "Rows | None":
    rows = _ranked(model).filter(status=Status.QUEUED)
    return (
        rows.values_list("rank", "created_at", "id", "kind", "created_by")
        if model.is_whole
        else None
    )


def _held(model: type[Job]) -> Rows:
    held = model._default_manager.filter(status=Status.RUNNING, lease__isnull=False)
    return held.values_list("created_by").annotate(Count("id"))


def _of_all(rows_of: Callable[[type[Job]], "Rows | None"]) -> list[tuple[Any, ...]]:
    """For every kind of job. Times come as the database gives them, fit only to be compared."""
    with connection.cursor() as cursor:
        cursor.execute(*_union(rows_of, connection.vendor))
        return list(cursor.fetchall())


@cache
def _union(
    rows_of: Callable[[type[Job]], "Rows | None"], vendor: str
) -> tuple[str, tuple[Any, ...]]:
    """Django takes twenty times as long to write this query as the database to answer it."""
    first, *rest = (rows.order_by() for rows in map(rows_of, job_models()) if rows is not None)
    return first.union(*rest, all=True).query.sql_with_params()
