"""What people do to an import or a dataset. The pages and the API both come here."""

from datetime import timedelta
from functools import partial
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from analysis.errors import InputError
from eegportal.accounts import access
from eegportal.accounts.models import Role, User
from eegportal.datasets import files
from eegportal.datasets.choices import Choices
from eegportal.datasets.models import Dataset, Import
from eegportal.jobs import storage
from eegportal.jobs.queue import REQUEUED, wake_worker
from eegportal.ui.text import clean_name

TEXT_LENGTH = 10_000
KEPT_FOR = timedelta(days=7)
"""How long uploaded files wait for a confirmation."""


class Conflict(InputError):
    """The act does not suit the dataset's present state."""


def clean_details(**details: str) -> dict[str, str]:
    """Any of ``name``, ``description`` and ``citation``."""
    for field, text in details.items():
        if field == "name":
            details[field] = clean_name(text)
        elif len(text) > TEXT_LENGTH:
            raise InputError(f"Use at most {TEXT_LENGTH:,} characters, not {len(text):,}.", field)
        elif "\0" in text:
            raise InputError("Control characters are not allowed.", field)
        else:
            details[field] = text.replace("\r\n", "\n").strip()
    return details


def edit(user: User, dataset: Dataset, **details: str) -> None:
    """Change the words about a dataset. Its EEG never changes."""
    require_author(user, dataset, "edit")
    Dataset.objects.filter(pk=dataset.pk).update(**clean_details(**details))
    dataset.refresh_from_db()


def read_again(user: User, dataset: Dataset, choices: Choices, confirm: bool) -> None:
    """Queue another preview of the files that were kept or, to ``confirm``, their import."""
    require_author(user, dataset, "import")
    with transaction.atomic():
        job = _locked_import(dataset)
        if job.source:
            access.require(user, Role.ADMIN)
        if job.is_active:
            raise Conflict("The files are being read. Wait for that, or cancel it.", "status")
        unchanged = choices.options == job.choices.options
        if confirm and unchanged and job.preview and job.preview["sampling_rate"] is None:
            raise InputError(
                "These files do not give their sampling rate. Give it in Hz.", "sampling_rate"
            )
        afresh: dict[str, Any] = {"error": "", "error_field": "", "finished_at": None}
        afresh |= {"losses": 0, "interruptions": 0}
        job.row().update(confirmed=confirm, **choices.as_fields(), **afresh, **REQUEUED)
        wake_worker()
    dataset.refresh_from_db()


def cancel(user: User, dataset: Dataset) -> None:
    """Stop the worker. An import that began with a preview keeps its files."""
    require_author(user, dataset, "cancel the import of")
    with transaction.atomic():
        _locked_import(dataset).cancel()
    dataset.refresh_from_db()


def discard(user: User, dataset: Dataset) -> None:
    require_author(user, dataset, "discard")
    with transaction.atomic():
        job = _locked_import(dataset)
        job.cancel()
        job.fail_dataset(f"The {job.noun} was discarded.")
    dataset.refresh_from_db()


def discard_abandoned() -> None:
    waiting = Import.objects.filter(
        dataset__status=Dataset.Status.IMPORTING, finished_at__lt=timezone.now() - KEPT_FOR
    )
    for pk in waiting.values_list("pk", flat=True):
        with transaction.atomic():
            if job := waiting.select_for_update(of=["self"]).filter(pk=pk).first():
                job.fail_dataset(f"The {job.noun} was not confirmed within {KEPT_FOR.days} days.")


def dependants(dataset: Dataset) -> tuple[QuerySet[Any], QuerySet[Any]]:
    """The runs and sweeps that test on it, or train on it to test another corpus."""
    uses = Q(dataset=dataset) | Q(train_on=dataset)
    return dataset.runs.model.objects.filter(uses), dataset.sweeps.model.objects.filter(uses)


def delete(user: User, dataset: Dataset, with_runs: bool = False) -> None:
    """With its files and features. Runs and sweeps prevent that, unless they are to go too."""
    require_author(user, dataset, "delete")
    with transaction.atomic():
        # The lock keeps out a run that is being submitted.
        if not Dataset.objects.select_for_update().ready().filter(pk=dataset.pk).first():
            raise Conflict(f"“{dataset}” holds no EEG to delete.", "status")
        runs, sweeps = dependants(dataset)
        if not with_runs and (runs.exists() or sweeps.exists()):
            raise Conflict(
                f"Runs ({runs.count():,}) and sweeps ({sweeps.count():,}) depend on “{dataset}”, "
                "and would be deleted with it. Confirm that they may go.",
                "with_runs",
            )
        predictions = list(runs.select_for_update().values_list("predictions_file", flat=True))
        sweeps.delete()
        runs.only("pk").delete()
        dataset.remember_key()
        dataset.delete()
        folders = [dataset.folder, dataset.features_folder]
        transaction.on_commit(partial(storage.discard, folders, predictions))
    files.load.cache_clear()  # A file that is mapped into memory keeps its space on the disk.
    files.load_corpus.cache_clear()


def require_author(user: User, dataset: Dataset, verb: str) -> None:
    if not dataset.editable_by(user):
        raise PermissionDenied(f"Only {dataset.created_by} or an admin can {verb} “{dataset}”.")


def _locked_import(dataset: Dataset) -> Import:
    job = Import.objects.select_for_update().filter(dataset=dataset).first()
    if job is None or job.dataset.status != Dataset.Status.IMPORTING:
        raise Conflict(f"The import of “{dataset}” has ended.", "status")
    return job
