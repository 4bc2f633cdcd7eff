"""Uploaded files in the storage, laid out as they were on the sender's disk."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from django.core.files import File
from django.core.files.storage import default_storage

from analysis.data.dataset import natural_key
from analysis.errors import InputError
from analysis.readers.files import limits
from eegportal.jobs import storage

MAX_NAME_BYTES = 255
MAX_PATH_BYTES = 700


def path_of(file: File) -> PurePosixPath:
    """Multipart parsers drop folders from a file's name, so a sender writes ``%2F`` for ``/``."""
    name = re.sub("%2[Ff]", "/", getattr(file, "sent_as", file.name) or "upload")
    path = PurePosixPath(name)
    if path.is_absolute() or ".." in path.parts or not path.name:
        raise InputError(f"“{name}” points outside the upload.", "file")
    longest = max(len(part.encode()) for part in path.parts)
    if longest > MAX_NAME_BYTES or len(name.encode()) > MAX_PATH_BYTES:
        raise InputError(f"The name “{name[:80]}…” is too long.", "file")
    if len(path.parts) > limits.DEPTH:
        raise InputError(f"“{name}”: folders are nested over {limits.DEPTH} deep.", "file")
    return path


def save(folder: str, files: Sequence[File]) -> None:
    """Files that share a path are all kept, each in another numbered folder."""
    if len(files) > (most := limits.limits().files):
        raise InputError(f"There are more than {most:,} files.", "file")
    paths = [path_of(file) for file in files]
    folders = {parent for path in paths for parent in path.parents}
    if both := folders.intersection(paths):
        raise InputError(f"“{min(both)}” is both a file and a folder.", "file")
    seen: Counter[str] = Counter()
    for path, file in zip(paths, files, strict=True):
        seen[key := str(path).casefold()] += 1
        default_storage.save(f"{folder}/{seen[key]}/{path}", file)


def roots(folder: str) -> list[Path]:
    """The files and folders that the sender chose."""
    chosen = storage.local_folder(folder).glob("*/*")
    return sorted(chosen, key=lambda path: natural_key(path.name))
