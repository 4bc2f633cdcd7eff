"""Whether files can be stored, and whether those that were stored are still there."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.checks import WARNING
from django.core.files.storage import default_storage
from django.db.models import QuerySet
from django.template.defaultfilters import filesizeformat

from eegportal.datasets.models import Dataset
from eegportal.environment import disks
from eegportal.jobs import bucket, faults
from eegportal.jobs.findings import Finding
from eegportal.jobs.models import Status
from eegportal.runs.models import Run
from eegportal.scans.models import Scan

FULL_BYTES = 10 * 2**20
LOW_BYTES, LOW_SHARE = 2 * 2**30, 0.1
SAMPLE = 2
"""So many of the oldest and of the newest rows of each kind have their file looked for."""


def usability(*, write: bool) -> list[Finding]:
    """``write`` also tries the bucket with a small file. Folders are always tried so."""
    found: list[Finding] = []
    folders = {"home": settings.HOME}
    if bucket.in_use():
        try:
            bucket.probe(write=write)
        except faults.STORE_ERRORS as error:
            found.append(_unusable(error))
    else:
        folders["storage"] = Path(_storage())
    try:
        folders["temporary folder"] = Path(tempfile.gettempdir())
    except FileNotFoundError as error:
        found.append(Finding.of(faults.DISK_FULL, "disk.full", f"{error.strerror}."))

    by_disk: dict[int, dict[str, Path]] = {}
    for role, folder in folders.items():
        try:
            by_disk.setdefault(_try_folder(folder), {})[role] = folder
        except OSError as error:
            fault = faults.BY_ERRNO.get(error.errno or 0, faults.DISK_REFUSES)
            name = "disk.full" if fault == faults.DISK_FULL else "disk.unusable"
            found.append(Finding.of(fault, name, f"The {role}, {folder}: {error.strerror}."))
    return found + [each for together in by_disk.values() for each in _room(together)]


def _unusable(error: Exception) -> Finding:
    fault = faults.fault_of(error) or faults.STORE_FAILS
    return Finding.of(fault, "storage.unusable", f"{_storage()}: {error}")


def _storage() -> str:
    store: Any = default_storage
    return f"s3://{store.bucket_name}/{store.location}" if bucket.in_use() else store.location


def _try_folder(folder: Path) -> int:
    """Writes a nameless file in the folder, or where it would be made. Returns the device."""
    place = disks.nearest_existing(folder)
    if place == folder:
        os.scandir(folder).close()
    with tempfile.TemporaryFile(dir=place, prefix=".draft-", suffix=".part", buffering=0) as file:
        file.write(b"probe")
        os.fsync(file.fileno())  # A network drive says only now that the quota is used up.
    return place.stat().st_dev


def _room(folders: dict[str, Path]) -> Iterator[Finding]:
    """Of folders that share a disk."""
    total, _, free = shutil.disk_usage(disks.nearest_existing(next(iter(folders.values()))))
    held = " and ".join(f"the {role} ({folder})" for role, folder in folders.items())
    detail = f"It has {filesizeformat(free)} free of {filesizeformat(total)}, and holds {held}."
    if total and free < FULL_BYTES:  # Some network drives report no size at all.
        yield Finding.of(faults.DISK_FULL, "disk.full", detail)
    elif free < min(LOW_BYTES, LOW_SHARE * total):
        summary = "The server's disk is nearly full."
        yield Finding(WARNING, "disk.low", summary, detail, faults.DISK_FULL.remedy)


def missing() -> list[Finding]:
    datasets = Dataset.objects.ready().only("key", "kind", "contents")
    runs = Run.objects.exclude(predictions_file="").only("predictions_file")
    scans = Scan.objects.filter(status=Status.SUCCEEDED).only("key")
    names = [
        *(each.file_names[0] for each in _ends(datasets)),
        *(each.predictions_file for each in _ends(runs)),
        *(each.signal_file for each in _ends(scans)),
    ]
    try:
        absent = sorted(name for name in names if not default_storage.exists(name))
    except faults.STORE_ERRORS as error:
        return [_unusable(error)]
    if not absent:
        return []
    detail = (
        f"{_storage()} lacks {len(absent)} of the {len(names)} looked for, such as {absent[0]}."
    )
    return [Finding.of(faults.FILE_MISSING, "storage.incomplete", detail)]


def _ends(rows: QuerySet[Any]) -> set[Any]:
    return {*rows.order_by("pk")[:SAMPLE], *rows.order_by("-pk")[:SAMPLE]}
