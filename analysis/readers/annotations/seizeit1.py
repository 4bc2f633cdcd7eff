"""SeizeIT1's ``_a1.tsv``: comments, then each seizure's start and stop in seconds, and type."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import PurePosixPath

from analysis.errors import InputError
from analysis.readers.annotations.form import (
    SECONDS,
    Entry,
    Form,
    Listing,
    Target,
    contradiction,
    side_text,
)
from analysis.readers.annotations.labels import Annotation
from analysis.readers.files.file import File
from analysis.readers.options import Options

OPEN_ENDED_SECONDS = 10.0
"""What a seizure with no stop is given, once the user agrees."""

_NAME = re.compile(r"(.+_r\d+)_a\d\.tsv")
_GROUPED = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_CELL_ERROR = re.compile(r"#(n/a|[a-z/0]+[!?])")
_NO_STOP = {"", "none", "nan", "n/a"}
_SEIZURE_TYPES = {"", "fa", "fia", "fbtc", "f-btc"}
_SUBJECT = re.compile(r"#\s*subject\s*:\s*(p_id\d+)\s*", re.IGNORECASE)


def _entries(files: Sequence[File], options: Options) -> Iterator[Entry]:
    alike: dict[tuple[PurePosixPath, str], list[File]] = defaultdict(list)
    for file in sorted(files, key=lambda each: each.path.name.lower()):
        alike[file.path.parent, file.path.name.lower().rpartition("_")[0]].append(file)
    for (_, name), (file, *others) in alike.items():
        yield Entry(file, name, partial(_read, file, others, options), others)


def _read(file: File, others: Sequence[File], options: Options, target: Target) -> Listing:
    passed = "".join(f", not {each.path.stem[-3:]}" for each in others)
    notes = [f"SeizeIT1's {file.path.stem[-3:]} annotations were read{passed}."]
    if not (text := side_text(file)).strip():
        raise InputError(f"“{file.path}” is empty, without even its comments. Copy it again.")
    annotations: list[Annotation] = []
    for row, line in enumerate(text.splitlines(), start=1):
        place, own = f"“{file.path}”, row {row}", target.path.name.lower()
        said = _SUBJECT.fullmatch(line)
        if said and own.startswith("p_id") and not own.startswith(f"{said[1].lower()}_"):
            fault = f"{place}: it describes “{said[1]}”, not “{target.path.name}”."
            notes.append(contradiction(fault, options))
        cells = line.lower().split(next((sign for sign in "\t;," if sign in line), None))
        start, stop, kind, *_ = [*(cell.strip(' "') for cell in cells), "", "", ""]
        titles = not annotations and start.startswith("start") and stop.startswith(("stop", "end"))
        # A spreadsheet's “#N/A” in place of a start is no comment.
        comment = start.startswith("#") and not _CELL_ERROR.fullmatch(start)
        if not line.strip('\t;," ') or comment or titles:
            continue
        written = {each.replace(",", "."): each for each in (start, stop)}
        start, stop = start.replace(",", "."), stop.replace(",", ".")
        if not SECONDS.fullmatch(start) or not (SECONDS.fullmatch(stop) or stop in _NO_STOP):
            raise InputError(f"{place}: it does not begin with a start and a stop in seconds.")
        # The corpus has whole seconds, often thousands of them, which a spreadsheet may group.
        if grouped := next(filter(_GROUPED.fullmatch, written), None):
            fault = (
                f"{place}: “{written[grouped]}” reads as {grouped} s, but may be "
                f"{grouped.replace('.', '')} s with a thousands separator."
            )
            notes.append(contradiction(fault, options))
        if stop in _NO_STOP:
            length = OPEN_ENDED_SECONDS
            fault = f"{place}: the seizure has no stop, so only its first {length:g} s can count."
            notes.append(contradiction(fault, options))
        elif (length := float(stop) - float(start)) <= 0:
            raise InputError(f"{place}: the seizure does not stop after it starts.")
        # The user is asked whether another type counts.
        label = "seizure" if kind in _SEIZURE_TYPES else f"seizure type {kind}"
        annotations.append(Annotation(float(start), length, label, place))
    return Listing(annotations, notes)


FORM = Form("seizeit1", lambda file: bool(_NAME.fullmatch(file.path.name.lower())), _entries)
