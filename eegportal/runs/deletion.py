"""Deleting runs, one or many. The pages and the API both come here."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Self

from django.core.exceptions import PermissionDenied
from django.db import transaction

from analysis.methods.method import digest_of
from eegportal.accounts.models import User
from eegportal.datasets.acts import Conflict
from eegportal.datasets.models import Dataset
from eegportal.jobs import storage
from eegportal.jobs.models import ACTIVE
from eegportal.runs.acts import require_author
from eegportal.runs.models import DeletedRun, Run, RunQuerySet, deleting

BATCH = 500


def batches(ids: list[int]) -> Iterator[RunQuerySet]:
    for start in range(0, len(ids), BATCH):
        yield Run.objects.filter(pk__in=ids[start : start + BATCH]).order_by("id")


@dataclass(frozen=True)
class Deletion:
    """Those of some runs that a user may delete. Nothing goes until `perform`."""

    user: User
    ids: list[int]
    not_theirs: int
    scanned_by_others: int
    """Runs that stay, as they would take with them a scan that the user may not delete."""

    @classmethod
    def of(cls, user: User, runs: RunQuerySet) -> Self:
        rows = runs.order_by("id").values_list("pk", "created_by", "scans__created_by")
        every, theirs, held = set(), set(), set()
        for pk, author, scanner in rows:
            every.add(pk)
            if user.can_edit(author):
                theirs.add(pk)
                if scanner is not None and not user.can_edit(scanner):
                    held.add(pk)
        return cls(user, sorted(theirs - held), len(every - theirs), len(held))

    @classmethod
    def of_one(cls, user: User, run: Run) -> Self:
        require_author(user, run, "delete")
        deletion = cls.of(user, Run.objects.filter(pk=run.pk))
        if deletion.scanned_by_others:
            raise PermissionDenied(
                f"Someone else's scan uses run {run.pk}, so only an admin can delete it."
            )
        return deletion

    @property
    def fingerprint(self) -> str:
        """Of what a person is asked to confirm, which may have changed by the time they do."""
        return digest_of([self.ids, self.scans])

    @cached_property
    def active(self) -> int:
        return sum(runs.filter(status__in=ACTIVE).count() for runs in batches(self.ids))

    @cached_property
    def scans(self) -> int:
        return len(self._related("scans"))

    @cached_property
    def sweeps(self) -> int:
        return len(self._related("trials__sweep"))

    @transaction.atomic
    def perform(self, with_scans: bool = False) -> int:
        """How many went. A worker that is busy with one loses its lease, as if cancelled."""
        # Sweeps take this lock too, so that none comes to reuse a run that is going.
        used = self._related("dataset") | self._related("train_on")
        on = Dataset.objects.filter(pk__in=used).order_by("pk")
        datasets = list(on.select_for_update(no_key=True).only("key"))
        records, files = [], []
        for runs in batches(self.ids):
            # Once it is locked, no worker can give a run a file that is not listed here.
            for run in runs.select_for_update().only(*DeletedRun.COPIED, "predictions_file"):
                records.append(DeletedRun.of(run, self.user))
                files.append(run.predictions_file)
        if (scans := len(self._related("scans"))) > (self.scans if with_scans else 0):
            raise Conflict(
                f"Scans ({scans:,}) would be deleted too. Confirm that they may go.", "with_scans"
            )
        DeletedRun.objects.bulk_create(records, BATCH)
        for runs in batches(self.ids):
            deleting.send(Run, runs=runs)
            runs.only("pk").delete()
        # Runs share features, so these go with a dataset's last run, or else as the cache fills.
        idle = (each for each in datasets if not (each.runs.exists() or each.transfers.exists()))
        folders = [each.features_folder for each in idle]
        transaction.on_commit(partial(storage.discard, folders, files))
        return len(records)

    def _related(self, path: str) -> set[int]:
        found = (runs.values_list(path, flat=True) for runs in batches(self.ids))
        return {pk for batch in found for pk in batch if pk is not None}
