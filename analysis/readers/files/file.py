"""A file to be read, wherever it lies."""

import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO

from analysis.components import scratch

Folders = tuple[str, ...]

_READ_ME = re.compile(
    r"(?<![a-z])(read[ _-]?me|licen[cs]e|citation|notes?|info(rmation)?|description)(?![a-z])",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class File:
    path: PurePosixPath
    """Where the user would look for it, archives included."""
    folders: Folders
    """The folders around it. An archive counts as one only for files at its top."""
    size: int
    open: Callable[[], IO[bytes]]
    """A seekable stream. Damage to the archive around it raises `InputError`."""
    on_disk: Path | None = None

    @cached_property
    def hidden(self) -> bool:
        return is_hidden(self.path)

    @cached_property
    def named_like_a_read_me(self) -> bool:
        return bool(_READ_ME.search(self.path.stem))

    def read(self) -> bytes:
        with self.open() as stream:
            return stream.read()

    @contextmanager
    def local(self) -> Iterator[Path]:
        """A path with the file's content, until the block ends."""
        if self.on_disk:
            yield self.on_disk
            return
        with scratch.folder() as folder:
            path = folder / f"copy{self.path.suffix}"
            with self.open() as stream, path.open("wb") as copy:
                shutil.copyfileobj(stream, copy, 2**20)
            yield path


def is_hidden(path: PurePosixPath) -> bool:
    return any(part.startswith(".") or part == "__MACOSX" for part in path.parts)
