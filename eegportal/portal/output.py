"""Writing a file that the user names: whole or not at all, and never over something else."""

import os
import secrets
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Self

from analysis.errors import InputError

ABANDONED_SECONDS = 24 * 3600
Objection = Callable[[Path], str | None]
"""Given a file that exists, the reason to keep it, as words that follow its name."""


def keep_any(path: Path) -> str:
    return "exists"


def check_target(target: Path, objection: Objection = keep_any) -> None:
    """Refuse a place where the file could not go. Call it before the long work."""
    place = _place(target)
    if not place.parent.is_dir():
        raise InputError(f"There is no folder {place.parent}.")
    if place.exists() and not place.is_file():
        raise InputError(f"{target} is no regular file, so it is not replaced.")
    if place.exists() and (reason := objection(target)):
        raise InputError(f"{target} {reason}, so it is not replaced.")
    try:
        tempfile.TemporaryFile(dir=place.parent).close()
    except OSError as error:
        raise InputError(f"{target} cannot be written: {error.strerror}.") from error


def write_new(target: Path, content: bytes) -> None:
    with Draft(target) as draft:
        draft.file.write(content)
        draft.publish(target)


def check_folder(folder: Path, names: Iterable[str] = ()) -> None:
    """Refuse a folder, which need not exist yet, that could not take these files as new ones."""
    targets = [folder / name for name in names]
    for parent in dict.fromkeys(map(_place, [folder, *(each.parent for each in targets)])):
        nearest = next(each for each in (parent, *parent.parents) if each.exists())
        if not nearest.is_dir():
            raise InputError(f"{nearest} is no folder.")
        if not os.access(nearest, os.W_OK | os.X_OK):
            raise InputError(f"{nearest} cannot be written to.")
    for target in targets:
        if target.parent.is_dir():
            check_target(target)


def write_into(folder: Path, texts: Mapping[str, str]) -> None:
    """By relative path. If any of them exists, none is written."""
    check_folder(folder, texts)
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        write_new(folder / name, text.encode())


class Draft:
    """A hidden file beside the target. Unless it is published, it is gone when the block ends."""

    def __init__(self, target: Path, mode: int = 0o666) -> None:
        self.path = _place(target).with_name(f".eegportal-{secrets.token_hex(8)}.part")
        _remove_abandoned(self.path.parent)
        self.file = os.fdopen(os.open(self.path, os.O_RDWR | os.O_CREAT | os.O_EXCL, mode), "w+b")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.path.unlink(missing_ok=True)
        with suppress(OSError):  # On a full disk, closing fails as the writing did.
            self.file.close()

    def publish(self, target: Path, objection: Objection = keep_any) -> None:
        """The target is judged again, as it may have appeared or changed during the work."""
        self.file.flush()
        os.fsync(self.file.fileno())
        check_target(target, objection)
        self.path.replace(_place(target))


def _remove_abandoned(folder: Path) -> None:
    """The drafts of processes that were killed outright."""
    for path in folder.glob(f".eegportal-{'[0-9a-f]' * 16}.part"):
        with suppress(OSError):
            if path.stat().st_mtime < time.time() - ABANDONED_SECONDS:
                path.unlink()


def _place(target: Path) -> Path:
    """A symbolic link stays one, and the file goes where it points."""
    return Path(os.path.realpath(target))
