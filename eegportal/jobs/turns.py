"""Which job goes next.

Previews go first. Then people take turns: whoever has the fewest jobs running, and of those whoever
has waited longest since their last. A person's own jobs go by `Rank`, and then by age.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from typing import Any

from django.apps import apps
from django.db.models import Count, Min, QuerySet, Value
from django.utils import timezone

from eegportal.jobs.models import Job, Rank, Status, Turn

NEVER = datetime.min.replace(tzinfo=UTC)


def job_models() -> list[type[Job]]:
    return [model for model in apps.get_models() if issubclass(model, Job)]


def next_job() -> Job | None:
    while heads := _of_all(
        lambda model: (
            _ranked(model).values_list("kind", "created_by", "rank").annotate(Min("created_at"))
        )
    ):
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
    rows = _of_all(
        lambda model: (
            _ranked(model)
            .filter(status=Status.QUEUED)
            .values_list("rank", "created_at", "id", "kind", "created_by")
        ),
        (model for model in job_models() if model.is_whole),
    )
    standing = _standings({row[-1] for row in rows})
    order = [row for row in sorted(rows) if row[0] == Rank.PREVIEW]
    for *_, person in order:
        standing[person] = standing[person][0], timezone.now()
    rounds, others = defaultdict[int, int](int), []
    for row in sorted(rows)[len(order) :]:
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
    for person, count in _of_all(
        lambda model: (
            model._default_manager.filter(status=Status.RUNNING, lease__isnull=False)
            .values_list("created_by")
            .annotate(Count("id"))
        )
    ):
        running[person] += count
    last = dict(Turn.objects.filter(person__in=people).values_list("person", "taken_at"))
    return {person: (running[person], last.get(person, NEVER)) for person in people}


def _of_all(
    rows_of: Callable[[type[Job]], QuerySet[Any, Any]], models: Iterable[type[Job]] | None = None
) -> list[tuple[Any, ...]]:
    """In one query."""
    first, *rest = (rows_of(model).order_by() for model in models or job_models())
    return list(first.union(*rest, all=True))
