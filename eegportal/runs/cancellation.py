"""Cancelling many runs. The pages and the API both come here."""

from dataclasses import dataclass
from typing import Self

from django.db import transaction

from eegportal.accounts.models import User
from eegportal.jobs.models import ACTIVE, Status
from eegportal.runs.deletion import batches
from eegportal.runs.models import RunQuerySet


@dataclass(frozen=True)
class Cancellation:
    """The active ones of some runs that a user may cancel. Nothing stops until `perform`."""

    ids: list[int]
    running: int
    not_theirs: int

    @classmethod
    def of(cls, user: User, runs: RunQuerySet) -> Self:
        active = runs.filter(status__in=ACTIVE).order_by()
        rows = list(active.values_list("pk", "status", "created_by"))
        theirs = {pk: status for pk, status, author in rows if user.can_edit(author)}
        running = sum(status == Status.RUNNING for status in theirs.values())
        return cls(sorted(theirs), running, len(rows) - len(theirs))

    def perform(self, up_to: int | None = None) -> int:
        """How many were still active. Runs with an id above ``up_to`` are left alone."""
        ids = [pk for pk in self.ids if up_to is None or pk <= up_to]
        with transaction.atomic():  # Or each worker that is set free would start on the rest.
            return sum(runs.cancel() for runs in batches(ids))
