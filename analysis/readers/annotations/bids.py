"""A BIDS ``events.tsv``, SzCORE's included."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from functools import partial

from analysis.errors import InputError
from analysis.readers.annotations.form import Entry, Form, Listing, Target, side_text
from analysis.readers.annotations.labels import Annotation
from analysis.readers.files.file import File
from analysis.readers.options import Options

_NAME = re.compile(r"(?:(.*)[_.-])?events\.[tc]sv")
_TYPE_COLUMNS = ("eventType", "trial_type")
_MISSING = ("", "n/a")
_NUMBER = re.compile(r"[+-]?([0-9]{1,12}([.,][0-9]*)?|[.,][0-9]+)([eE][+-]?[0-9]{1,2})?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")


def parse_events(text: str, name: str) -> list[Annotation]:
    lines = text.split("\n")
    above, delimiter = _find_header(lines, name)
    (_, titles), *rows = _rows(lines, above, delimiter, name)
    while not titles[-1]:
        titles.pop()
    header = list(map(_key, titles))
    types = [header.index(key) for key in map(_key, _TYPE_COLUMNS) if key in header]
    if not types:
        raise InputError(f"“{name}” has no column “eventType” or “trial_type”.")
    for column in ("onset", "duration", *_TYPE_COLUMNS):
        if header.count(_key(column)) > 1:
            raise InputError(f"“{name}” has more than one column “{column}”.")
    onsets, durations = header.index("onset"), header.index("duration")
    for place, cells in rows:
        if len(cells) <= max(onsets, durations, *types) or any(cells[len(header) :]):
            raise InputError(f"{place}: it has {len(cells)} cells, and the header {len(header)}.")
    starts, lengths = ([cells[i] for _, cells in rows] for i in (onsets, durations))
    marks = _decimal_marks(starts, lengths, delimiter)

    annotations = []
    for place, cells in rows:
        onset = _seconds(cells[onsets], marks, "onset", place)
        given = cells[durations].lower() not in _MISSING
        duration = _seconds(cells[durations], marks, "duration", place) if given else 0.0
        if duration < 0:
            raise InputError(f"{place}: the duration is negative.")
        labels = [cells[i] for i in types if cells[i].lower() not in _MISSING] or ["n/a"]
        annotations += [Annotation(onset, duration, each, place) for each in dict.fromkeys(labels)]
    return annotations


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


def _entries(files: Sequence[File], options: Options) -> Iterator[Entry]:
    for file in files:
        match = _NAME.fullmatch(file.path.name.lower())
        yield Entry(file, (match and match[1]) or "", partial(_read, file))


def _read(file: File, target: Target) -> Listing:
    return Listing(parse_events(side_text(file), str(file.path)))


FORM = Form("events", lambda file: bool(_NAME.fullmatch(file.path.name.lower())), _entries)
