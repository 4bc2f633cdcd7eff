"""What a form of seizure list provides. Each form is one module, named in `forms.FORMS`."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from analysis.errors import InputError
from analysis.readers.annotations.labels import Annotation
from analysis.readers.files.decoding import decode
from analysis.readers.files.file import File
from analysis.readers.options import Options

TRUST_ADVICE = "Correct that, or read such lists all the same."
SECONDS = re.compile(r"\d{1,9}(\.\d*)?([eE][-+]?0?\d)?")

_SIDE_FILE_BYTES = 64 * 2**20


@dataclass(frozen=True)
class Target:
    """What a list may know of the recording that it is matched with."""

    path: PurePosixPath
    seconds: Callable[[], float]
    time_of_day: Callable[[], float | None]
    """Of the first sample, in seconds after midnight, if known. Never store or quote it."""


@dataclass(frozen=True)
class Listing:
    """What a list says of one recording. With no annotations, it has no seizure."""

    annotations: list[Annotation]
    notes: Sequence[str] = ()
    """What had to be chosen. A note that several recordings have is shown once."""
    seconds: float | None = None
    """The recording's length, if the list states it."""


@dataclass(frozen=True)
class Entry:
    """A list's claim to describe a recording."""

    file: File
    recording: str
    """Its file's name in lower case, with or without the suffix. Empty for the one beside it."""
    read: Callable[[Target], Listing]
    """Called only if the recording is there."""
    companions: Sequence[File] = ()
    """Further files that the entry accounts for, such as other experts' lists."""
    anywhere: bool = False
    """Whether the name is the corpus's own, and so holds outside the list's folder too."""
    heirs: Callable[[PurePosixPath], bool] | None = None
    """If no recording has the name: which of those below its folder take it all the same."""


@dataclass(frozen=True)
class Form:
    kind: str
    """Its value of the option ``seizure_source``."""
    claims: Callable[[File], bool]
    """Asked of every file, so look at the name before the content."""
    entries: Callable[[Sequence[File], Options], Iterable[Entry]]
    """From all the files that it claims."""


def contradiction(fault: str, options: Options) -> str:
    """Ask about a list that does not fit its recording, or give the note if the user answered."""
    if not options.trust_lists:
        raise InputError(f"{fault} {TRUST_ADVICE}", "trust_lists")
    return f"{fault} It was read all the same."


def side_bytes(file: File) -> bytes:
    if file.size > _SIDE_FILE_BYTES:
        raise InputError(f"“{file.path}” is too large for a list of events.")
    return file.read()


def side_text(file: File) -> str:
    data = side_bytes(file)
    try:
        return decode(data)
    except InputError as error:
        raise InputError(f"“{file.path}”: {error}") from error


def opening(file: File) -> str:
    """Enough of its beginning to tell its form by ASCII words, in lower case."""
    with file.open() as stream:
        return stream.read(4096).replace(b"\0", b"").decode("ascii", "ignore").lower()
