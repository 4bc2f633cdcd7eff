"""Temporary folders that can be found again, since a killed process leaves recordings in them."""

import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

PREFIX = "eegportal-scratch-"
ABANDONED_SECONDS = 3600
"""A process in another container can share the temporary folder, and we would not see it."""


@contextmanager
def folder() -> Iterator[Path]:
    """A folder that only this user can read, until the block ends."""
    with tempfile.TemporaryDirectory(prefix=f"{PREFIX}{os.getpid()}-") as name:
        yield Path(name)


def remove_abandoned() -> None:
    """This user's folders that are old enough, and whose process is gone."""
    for path in Path(tempfile.gettempdir()).glob(f"{PREFIX}*"):
        with suppress(OSError):
            if _is_abandoned(path):
                shutil.rmtree(path)  # It refuses a symbolic link.


def _is_abandoned(path: Path) -> bool:
    named, facts = re.fullmatch(rf"{PREFIX}(\d{{1,9}})-\w+", path.name), path.lstat()
    return (
        named is not None
        and facts.st_uid == os.getuid()
        and facts.st_mtime < time.time() - ABANDONED_SECONDS
        and not psutil.pid_exists(int(named[1]))
    )
