"""Files that are read where they lie on the server, within EEGPORTAL_IMPORT_FOLDERS."""

import os
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path, PurePosixPath

from django.conf import settings

from analysis.errors import InputError
from analysis.readers.files import limits
from analysis.readers.files.file import is_hidden

VARIABLE = "EEGPORTAL_IMPORT_FOLDERS"
MAX_OFFERED = 200


def locate(text: str) -> Path:
    """The real place of a whole path, or of one that starts in an import folder.

    A path outside them gets one answer whether it exists or not.
    """
    if not (roots := _roots()):
        raise InputError(
            f"No folder on the server is open to imports. {VARIABLE} sets that.", "path"
        )
    if not text.strip() or not text.isprintable():
        raise InputError("Give the path of a folder on the server.", "path")
    places = [place for root in roots if _is_inside(place := _real(root / text), roots)]
    if not places:
        listed = ", ".join(map(str, settings.IMPORT_FOLDERS))
        raise InputError(f"“{text}” is not within {listed}. {VARIABLE} sets that.", "path")
    if found := next(filter(os.path.exists, places), None):
        return found
    raise InputError(f"“{text}” does not exist, or the portal may not read it.", "path")


def measure(source: Path) -> tuple[int, int]:
    """How many files a reader would find, and their bytes. No link may lead it elsewhere."""
    try:
        sizes = list(_sizes(source, _roots(), ()))
    except OSError as error:
        raise InputError(f"“{error.filename}” cannot be read: {error.strerror}.") from error
    return len(sizes), sum(sizes)


def offered() -> list[Path]:
    """The folders directly inside the import folders."""
    found: list[Path] = []
    roots = _roots()
    for root in settings.IMPORT_FOLDERS:
        with suppress(OSError):
            inside = (path for path in root.iterdir() if _is_offered(path, roots))
            found += sorted(islice(inside, MAX_OFFERED))
    return found


def _is_offered(path: Path, roots: list[Path]) -> bool:
    visible = str(path).isprintable() and not is_hidden(PurePosixPath(path.name))
    return visible and _is_inside(_real(path), roots) and path.is_dir()


def _sizes(path: Path, roots: list[Path], above: tuple[Path, ...]) -> Iterator[int]:
    if not _is_inside(real := _real(path), roots):
        raise InputError(f"“{path}” is a link that leads out of the folders in {VARIABLE}.")
    if real in above:
        raise InputError(f"“{path}” is a link to a folder that it is in.")
    if len(above) > limits.DEPTH:
        raise InputError(f"“{path}”: folders are nested over {limits.DEPTH} deep.")
    if not path.is_dir():
        yield path.stat().st_size
        return
    for child in path.iterdir():
        if not is_hidden(PurePosixPath(child.name)):  # Readers open none of these.
            yield from _sizes(child, roots, (*above, real))


def _roots() -> list[Path]:
    return [_real(folder) for folder in settings.IMPORT_FOLDERS]


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))  # `resolve` raises at a loop of links.


def _is_inside(real: Path, roots: list[Path]) -> bool:
    return any(real.is_relative_to(root) for root in roots)
