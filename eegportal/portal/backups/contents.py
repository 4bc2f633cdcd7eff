"""What a backup holds and lacks. It is read from the rows, so it is known for any release's."""

import json
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any, Self
from zipfile import BadZipFile, ZipFile

from analysis.errors import InputError
from eegportal.datasets.models import Dataset, Import
from eegportal.portal.backups import layout
from eegportal.portal.backups.layout import Manifest
from eegportal.scans.models import Scan

INCOMPLETE = 3
"""The exit status for a backup that was written or restored, but lacks files."""
WORK = ("datasets.dataset", "runs.run", "methods.savedmethod")
DAMAGE = (BadZipFile, EOFError, KeyError, OSError, RuntimeError, TypeError, ValueError, zlib.error)


@dataclass(frozen=True)
class Contents:
    manifest: Manifest
    accounts: frozenset[tuple[int, str]]
    """Each one's id and the microsecond of its creation. No two portals have one in common."""
    missing: list[str]
    """The files and folders that rows refer to, and that are not there in full."""

    @classmethod
    def of(cls, archive: ZipFile, manifest: Manifest) -> Self:
        users = _rows(archive, manifest, "accounts.user")
        held = _held(manifest.files)
        return cls(
            manifest,
            frozenset((row["id"], row["date_joined"]) for row in users),
            sorted(name for name, count in _needed(archive, manifest) if held[name] < count),
        )

    @property
    def has_work(self) -> bool:
        return any(table.rows for label, table in self.manifest.tables.items() if label in WORK)

    def has_more_of(self, other: "Contents") -> bool:
        """Whether this has a file that the other needs and lacks."""
        ours, theirs = _held(self.manifest.files), _held(other.manifest.files)
        return any(ours[name] > theirs[name] for name in other.missing)

    def lack(self) -> str:
        more = f" and {len(self.missing) - 1:,} more" if self.missing[1:] else ""
        return f"it lacks {self.missing[0]}{more}"


@contextmanager
def opened(source: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    """Damage that the block meets is an `InputError` too."""
    with source.open("rb") as file:
        try:
            with ZipFile(file) as archive:
                yield archive, _manifest(archive)
        except InputError:
            raise
        except DAMAGE as error:
            cause = " ".join(str(error).split())
            raise InputError(f"{source} is damaged, or is no backup: {cause}") from error


def _manifest(archive: ZipFile) -> Manifest:
    stated = json.loads(archive.read(layout.MANIFEST))
    if stated["format"] > layout.FORMAT:
        raise InputError(
            f"The backup has the newer format {stated['format']}. Upgrade EEG Portal first."
        )
    manifest = Manifest.model_validate(stated)
    for entry in (
        *map(layout.table_entry, manifest.tables),
        *map(layout.file_entry, manifest.files),
    ):
        archive.getinfo(entry)
    for path in map(PurePosixPath, manifest.files):
        if path.is_absolute() or ".." in path.parts:
            raise BadZipFile(f"{path} points outside the storage.")
    return manifest


def _rows(archive: ZipFile, manifest: Manifest, label: str) -> Iterator[dict[str, Any]]:
    if label not in manifest.tables:
        return
    with archive.open(layout.table_entry(label)) as entry:
        for line in entry:
            yield dict(zip(manifest.tables[label].columns, json.loads(line), strict=True))


def _held(names: list[str]) -> Counter[str]:
    """How many files each name, and each folder above it, stands for."""
    return Counter(str(part) for name in names for part in (name, *PurePosixPath(name).parents))


def _needed(archive: ZipFile, manifest: Manifest) -> Iterator[tuple[str, int]]:
    """The names that rows refer to, and how many files each stands for."""
    importing = set()
    for row in _rows(archive, manifest, "datasets.dataset"):
        if row["digest"]:
            dataset = Dataset(
                **{name: row[name] for name in row.keys() & {"key", "kind", "contents"}}
            )
            yield from ((name, 1) for name in dataset.file_names)
        if row["status"] == Dataset.Status.IMPORTING:
            importing.add(row["id"])
    for row in _rows(archive, manifest, "datasets.import"):
        if row["dataset_id"] in importing and not row.get("source"):
            yield Import(key=row["key"]).folder, row["file_count"]
    for row in _rows(archive, manifest, "runs.run"):
        if row["predictions_file"]:
            yield row["predictions_file"], 1
    for row in _rows(archive, manifest, "scans.scan"):
        scan = Scan(key=row["key"], status=row["status"], scores_file=row["scores_file"])
        yield from ((name, 1) for name in scan.files)
