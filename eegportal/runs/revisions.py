"""Keeping what was read of a board's results for exactly as long as it is true.

A finished run's scores never change. So a board's results stay the same until another run
succeeds, or one is archived, restored or deleted, and the indexes alone tell whether they have.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar
from uuid import UUID

from django.db.models import Count

from eegportal.datasets.models import Dataset
from eegportal.jobs.models import Status
from eegportal.runs.models import BOARD, DeletedRun, Run

Reading = TypeVar("Reading")


class Place(NamedTuple):
    """A board, by the columns in `BOARD`."""

    dataset: int
    protocol: str
    seed: int
    task: str


class Revision(NamedTuple):
    """Equal revisions hold the same runs, as the number of deleted ones can only grow."""

    dataset: UUID
    deleted: int
    succeeded: int
    archived: frozenset[int]


def by_board(
    read: Callable[..., Mapping[Place, Reading]],
    datasets: Iterable[Dataset],
    *arguments: Hashable,
    **where: Any,
) -> dict[Place, Reading]:
    """What ``read(finished_runs, *arguments)`` makes of each board that ``where`` chooses.

    It is given only the boards that have changed. Requests share its readings, and may not change
    them; a board's reading is the same object for as long as it is kept.
    """
    keys = {each.pk: each.key for each in datasets}
    shelves = {pk: _shelf(read, arguments, pk, key) for pk, key in keys.items()}
    now, found, changed = _revisions(keys, where), {}, {}
    for place, revision in now.items():
        kept, found[place] = shelves[place.dataset].get(place, (None, None))
        if kept != revision:
            changed[place] = revision
    if changed:
        near = {f"{name}__in": {getattr(place, name) for place in changed} for name in BOARD}
        # Archived as the revisions have it, which are the keys under which this is kept.
        archived = {pk for revision in changed.values() for pk in revision.archived}
        runs = Run.objects.filter(**near, status=Status.SUCCEEDED).exclude(pk__in=archived)
        readings = read(runs.order_by(), *arguments)
        for place, revision in changed.items():
            found[place] = readings.get(place)
            shelves[place.dataset][place] = revision, found[place]
    return {place: found[place] for place in sorted(found) if found[place] is not None}


@lru_cache(maxsize=256)
def _shelf(*key: Hashable) -> dict[Place, tuple[Revision, Any]]:
    return {}


def _revisions(keys: Mapping[int, UUID], where: Mapping[str, Any]) -> dict[Place, Revision]:
    """Of the boards on which a run has succeeded."""
    gone = DeletedRun.objects.filter(dataset__in=keys, **where).order_by().values_list(*BOARD)
    deleted = {row[:-1]: row[-1] for row in gone.annotate(n=Count("*"))}
    runs = Run.objects.filter(dataset__in=keys, status=Status.SUCCEEDED, **where).order_by()
    archived = defaultdict(set)
    for pk, *place in runs.filter(archived=True).values_list("pk", *BOARD):
        archived[*place].add(pk)
    counts = {Place(*place): n for *place, n in runs.values_list(*BOARD).annotate(n=Count("*"))}
    return {
        place: Revision(keys[place.dataset], deleted.get(place, 0), n, frozenset(archived[place]))
        for place, n in counts.items()
    }
