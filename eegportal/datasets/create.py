"""How a dataset comes to be: uploaded, read from a folder on the server, or handed over."""

from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

from django.core.files import File
from django.db import transaction

from analysis.data import dataset as arrays
from analysis.data.corpus import Corpus
from analysis.errors import InputError
from analysis.readers.corpus import ParsedCorpus
from analysis.readers.parsed import Progress
from eegportal.accounts import access
from eegportal.accounts.models import Role, User
from eegportal.datasets import acts, files, server_folders, uploads
from eegportal.datasets.choices import Choices
from eegportal.datasets.models import Dataset, Import, grouping_of
from eegportal.jobs.queue import wake_worker


def name_after(path: PurePath) -> str:
    """The name of a dataset that was given none."""
    stem = PurePath(path.name.removesuffix(".gz")).stem
    return "".join(filter(str.isprintable, stem)).strip()[:200] or "Dataset"


def upload(
    user: User,
    sent: Sequence[File],
    choices: Choices,
    *,
    preview: bool = False,
    prefers_corpus: bool = False,
    name: str | None = None,
    description: str = "",
    citation: str = "",
) -> Dataset:
    """Keep the files, and queue their import or, if it is to be confirmed first, their preview."""
    if not sent:
        raise InputError("Choose a file to import.", "file")
    if name is None:
        name = name_after(PurePath(uploads.path_of(sent[0]).parts[0]))
    job = _draft(user, choices, preview, name=name, description=description, citation=citation)
    job.prefers_corpus = prefers_corpus
    job.file_count, job.size = len(sent), sum(file.size for file in sent)
    with files.removed_on_error(job.folder):
        uploads.save(job.folder, sent)
        return _queue(job)


def from_server(
    user: User,
    path: str,
    choices: Choices,
    *,
    preview: bool = False,
    prefers_corpus: bool = False,
    name: str | None = None,
    **details: str,
) -> Dataset:
    """As `upload`, for an admin's folder or file that a worker will read where it is."""
    access.require(user, Role.ADMIN)
    source = server_folders.locate(path)
    if name is None:
        name = name_after(source)
    job = _draft(user, choices, preview, name=name, **details)
    job.source, job.prefers_corpus = path, prefers_corpus
    return _queue(job)


def _draft(user: User, choices: Choices, preview: bool, **details: str) -> Import:
    dataset = Dataset(created_by=user, **acts.clean_details(**details))
    acts.discard_abandoned()
    job = Import(dataset=dataset, created_by=user, **choices.as_fields())
    job.reviewed, job.confirmed = preview, not preview
    return job


@transaction.atomic
def _queue(job: Import) -> Dataset:
    job.dataset.save()
    job.save()
    wake_worker()
    return job.dataset


def store(user: User, name: str, data: arrays.Dataset, **details: Any) -> Dataset:
    """Store segments that are already read. Data that is there already is not stored again."""
    if existing := Dataset.objects.holding(data.digest, grouping_of(data)):
        return existing
    dataset = Dataset(created_by=user, **details | acts.clean_details(name=name))
    dataset.remember_key()
    with files.removed_on_error(dataset.folder):
        files.save(dataset.folder, data)
        dataset.publish(data)
    return dataset.same_as or dataset


def store_corpus(user: User, name: str, corpus: Corpus, **details: Any) -> Dataset:
    """As `store`, for whole recordings."""
    if existing := Dataset.objects.holding(corpus.digest, ""):
        return existing
    return _store_corpus(
        Dataset(created_by=user, **details | acts.clean_details(name=name)), corpus
    )


def store_parsed(
    user: User,
    name: str,
    found: ParsedCorpus,
    on_progress: Progress = lambda done: None,
    **details: Any,
) -> Dataset:
    """As `store_corpus`, from files on this host that `analysis.readers.corpus.opened` holds.

    ``details`` take the place of what the files say of themselves.
    """
    own = {key: getattr(found, key) for key in ("description", "citation", "notes", "ignored")}
    dataset = Dataset(created_by=user, **own | details | acts.clean_details(name=name))
    return _store_corpus(dataset, found, on_progress)


def _store_corpus(
    dataset: Dataset, corpus: Corpus | ParsedCorpus, on_progress: Progress = lambda done: None
) -> Dataset:
    dataset.remember_key()
    with files.removed_on_error(dataset.folder):
        dataset.publish(files.save_corpus(dataset.folder, corpus, on_progress))
    return dataset.same_as or dataset
