"""Removing what killed processes left behind, and keeping the feature cache within its limit.

The storage may be another installation's, as after a mistyped ``DATABASE_URL``. So a file is never
removed merely because the database does not know it: see `_owns`.
"""

import logging
import re
import shutil
import threading
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from django.conf import settings
from django.core.files.storage import default_storage
from django.db.models import Max

from analysis.components import scratch
from analysis.data.corpus_files import INDEX
from eegportal.datasets.files import NAMES
from eegportal.datasets.models import Dataset, Import, KnownKey
from eegportal.jobs import storage
from eegportal.jobs.models import ACTIVE, Status
from eegportal.jobs.storage import Stored
from eegportal.runs.models import EQUAL, DeletedRun, Run
from eegportal.scans.models import Scan

logger = logging.getLogger(__name__)

EVERY_SECONDS = 600
SETTLED_SECONDS = 3600
"""Files are written before the row that refers to them, so only older ones can be left over."""

_UUID = r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"
_FOLDER = re.compile(rf"(?:datasets|features|scans|uploads)/{_UUID}(?=/)")
_RESULT = re.compile(rf"predictions/(?:\d+|external)-{_UUID}\.npz|scans/{_UUID}/{_UUID}\.npy")
_LAST_OF_A_DATASET = re.compile(
    rf"(datasets/{_UUID})/(?:{re.escape(NAMES[-1])}|{re.escape(INDEX)})"
)
_OF_A_RUN = re.compile(rf"predictions/(\d+)-{_UUID}\.npz")
_FEATURES = re.compile(rf"features/{_UUID}/(?:\w+/)?[\w-]+\.npz")
_SHELF = re.compile(rf"features/{_UUID}/([0-9a-f]+)_\w+/")
_FLAT_FEATURES = re.compile(r"features/[0-9a-f]{64}\.npz")
"""Where the first release kept them. Nothing reads them."""

_due = 0.0
_sweeper: threading.Thread | None = None


@dataclass(frozen=True)
class References:
    """What the database says of the storage at one moment."""

    needed: set[str]
    """The folders and result files that rows refer to, or that running jobs are about to write."""
    known: set[str]
    """The datasets' and features' folders that this database has made, needed or not."""
    in_use: set[str]
    """The features' folders of datasets on which a run is under way."""
    shelves: set[str]
    """The names of those that a run may still use. A stalled worker can write to any other."""
    last_run: int
    settled: float
    """What has changed since this time may belong to work in flight."""

    @classmethod
    def now(cls) -> Self:
        settled, needed = time.time() - SETTLED_SECONDS, set[str]()
        keys = list(KnownKey.objects.values_list("key", flat=True))
        for dataset in Dataset.objects.only("key", "status", "same_as"):
            keys.append(dataset.key)
            if dataset.status != Dataset.Status.FAILED and dataset.same_as_id is None:
                needed |= {dataset.folder, dataset.features_folder}
        waiting = Import.objects.filter(dataset__status=Dataset.Status.IMPORTING)
        needed |= {job.folder for job in waiting.only("key")}
        scans = Scan.objects.filter(status__in=(*ACTIVE, Status.SUCCEEDED))
        for scan in scans.only("key", "lease", "scores_file"):
            needed |= {scan.folder, scan.scores_file or scan.attempt_file}
        for pk, lease, name in Run.objects.values_list("pk", "lease", "predictions_file"):
            needed.add(name or Run.attempt_file(pk, lease))
        known = {f"{kind}/{key}" for key in keys for kind in ("datasets", "features")}
        last = (model.objects.aggregate(id=Max("pk"))["id"] or 0 for model in (Run, DeletedRun))
        under_way = Run.objects.filter(status=Status.RUNNING)
        used = under_way.values_list("dataset__key", "train_on__key")
        in_use = {f"features/{key}" for keys in used for key in keys if key}
        shelves = {run.shelf_name for run in Run.with_shelves().only(*EQUAL)}
        return cls(needed, known, in_use, shelves, max(last), settled)


def tidy() -> None:
    """Call it often. When a sweep is due, it reads the database and leaves the rest to a thread.

    A storage can be slow to answer. The thread holds no connection that a fork could inherit.
    """
    global _due, _sweeper
    if time.monotonic() < _due or (_sweeper and _sweeper.is_alive()):
        return
    references = References.now()
    _due = time.monotonic() + EVERY_SECONDS
    _sweeper = threading.Thread(target=_try_sweep, args=[references], name="tidying", daemon=True)
    _sweeper.start()


def _try_sweep(references: References) -> None:
    try:
        sweep(references)
    except Exception as error:  # noqa: BLE001  (the thread's outermost frame)
        logger.warning("The storage could not be tidied: %s", error)


def sweep(references: References) -> None:
    _sweep_host(references)
    files = [
        file
        for kind in ("datasets", "features", "predictions", "scans", "uploads")
        for file in storage.inventory(kind)
    ]
    folders = _by_folder(files)
    owned = _owns(files, references)
    for folder in _unneeded(folders, references):
        if owned or folder in references.known:
            storage.delete_folder(folder)
            del folders[folder]
    left_over = {
        name
        for name, _, changed in files
        if changed < references.settled and _is_left_over(name, references, owned)
    }
    for name in left_over:
        _delete(name)
    kept = (file for held in folders.values() for file in held if file.name not in left_over)
    _limit([file for file in kept if _FEATURES.fullmatch(file.name)], tuple(references.in_use))


def _is_left_over(name: str, references: References, owned: bool) -> bool:
    if _is_draft(name) or _FLAT_FEATURES.fullmatch(name):
        return True
    if shelf := _SHELF.match(name):
        return owned and shelf[1] not in references.shelves
    return owned and bool(_RESULT.fullmatch(name)) and name not in references.needed


def _owns(files: list[Stored], references: References) -> bool:
    """Whether the database needs something in the storage, and nothing there is from another.

    The first alone is too little: a wrong database soon has a demo of its own in the storage.
    """
    if foreign := next((file for file in files if _is_foreign(file.name, references)), None):
        if foreign.changed < references.settled:
            logger.warning(
                "The storage holds %s, which this database did not make, so files that it does "
                "not know are left alone. Check DATABASE_URL and EEGPORTAL_STORAGE. If both are "
                "right, move that file away.",
                foreign.name,
            )
        return False
    return not references.needed.isdisjoint(_by_folder(files))


def _is_foreign(name: str, references: References) -> bool:
    """A dataset that the database never stored, or the result of a run later than its last."""
    if found := _LAST_OF_A_DATASET.fullmatch(name):
        return found[1] not in references.known
    found = _OF_A_RUN.fullmatch(name)
    return found is not None and int(found[1]) > references.last_run


def _limit(features: list[Stored], spared: tuple[str, ...]) -> None:
    """The least recently used go first. A split run's folds would each compute theirs again."""
    excess = sum(file.size for file in features) - settings.FEATURE_CACHE_MEGABYTES * 1e6
    for file in sorted(features, key=lambda file: file.changed):
        if excess <= 0:
            return
        if not file.name.startswith(spared):
            _delete(file.name)
            excess -= file.size


def _delete(name: str) -> None:
    """A shelf's folder goes with its last file."""
    default_storage.delete(name)
    if _SHELF.match(name):
        with suppress(OSError):
            default_storage.delete(name.rpartition("/")[0])


def _sweep_host(references: References) -> None:
    """This host's temporary files, copies of an object store's files and unfinished downloads."""
    scratch.remove_abandoned()
    copies = list(storage.copies())
    for folder in _unneeded(_by_folder(copies), references):
        storage.delete_copies(folder)
    for name, _, changed in copies:
        if changed < references.settled and _is_draft(name):
            storage.delete_copies(name)
    for partial in settings.HOME.glob("downloads/.partial-*"):
        with suppress(FileNotFoundError):
            if partial.stat().st_mtime < references.settled:
                shutil.rmtree(partial)


def _by_folder(files: list[Stored]) -> dict[str, list[Stored]]:
    folders = defaultdict(list)
    for file in files:
        if found := _FOLDER.match(file.name):
            folders[found[0]].append(file)
    return folders


def _unneeded(folders: dict[str, list[Stored]], references: References) -> list[str]:
    return [
        folder
        for folder, held in folders.items()
        if folder not in references.needed and _is_settled(held, references)
    ]


def _is_settled(files: list[Stored], references: References) -> bool:
    return all(file.changed < references.settled for file in files)


def _is_draft(name: str) -> bool:
    return bool(storage.DRAFT.fullmatch(name.rpartition("/")[2]))
