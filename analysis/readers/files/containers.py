"""The files inside folders and archives, listed within limits and read on demand."""

import io
import os
import stat
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from analysis.errors import InputError
from analysis.readers.files import archives, limits
from analysis.readers.files.decoding import decode_name
from analysis.readers.files.file import File, is_hidden

_OTHER_ZIPS = (".npz", ".xlsx", ".xlsm", ".xlsb", ".ods")


@contextmanager
def open_files(
    paths: Sequence[Path], as_archives: bool = False, streamed: bool = False
) -> Iterator[list[File]]:
    """Every file under the paths. They can be read until the block ends.

    If they are to be ``streamed``, only what archives hold counts towards the limit on size.
    """
    with ExitStack() as stack:
        walk = _Walk(stack, streamed)
        try:
            for path in paths:
                walk.start(path, len(paths) > 1, as_archives)
        except OSError as error:
            if error.filename is None:  # Not the input's fault: the disk may be full.
                raise
            raise InputError(f"“{error.filename}” cannot be read: {error.strerror}.") from error
        yield walk.files


class _Walk:
    def __init__(self, stack: ExitStack, streamed: bool) -> None:
        self.streamed = streamed
        self.files: list[File] = []
        self.stack, self.most = stack, limits.limits()
        self.entries = self.packed = self.unpacked = 0

    def start(self, path: Path, named: bool, as_archive: bool) -> None:
        """Add a path that the user gave. Its own name matters only beside others."""
        shown = PurePosixPath(_name(Path(os.path.normpath(path.absolute()))))
        inside = shown if named else PurePosixPath()
        if path.is_dir():
            self.add_folder(path, inside)
            return
        file = self.from_disk(path, shown)
        with file.open() as stream:
            zipped = stream.read(4) == b"PK\3\4" and shown.suffix.lower() not in _OTHER_ZIPS
        if as_archive or zipped or _archive_suffix(shown):
            self.add_archive(file, inside, depth=1)
        else:
            self.add_file(file, depth=0)

    def add_folder(self, folder: Path, shown: PurePosixPath) -> None:
        for path in sorted(folder.iterdir()):
            child = shown / _name(path)
            self.count(child)
            if is_hidden(child):
                self.files.append(File(child, shown.parts, 0, io.BytesIO))
            elif path.is_dir():
                self.add_folder(path, child)
            else:
                self.add_file(self.from_disk(path, child), depth=0)

    def from_disk(self, path: Path, shown: PurePosixPath) -> File:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"“{shown}” is not a file or a folder.")
        self.packed += status.st_size
        return File(shown, shown.parent.parts, status.st_size, partial(_open, path, shown), path)

    def add_file(self, file: File, depth: int) -> None:
        self.unpacked += 0 if self.streamed and file.on_disk else file.size
        self.check_expansion(file.path, self.unpacked)
        if _archive_suffix(file.path) and not file.hidden:
            self.add_archive(file, file.path, depth + 1)
        else:
            self.files.append(file)

    def add_archive(self, file: File, inside: PurePosixPath, depth: int) -> None:
        shown, suffix = file.path, _archive_suffix(file.path)
        if depth > limits.ARCHIVE_DEPTH:
            raise InputError(f"“{shown}”: archives are nested over {limits.ARCHIVE_DEPTH} deep.")
        if file.on_disk is None and file.size < 2**23:
            source: IO[bytes] = io.BytesIO(file.read())
        else:
            source = self.stack.enter_context(_open(self.stack.enter_context(file.local()), shown))
        if suffix in archives.TAR:
            check = partial(self.check_expansion, shown)
            members = archives.tar_members(source, shown, inside, self.stack, check)
        else:
            members = archives.zip_members(source, shown, inside, self.stack)
        top = (inside.name[: -len(suffix)] if suffix else inside.stem,) if inside.name else ()
        before = self.entries
        for member in members:
            path = inside / member.path if inside.name else member.path
            self.count(path)
            if member.open and member.path.name:
                around = file.folders + (member.path.parent.parts or top)
                self.add_file(File(path, around, member.size, member.open), depth)
        if self.entries == before:
            raise InputError(f"“{shown}” is empty.")

    def count(self, path: PurePosixPath) -> None:
        self.entries += 1
        if self.entries > self.most.files:
            raise InputError(
                f"There are more than {self.most.files:,} files. "
                f"{limits.variable('files')} sets that."
            )
        if len(path.parts) > limits.DEPTH:
            raise InputError(f"“{path}”: folders are nested over {limits.DEPTH} deep.")

    def check_expansion(self, shown: PurePosixPath, unpacked: int) -> None:
        if unpacked > self.most.unpacked_bytes:
            raise InputError(
                f"With “{shown}” the data is larger than {self.most.unpacked_bytes:,} bytes. "
                f"{limits.variable('unpacked_bytes')} sets that."
            )
        if unpacked > self.most.room(self.packed):
            raise InputError(
                f"With “{shown}” the archive expands to over {self.most.expansion} times its size, "
                "which EEG does not."
            )


def _archive_suffix(path: PurePosixPath) -> str:
    name = path.name.lower()
    return next((each for each in (*archives.ZIP, *archives.TAR) if name.endswith(each)), "")


def _name(path: Path) -> str:
    return decode_name(os.fsencode(path.name))


def _open(path: Path, shown: PurePosixPath) -> IO[bytes]:
    try:
        return path.open("rb")
    except OSError as error:
        raise InputError(f"“{shown}” cannot be read: {error.strerror}.") from error
