"""Files that workers and web servers share. A reader sees a whole file or none."""

import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

from django.conf import settings
from django.core.files import File
from django.core.files.storage import FileSystemStorage, default_storage

from eegportal.jobs import bucket

DRAFT = re.compile(r"\.draft-\w+\.part")
CACHE_SECONDS = 7 * 24 * 3600


class Stored(NamedTuple):
    name: str
    size: int
    changed: float
    """When it was last written or touched, in seconds since the epoch."""


class AtomicFileSystemStorage(FileSystemStorage):
    """Writes beside the target and then renames, replacing it, as object stores do."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_overwrite=True, **options)

    def _save(self, name: str, content: File) -> str:
        with self.drafting(name) as file:
            file.writelines(content.chunks(2**20))
        return name

    @contextmanager
    def drafting(self, name: str) -> Iterator[IO[bytes]]:
        target = Path(self.path(name))
        target.parent.mkdir(parents=True, exist_ok=True)
        descriptor, draft = tempfile.mkstemp(dir=target.parent, prefix=".draft-", suffix=".part")
        try:
            with os.fdopen(descriptor, "w+b") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            Path(draft).chmod(self.file_permissions_mode or 0o644)
            Path(draft).replace(target)
        finally:
            Path(draft).unlink(missing_ok=True)


@contextmanager
def writing(name: str) -> Iterator[IO[bytes]]:
    """A file whose content is stored under ``name`` if the block ends without an error."""
    if isinstance(default_storage, AtomicFileSystemStorage):
        with default_storage.drafting(name) as draft:
            yield draft
        return
    with tempfile.SpooledTemporaryFile(max_size=2**24) as file:
        yield file
        default_storage.save(name, File(file))


def read_part(name: str, offset: int = 0, size: int | None = None) -> bytes:
    """Some bytes of a file, or all from ``offset`` on. An object store sends no others."""
    if size == 0:
        return b""
    if bucket.in_use():
        span = f"bytes={offset}-{'' if size is None else offset + size - 1}"
        store = _store()  # Its client may be shared between threads.
        found = store.meta.client.get_object(Bucket=store.name, Key=bucket.key(name), Range=span)
        return bytes(found["Body"].read())
    with Path(default_storage.path(name)).open("rb") as file:
        file.seek(offset)
        return file.read(-1 if size is None else size)


def files_in(folder: str) -> list[str]:
    """The last parts of the names of the whole files in a folder, which need not exist."""
    try:
        return [name for name in default_storage.listdir(folder)[1] if not DRAFT.fullmatch(name)]
    except FileNotFoundError:
        return []


def walk(folder: str = "") -> Iterator[str]:
    """The names of all whole files under a folder, which need not exist."""
    try:
        folders, files = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    prefix = f"{folder}/" if folder else ""
    yield from (prefix + file for file in sorted(files) if not DRAFT.fullmatch(file))
    for inner in sorted(folders):
        yield from walk(prefix + inner)


def inventory(folder: str) -> Iterator[Stored]:
    """All files under a folder, drafts too. An object store is asked once for each thousand."""
    if not bucket.in_use():
        yield from _on_disk(Path(default_storage.path("")), folder)
        return
    for each in _store().objects.filter(Prefix=bucket.key(f"{folder}/")):
        name = each.key.removeprefix(bucket.key(""))
        yield Stored(name, each.size, each.last_modified.timestamp())


def touch(name: str) -> None:
    """Mark a file as just used, if it is still there and the storage allows it."""
    if not bucket.in_use():
        with suppress(OSError):
            os.utime(default_storage.path(name))
        return
    store, key = _store(), bucket.key(name)
    with suppress(store.meta.client.exceptions.ClientError):
        # An object's time changes only when it is written. The store copies it by itself.
        source = {"Bucket": store.name, "Key": key}
        store.Object(key).copy_from(CopySource=source, MetadataDirective="REPLACE")


def local_path(name: str) -> Path:
    """Where a stored file that never changes can be opened or mapped into memory."""
    if not bucket.in_use():
        return Path(default_storage.path(name))
    if not _cache().exists(name):
        _prune_cache()
    return _fetch(name)


def local_folder(name: str) -> Path:
    """As `local_path`, for a folder and all that is in it."""
    if not bucket.in_use():
        return Path(default_storage.path(name))
    _prune_cache()
    for file in walk(name):
        _fetch(file)
    return Path(_cache().path(name))


def delete_folder(name: str) -> None:
    if bucket.in_use():
        for file in walk(name):
            default_storage.delete(file)
        delete_copies(name)
        return
    with suppress(FileNotFoundError):
        folders, files = default_storage.listdir(name)
        for folder in folders:
            delete_folder(f"{name}/{folder}")
        for file in files:
            default_storage.delete(f"{name}/{file}")
        default_storage.delete(name)


def discard(folders: Iterable[str], files: Iterable[str]) -> None:
    """Delete what rows referred to. An empty name is that of a file which was never made."""
    for folder in folders:
        delete_folder(folder)
    for name in filter(None, files):
        default_storage.delete(name)


def copies() -> Iterator[Stored]:
    """What this host has fetched from an object store."""
    return _on_disk(Path(_cache().location), "")


def delete_copies(name: str) -> None:
    """Of a file or a folder."""
    path = Path(_cache().path(name))
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()


def _on_disk(root: Path, folder: str) -> Iterator[Stored]:
    for parent, _, names in os.walk(root / folder):
        inside = Path(parent).relative_to(root)
        for name in names:
            with suppress(FileNotFoundError):
                facts = Path(parent, name).stat()
                yield Stored((inside / name).as_posix(), facts.st_size, facts.st_mtime)


def _store() -> Any:
    return default_storage.bucket  # type: ignore[attr-defined]


def _cache() -> FileSystemStorage:
    return AtomicFileSystemStorage(location=settings.HOME / "cache")


def _fetch(name: str) -> Path:
    cache = _cache()
    path = Path(cache.path(name))
    try:
        os.utime(path)
    except FileNotFoundError:
        with default_storage.open(name) as file:
            cache.save(name, file)
    return path


def _prune_cache() -> None:
    """Copies go by age, because no host hears of what another deletes."""
    for path in Path(_cache().location).rglob("*"):
        with suppress(FileNotFoundError):
            if path.is_file() and path.stat().st_mtime < time.time() - CACHE_SECONDS:
                path.unlink()
