"""The recordings among an import's files, in whatever format."""

import weakref
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from analysis.data.dataset import natural_key
from analysis.errors import InputError
from analysis.readers.files.containers import open_files
from analysis.readers.files.file import File
from analysis.readers.options import Options
from analysis.readers.recordings import edf
from analysis.readers.recordings.formats import (
    brainvision,
    eeglab,
    fif,
    freiburg,
    nicolet,
    nihon_kohden,
    persyst,
    table,
)
from analysis.readers.recordings.formats.format import Decoded, Folder, Format, suffix

FORMATS = tuple(
    each.FORMAT for each in (brainvision, eeglab, fif, freiburg, nicolet, nihon_kohden, persyst)
)
NAMES = "EDF, BDF, BrainVision, EEGLAB, FIF, Nihon Kohden, Persyst or Nicolet"

Opener = Callable[[Options], edf.Recording]


def find(files: Sequence[File], formats: Sequence[Format] = FORMATS) -> list[tuple[File, Opener]]:
    """Each recording's main file and a way to open it, in order."""
    return sorted(_found(files, formats), key=lambda each: natural_key(str(each[0].path)))


def find_tables(files: Sequence[File]) -> list[tuple[File, Opener]]:
    """Only the user can tell that a table is a recording."""
    return find(files, [table.FORMAT])


def open_one(file: File, trust_size: bool = False) -> edf.Recording:
    """A recording, or a zip of one. On a disk, its other files may lie beside it."""
    with ExitStack() as stack:
        if suffix(file) == ".zip":
            files = stack.enter_context(open_files([stack.enter_context(file.local())]))
            if len(found := find(files)) != 1:
                raise InputError(f"“{file.path}” must hold one recording, and has {len(found)}.")
        else:
            files = [file, *_beside(file)]
            found = [each for each in find(files) or find_tables([file]) if each[0] is file]
        options = Options.model_validate({"trust_size": trust_size})
        recording = found[0][1](options) if found else edf.Recording(file, trust_size)
        weakref.finalize(recording, stack.pop_all().close)
    return recording


def _beside(file: File) -> Iterator[File]:
    """Those that are named alike. An upload, stored under another name, has none."""
    path = file.on_disk
    if path and path.name == file.path.name and suffix(file) not in edf.SUFFIXES:
        stem = path.stem.rpartition("_")[0] if suffix(file) == ".asc" else path.stem
        for each in path.parent.iterdir():
            if each != path and each.name.startswith(stem) and each.is_file():
                shown, size = file.path.with_name(each.name), each.stat().st_size
                if each.suffix.lower() not in edf.SUFFIXES:
                    yield File(shown, file.folders, size, partial(_open, each), each)


def _open(path: Path) -> IO[bytes]:
    return path.open("rb")


def _found(files: Sequence[File], formats: Sequence[Format]) -> Iterator[tuple[File, Opener]]:
    folders: dict[PurePosixPath, list[File]] = defaultdict(list)
    for file in files:
        if not file.hidden:
            folders[file.path.parent].append(file)
    for folder in map(Folder, folders.values()):
        for file in folder.files:
            if suffix(file) in edf.SUFFIXES:
                yield file, partial(_open_edf, file)
            elif any(folder.find(file.path.stem + each) for each in edf.SUFFIXES):
                continue  # It was exported, or annotates the export.
            elif own := next((each for each in formats if each.claims(file, folder)), None):
                yield file, partial(_decode, own, file, folder)


def _open_edf(file: File, options: Options) -> edf.Recording:
    return edf.Recording(file, options.trust_size)


def _decode(own: Format, file: File, folder: Folder, options: Options) -> edf.Recording:
    return Decoded(own.read(file, folder, options))
