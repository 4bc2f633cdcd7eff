"""What people do with the catalogue. The page, the API and the command all come here."""

import shutil
from collections.abc import Iterable

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction

from eegportal.accounts.models import User
from eegportal.catalogue import fetching
from eegportal.catalogue.entries import Entry, find
from eegportal.catalogue.models import Download
from eegportal.datasets.acts import Conflict
from eegportal.jobs.models import ACTIVE, Status
from eegportal.jobs.queue import wake_worker


def is_available(entry: Entry) -> bool:
    return not settings.OFFLINE or (entry.kind == "segments" and bool(settings.BONN))


def start(user: User, entry: Entry, subjects: Iterable[str] = ()) -> Download:
    """Queue a download. It goes on from whatever an earlier one left."""
    chosen = entry.choose(subjects)
    earlier = Download.objects.filter(entry=entry.slug).exclude(dataset=None)
    if done := next((each for each in earlier if each.subjects == chosen), None):
        raise Conflict(f"{done.title} is here already, as “{done.dataset}”.", "subjects")
    if not is_available(entry):
        fetching.require_online(entry)
    try:
        with transaction.atomic():
            download = Download.objects.create(created_by=user, entry=entry.slug, subjects=chosen)
    except IntegrityError:
        active = Download.objects.filter(entry=entry.slug, status__in=ACTIVE).first()
        if active and active.subjects == chosen:
            return active
        raise Conflict(_under_way(entry), "entry") from None
    wake_worker()
    return download


def cancel(user: User, download: Download) -> bool:
    """Whether it was still active. What has arrived is kept."""
    _require_author(user, download, "cancel")
    return download.cancel()


def discard(user: User, download: Download) -> None:
    """Forget a download that has stopped, and remove what its entry has on this host."""
    _require_author(user, download, "discard")
    entry, downloads = find(download.entry), Download.objects.filter(entry=download.entry)
    if downloads.filter(status__in=ACTIVE).exists():
        raise Conflict(_under_way(entry), "status")
    if download.status == Status.SUCCEEDED:
        raise Conflict(f"{download} has been imported, and its files are gone.", "status")
    shutil.rmtree(fetching.folder_of(entry), ignore_errors=True)
    downloads.filter(status__in=(Status.FAILED, Status.CANCELLED)).delete()


def _under_way(entry: Entry) -> str:
    return f"{entry.name} is being downloaded. Wait for that, or cancel it."


def _require_author(user: User, download: Download, verb: str) -> None:
    if not user.can_edit(download.created_by_id):
        raise PermissionDenied(f"Only {download.created_by} or an admin can {verb} this download.")
