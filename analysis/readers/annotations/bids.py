"""A BIDS ``events.tsv``, SzCORE's included."""

import csv
import io
import math
import re
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import PurePosixPath

from analysis.errors import InputError
from analysis.readers.annotations.form import Entry, Form, Listing, Target, side_text
from analysis.readers.annotations.labels import (
    Annotation,
    doubtful_labels,
    is_seizure,
    plain_labels,
)
from analysis.readers.files.file import File
from analysis.readers.options import Options

_NAME = re.compile(r"(?:(.*)[_.-])?events\.[tc]sv")
_TYPE_COLUMNS = ("eventType", "trial_type")
_LENGTH = "recordingduration"
_MISSING = ("", "n/a")
_NUMBER = re.compile(r"[+-]?([0-9]{1,12}([.,][0-9]*)?|[.,][0-9]+)([eE][+-]?[0-9]{1,2})?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")


def parse_events(text: str, name: str) -> list[Annotation]:
    """A row that is no plain seizure may lack usable times. It then has an `Annotation.fault`."""
    return parse_listing(text, name).annotations


def parse_listing(text: str, name: str) -> Listing:
    lines = text.split("\n")
    above, delimiter = _find_header(lines, name)
    (_, titles), *rows = _rows(lines, above, delimiter, name)
    while not titles[-1]:
        titles.pop()
    header = list(map(_key, titles))
    types = [header.index(key) for key in map(_key, _TYPE_COLUMNS) if key in header]
    values = [header.index("value")] if "value" in header else []
    if not types and not values:
        raise InputError(f"“{name}” has no column “eventType” or “trial_type”, nor “value”.")
    for column in ("onset", "duration", "value", *_TYPE_COLUMNS):
        if header.count(_key(column)) > 1:
            raise InputError(f"“{name}” has more than one column “{column}”.")
    onsets, durations = header.index("onset"), header.index("duration")
    for place, cells in rows:
        if len(cells) <= max(onsets, durations, *(types or values)) or any(cells[len(header) :]):
            raise InputError(f"{place}: it has {len(cells)} cells, and the header {len(header)}.")
        cells += [""] * (len(header) - len(cells))
    starts, lengths = ([cells[i] for _, cells in rows] for i in (onsets, durations))
    marks = _decimal_marks(starts, lengths, delimiter)

    annotations = []
    for place, cells in rows:
        onset, duration, fault = _times(cells[onsets], cells[durations], marks, place)
        found = [
            Annotation(onset, duration, label, place, fault)
            for label in _labels([cells[i] for i in types], [cells[i] for i in values])
        ]
        if fault and any(is_seizure(each.label) for each in found):
            raise InputError(f"{place}: {fault}")
        annotations += found
    stated = [cells[i] for i, key in enumerate(header) if key == _LENGTH for _, cells in rows]
    notes = []
    if any(each.fault for each in annotations):
        notes.append("Passed over: events other than seizures with no onset or a negative length.")
    if any(each.label == "impd" for each in annotations):
        notes.append("Impedance checks (“impd”) stay in the recordings, as background.")
    return Listing(annotations, notes, _length(stated, marks))


def _times(onset: str, duration: str, marks: set[str], place: str) -> tuple[float, float, str]:
    """In seconds, and what makes them unusable."""
    if onset.lower() in _MISSING:
        return math.nan, 0.0, "the onset is not given."
    start = _seconds(onset, marks, "onset", place)
    length = 0.0 if duration.lower() in _MISSING else _seconds(duration, marks, "duration", place)
    return (start, 0.0, "the duration is negative.") if length < 0 else (start, length, "")


def _labels(types: list[str], values: list[str]) -> list[str]:
    """Beside a type, a value is mostly a trigger's code, so it counts only if it may be a mark."""
    types, values = ([x for x in cells if x.lower() not in _MISSING] for cells in (types, values))
    if types:
        lowered = {value.lower() for value in values}
        values = values if plain_labels(lowered) | doubtful_labels(lowered) else []
    return list(dict.fromkeys(types + values)) or ["n/a"]


def _length(cells: list[str], marks: set[str]) -> float | None:
    """SzCORE's ``recordingDuration``, where it is an unambiguous number."""
    for cell in filter(_NUMBER.fullmatch, cells):
        if not (grouped := _GROUPED.fullmatch(cell)) or grouped[1] in marks:
            return float(cell.replace(",", ".")) or None
    return None


def _key(title: str) -> str:
    return re.sub(r"[\s_]", "", title).lower()


def _rows(
    lines: list[str], above: int, delimiter: str, name: str
) -> Iterator[tuple[str, list[str]]]:
    """The header and the rows below it that are not blank, each with its place."""
    reader = csv.reader(io.StringIO("\n".join(lines[above:])), delimiter=delimiter, strict=True)
    row = above + 1
    try:
        for cells in reader:
            if any(cells := [cell.strip() for cell in cells]):
                yield f"“{name}”, row {row}", cells
            row = above + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"“{name}”, row {row}: its quotation marks do not match.") from error


def _find_header(lines: list[str], name: str) -> tuple[int, str]:
    for above, line in enumerate(lines):
        for delimiter in "\t;,":
            if {"onset", "duration"} <= {_key(cell).strip('"') for cell in line.split(delimiter)}:
                return above, delimiter
    raise InputError(f"“{name}” has no header with the columns “onset” and “duration”.")


def _decimal_marks(onsets: list[str], durations: list[str], delimiter: str) -> set[str]:
    """The signs that mark decimals in this file, and so cannot mark thousands.

    It is BIDS's point, unless the file has the traits of a country that writes 1.234 for 1234.
    """
    plain = "".join(cell for cell in onsets + durations if not _GROUPED.fullmatch(cell))
    if shown := {".", ","}.intersection(plain):
        return shown
    times = list(filter(_NUMBER.fullmatch, onsets))
    small, large = ([float(re.sub("[.,]", mark, cell)) for cell in times] for mark in (".", ""))
    thousands_are_in_order = small != sorted(small) and large == sorted(large)
    return set() if delimiter == ";" or thousands_are_in_order else {"."}


def _seconds(cell: str, marks: set[str], column: str, place: str) -> float:
    if not _NUMBER.fullmatch(cell):
        raise InputError(f"{place}: the {column} “{cell[:40]}” is not a number of seconds.")
    if (grouped := _GROUPED.fullmatch(cell)) and grouped[1] not in marks:
        raise InputError(
            f"{place}: the “{grouped[1]}” in the {column} “{cell}” could mark decimals or "
            "thousands. Write it with no thousands separator, or with a fourth decimal."
        )
    return float(cell.replace(",", "."))


def entities(name: str) -> dict[str, str]:
    """A BIDS name's pairs, such as ``run-01``, in lower case and without leading zeros."""
    pairs = re.findall(r"(?:^|_)([a-z]+)-([a-z0-9+]+)(?=$|[_.])", name.lower())
    return {key: value.lstrip("0") if key == "run" else value for key, value in pairs}


def _entries(files: Sequence[File], options: Options) -> Iterator[Entry]:
    """The more particular of two inherited files comes first."""
    for file in sorted(files, key=lambda file: -len(entities(file.path.name))):
        match = _NAME.fullmatch(file.path.name.lower())
        name = (match and match[1]) or ""
        own = entities(name)
        heirs = partial(_inherits, own) if len(own) == len(name.split("_")) else None
        yield Entry(file, name, partial(_read, file), heirs=heirs)


def _inherits(own: dict[str, str], recording: PurePosixPath) -> bool:
    """BIDS's inheritance principle: the recording's name has all of the file's pairs."""
    return own.items() <= entities(recording.name).items()


def _read(file: File, target: Target) -> Listing:
    return parse_listing(side_text(file), str(file.path))


FORM = Form("events", lambda file: bool(_NAME.fullmatch(file.path.name.lower())), _entries)
