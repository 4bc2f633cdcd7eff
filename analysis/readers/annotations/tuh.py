"""The TUH EEG Seizure Corpus's ``.csv_bi`` and ``.csv``, and its older ``.tse_bi`` and ``.tse``."""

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
    opening,
    side_text,
)
from analysis.readers.annotations.labels import Annotation
from analysis.readers.files.file import File
from analysis.readers.options import Options

_SUFFIXES = (".csv_bi", ".tse_bi", ".tse", ".csv")  # The first that a recording has is read.
_COLUMNS = ("start_time", "stop_time", "label")
_SIGNATURE = re.compile(r"version *= *(csv|tse)_v|channel\W+start_time\W+stop_time\W+label")
_FIELD = re.compile(r"#? *(version|bname|duration) *= *([^\s,;]*).*", re.IGNORECASE)
_NAME = re.compile(r"[a-z]{8}_s\d+_t\d+")


def is_tuh(file: File) -> bool:
    """By its content."""
    return bool(_SIGNATURE.search(opening(file)))


def _claims(file: File) -> bool:
    suffix = file.path.suffix.lower()
    return suffix in _SUFFIXES and (suffix != ".csv" or is_tuh(file))


def _entries(files: Sequence[File], options: Options) -> Iterator[Entry]:
    alike: dict[tuple[PurePosixPath, str], list[File]] = defaultdict(list)
    for file in files:
        alike[file.path.parent, file.path.stem.lower()].append(file)
    for (_, name), group in alike.items():
        file, *others = sorted(group, key=_rank)
        yield Entry(file, name, partial(_read, file, others, options), others)


def _rank(file: File) -> int:
    return (*_SUFFIXES, suffix := file.path.suffix.lower()).index(suffix)


def _read(file: File, others: Sequence[File], options: Options, target: Target) -> Listing:
    fields, rows = _table(file)
    annotations = [_annotation(place, row) for place, row in rows]
    names = [fields.get("bname", "").lower(), target.path.stem.lower()]
    notes = []
    if all(map(_NAME.fullmatch, names)) and names[0] != names[1]:
        fault = f"“{file.path}” says that it describes “{names[0]}”, not “{target.path}”."
        notes.append(contradiction(fault, options))
    if others:
        passed = " and ".join(each.path.suffix for each in others)
        notes.append(f"TUH's {file.path.suffix} files were read, in place of {passed}.")
    if any(row.get("channel", "TERM").upper() != "TERM" for _, row in rows):
        notes.append("TUH marks each channel: a seizure lasts for as long as any channel has it.")
    stated = fields.get("duration", "")
    return Listing(annotations, notes, float(stated) if SECONDS.fullmatch(stated) else None)


def _table(file: File) -> tuple[dict[str, str], list[tuple[str, dict[str, str]]]]:
    """The fields above the rows, and each row's place and cells."""
    fields: dict[str, str] = {}
    rows: list[tuple[str, dict[str, str]]] = []
    header: list[str] = []
    for number, raw in enumerate(side_text(file).split("\n"), start=1):
        line, place = raw.replace('"', "").strip(" \t,;"), f"“{file.path}”, row {number}"
        if match := _FIELD.fullmatch(line):
            fields[match[1].lower()] = match[2]
        elif line and not line.startswith("#"):
            if ";" in line or "\t" in line:
                line = line.replace(",", ".")  # A spreadsheet's decimal commas.
            cells = re.split(r"\s*[,;\t]\s*" if header else r"[\s,;]+", line)
            if not rows and set(_COLUMNS) <= set(titles := [cell.lower() for cell in cells]):
                header = titles
            elif len(cells) in ((len(header),) if header else (3, 4)):
                rows.append((place, dict(zip(header or _COLUMNS, cells, strict=False))))
            else:
                raise InputError(f"{place}: it is not a row of a start, a stop and a label.")
    if not rows:  # TUH gives a recording without a seizure a row of “bckg”.
        raise InputError(f"“{file.path}” lists neither a seizure nor background. Copy it again.")
    return fields, rows


def _annotation(place: str, row: dict[str, str]) -> Annotation:
    start, stop, label = (row[column] for column in _COLUMNS)
    for cell in (start, stop):
        if not SECONDS.fullmatch(cell):
            raise InputError(f"{place}: “{cell[:40]}” is not a number of seconds.")
    if not label:
        raise InputError(f"{place}: it has no label.")
    fault = "" if float(stop) > float(start) else "it does not stop after it starts."
    return Annotation(float(start), max(float(stop) - float(start), 0), label, place, fault)


FORM = Form("tuh", _claims, _entries)
