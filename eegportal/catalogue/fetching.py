"""From an entry to verified files on this host's disk."""

import fcntl
import shutil
import time
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from urllib.parse import quote

from django.conf import settings
from django.core.files.storage import default_storage

from analysis.errors import InputError
from eegportal.catalogue.entries import LISTING, Entry, amount
from eegportal.datasets import download
from eegportal.jobs import bucket

Report = Callable[[str, float], None]

PATIENCE = 60.0
WANTED = (".edf", "-summary.txt")
"""Of a listing. RECORDS-WITH-SEIZURES is left, as it names the wrong file of chb07."""


def folder_of(entry: Entry) -> Path:
    return Path(settings.HOME, "downloads", entry.slug)


def bytes_kept(entry: Entry) -> int:
    return sum(each.stat().st_size for each in folder_of(entry).rglob("*") if each.is_file())


def require_online(entry: Entry) -> None:
    if settings.OFFLINE:
        raise InputError(f"EEGPORTAL_OFFLINE forbids downloading {entry.name}.", "entry")


@contextmanager
def held(entry: Entry, report: Report) -> Iterator[Path]:
    """The entry's folder, once a cancelled attempt has stopped writing in it."""
    folder = folder_of(entry)
    folder.mkdir(parents=True, exist_ok=True)
    with folder.with_suffix(".lock").open("w") as lock:
        while True:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                report("Waiting for an earlier attempt to stop", 0)
                time.sleep(download.TICK)
        yield folder


def check_room(entry: Entry, subjects: list[str]) -> None:
    """The download, what it unpacks to, and the dataset are all there at the end."""
    folder, chosen = folder_of(entry), entry.size_of(subjects)
    missing = max(0, chosen - _bytes_of(entry, subjects))
    if subjects and not entry.is_listed:
        chosen = chosen * len(subjects) // len(entry.subjects)
    places = {folder: missing + (0 if entry.is_listed else chosen)}
    if not bucket.in_use():
        storage = Path(default_storage.path(""))
        storage.mkdir(parents=True, exist_ok=True)
        place = folder if storage.stat().st_dev == folder.stat().st_dev else storage
        places[place] = places.get(place, 0) + chosen
    for place, needed in places.items():
        if (free := shutil.disk_usage(place).free) < needed:
            raise InputError(
                f"{entry.title(subjects)} needs about {amount(needed)} more of the server's disk, "
                f"which has {amount(free)} free. Free some space, or choose fewer subjects."
            )


def _bytes_of(entry: Entry, subjects: list[str]) -> int:
    if not entry.is_listed:
        return bytes_kept(entry)
    files = (f for name in _folders(entry, subjects) for f in folder_of(entry).glob(f"{name}/*"))
    return sum(each.stat().st_size for each in files)


def _folders(entry: Entry, subjects: list[str]) -> list[str]:
    return [each for name in subjects or entry.subjects for each in entry.subjects[name].folders]


def listed_files(entry: Entry, subjects: list[str], listing: str) -> dict[str, str]:
    """The subjects' recordings and summaries, with their checksums."""
    folders, files = _folders(entry, subjects), {}
    for line in listing.splitlines():
        checksum, name = line.split(maxsplit=1)
        if name.rpartition("/")[0] in folders and name.endswith(WANTED):
            files[name] = checksum
    return dict(sorted(files.items()))


def fetch(entry: Entry, subjects: list[str], report: Report) -> list[Path]:
    """The files and folders to import."""
    folder = folder_of(entry)
    if not entry.is_listed:
        _fetch_all(entry, entry.checksums, entry.size, report)
        return [folder / PurePosixPath(name).name for name in entry.checksums]
    _fetch_all(entry, entry.checksums, entry.size, lambda stage, done: report(stage, 0))
    files = listed_files(entry, subjects, (folder / LISTING).read_text())
    _fetch_all(entry, files, entry.size_of(subjects), report)
    return [folder / name for name in _folders(entry, subjects)]


def _fetch_all(entry: Entry, files: Mapping[str, str], size: int, report: Report) -> None:
    def tell(number: int, name: str, here: int, total: int | None) -> None:
        which = f" (file {number + 1} of {len(files)})" if len(files) > 1 else ""
        share = min(1, here / (total or size))
        report(f"Downloading {name}{which}: {amount(here)}", (number + share) / len(files))

    for number, (name, checksum) in enumerate(files.items()):
        short = PurePosixPath(name).name
        path = folder_of(entry) / (name if entry.is_listed else short)
        url = download.mirrored(entry.address + quote(name))
        try:
            download.fetch(url, checksum, path, partial(tell, number, short), 2 * size, PATIENCE)
        except download.DownloadError as error:
            raise InputError(str(error)) from error


def unpack(entry: Entry, archive: Path, subjects: list[str], report: Report) -> Path:
    """A folder with the archive's files, less those of the subjects that were not chosen."""
    target = archive.with_suffix("")
    shutil.rmtree(target, ignore_errors=True)
    chosen = set(_folders(entry, subjects))
    others = set(_folders(entry, [])) - chosen
    with zipfile.ZipFile(archive) as packed:
        members = [name for name in packed.namelist() if others.isdisjoint(name.split("/"))]
        if absent := set(subjects) - {part for name in members for part in name.split("/")}:
            raise InputError(f"{archive.name} has nothing of {min(absent)}.")
        for number, name in enumerate(members):
            report("Unpacking", number / len(members))
            packed.extract(name, target)
    return target
