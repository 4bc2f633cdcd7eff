"""The ``chbNN-summary.txt`` files of the CHB-MIT Scalp EEG Database."""

import re
from collections.abc import Iterator, Sequence
from functools import partial

from analysis.errors import InputError
from analysis.readers.annotations.form import Entry, Form, Listing, Target, side_text
from analysis.readers.annotations.labels import Annotation
from analysis.readers.files.file import File
from analysis.readers.options import Options

_FILE = re.compile(r"file name ?: ?(.+)", re.IGNORECASE)
_COUNT = re.compile(r"number of seizures in file ?: ?(\d{1,6})", re.IGNORECASE)
_TIME = re.compile(
    r"seizure (?:\d+ )?(start|end) time ?: ?(\d{1,9}(?:\.\d+)?) ?(?:seconds?|secs?|s)?",
    re.IGNORECASE,
)
_KEYWORD = re.compile(r"\W*(seizure\b.*\b(start|end)|number of seizures|file name)", re.IGNORECASE)

_Line = tuple[str, str]


def parse_summary(text: str, name: str) -> dict[str, list[Annotation]]:
    """The seizures of each file that is listed, by the file's name in lower case."""
    entries: dict[str, list[_Line]] = {}
    entry = None
    for row, raw in enumerate(text.split("\n"), start=1):
        line, place = " ".join(raw.split()), f"“{name}”, row {row}"
        if match := _FILE.fullmatch(line):
            if match[1].lower() in entries:
                raise InputError(f"{place}: “{match[1]}” is listed a second time.")
            entry = entries[match[1].lower()] = [(place, line)]
        elif _KEYWORD.match(line):
            if entry is None:
                raise InputError(f"{place}: no “File Name:” comes before it.")
            entry.append((place, line))
    return {file: _seizures(lines) for file, lines in entries.items()}


def _seizures(lines: list[_Line]) -> list[Annotation]:
    counts, seizures = [], []
    start = None
    for place, line in lines[1:]:
        if match := _COUNT.fullmatch(line):
            counts.append(int(match[1]))
        elif not (match := _TIME.fullmatch(line)):
            raise InputError(f"{place}: “{line[:60]}” is not a count or a time in seconds.")
        elif (match[1].lower() == "start") != (start is None):
            raise InputError(f"{place}: seizures' starts and ends do not alternate.")
        elif start is None:
            start = float(match[2])
        elif (end := float(match[2])) <= start:
            raise InputError(f"{place}: the seizure does not end after it starts.")
        else:
            seizures.append(Annotation(start, end - start, "seizure", place))
            start = None
    if start is not None:
        raise InputError(f"{lines[-1][0]}: the seizure has no end.")
    if len(counts) != 1:
        raise InputError(f"{lines[0][0]}: the entry needs one “Number of Seizures in File:”.")
    if counts[0] != len(seizures):
        raise InputError(
            f"{lines[0][0]}: the entry counts {counts[0]} seizures but times {len(seizures)}."
        )
    return seizures


def _entries(files: Sequence[File], options: Options) -> Iterator[Entry]:
    for file in files:
        for name, seizures in parse_summary(side_text(file), str(file.path)).items():
            yield Entry(file, name, partial(_read, seizures))


def _read(seizures: list[Annotation], target: Target) -> Listing:
    return Listing(seizures)


FORM = Form("summary", lambda file: file.path.name.lower().endswith("summary.txt"), _entries)
