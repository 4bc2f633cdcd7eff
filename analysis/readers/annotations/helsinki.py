"""The Helsinki neonatal corpus: a CSV file an expert, with a column a baby and a row a second."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import PurePosixPath

import numpy as np

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.readers.annotations.form import Entry, Form, Listing, Target, side_text
from analysis.readers.annotations.labels import Annotation
from analysis.readers.files.file import File
from analysis.readers.options import Options

_NAME = re.compile(r"annotations?[ _-]2017(?:[ _-]([a-z]))?(?![a-z]).*\.csv", re.IGNORECASE)
_BABY = re.compile(r"(?:eeg)?0*([1-9]\d{0,3})(?:\.0+)?", re.IGNORECASE)
_PAST_THE_END = 2
_CELLS = {"0": 0, "1": 1, "0.0": 0, "1.0": 1} | dict.fromkeys(("", "nan", "na"), _PAST_THE_END)


def babies(paths: Sequence[PurePosixPath], files: Sequence[File]) -> list[str]:
    """Beside the experts' lists, each ``eegN`` is a baby of its own. Elsewhere it may not be."""
    listed = any(not file.hidden and _claims(file) for file in files)
    return [x.stem if listed and re.fullmatch(r"eeg\d+", x.stem.lower()) else "" for x in paths]


def _claims(file: File) -> bool:
    return bool(_NAME.fullmatch(file.path.name))


def _entries(files: Sequence[File], options: Options) -> Iterator[Entry]:
    folders: dict[PurePosixPath, dict[str, File]] = defaultdict(dict)
    for file in files:
        expert = _NAME.sub(r"\1", file.path.name).upper() or "A"
        if (rival := folders[file.path.parent].setdefault(expert, file)) is not file:
            raise InputError(f"“{rival.path}” and “{file.path}” are one expert's. Remove one.")
    for experts in folders.values():
        first, *others = experts.values()
        if (rule := options.experts or "majority") in ("A", "B", "C"):
            if rule not in experts:
                raise InputError(f"There is no list by expert {rule}.", "experts")
            experts = {rule: experts[rule]}
        tables = {name: (file, _columns(file)) for name, file in sorted(experts.items())}
        for baby in sorted({baby for _, columns in tables.values() for baby in columns}):
            read = partial(_read, baby, tables, rule)
            yield Entry(first, f"eeg{baby}", read, others, anywhere=True)


def _columns(file: File) -> dict[int, Array]:
    """Each baby's marks, up to the end of its recording."""
    lines = re.sub("[;\t]", ",", re.sub('[" ]', "", side_text(file).lower())).rstrip().splitlines()
    titles = [_BABY.fullmatch(each) for each in "".join(lines[:1]).rstrip(",").split(",")]
    numbers = [int(each[1]) for each in titles if each]
    if len(set(numbers)) < len(titles):
        raise InputError(f"“{file.path}”: its first row must give each baby's number, once.")
    marks = np.full((len(lines), len(numbers)), _PAST_THE_END, np.int8)
    for row, line in enumerate(lines[1:]):
        cells = line.rstrip(",").split(",")
        if len(cells) > len(numbers) or not _CELLS.keys() >= set(cells):
            raise InputError(f"“{file.path}”, row {row + 2}: it is not a 0 or a 1 for each baby.")
        marks[row, : len(cells)] = [_CELLS[cell] for cell in cells]
    columns = {}
    for number, column in zip(numbers, marks.T, strict=True):
        end = int(np.argmax(column == _PAST_THE_END))
        if (column[end:] != _PAST_THE_END).any():
            raise InputError(f"“{file.path}”, row {end + 2}: baby {number} has no mark.")
        if end:
            columns[number] = column[:end]
    return columns


def _read(
    baby: int, tables: dict[str, tuple[File, dict[int, Array]]], rule: str, target: Target
) -> Listing:
    lengths = {file.path: len(columns.get(baby, ())) for file, columns in tables.values()}
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{seconds:,} s in “{path}”" for path, seconds in lengths.items())
        raise InputError(
            f"The experts' lists differ in length for baby {baby}: {found}.", "experts"
        )
    votes = np.sum([columns[baby] for _, columns in tables.values()], axis=0)
    needed = {"any": 1, "all": len(tables)}.get(rule, len(tables) // 2 + 1)
    edges = np.flatnonzero(np.diff(votes >= needed, prepend=False, append=False)).tolist()
    annotations = [
        Annotation(start, end - start, "seizure", f"“{next(iter(lengths))}”, row {start + 2}")
        for start, end in zip(edges[::2], edges[1::2], strict=True)
    ]
    names = ", ".join(tables)
    note = (
        f"A second is seizure if at least {needed} of the experts {names} marked it, and is "
        "background otherwise."
        if len(tables) > 1
        else f"The seizures are those of expert {names} alone."
    )
    return Listing(annotations, [note], len(votes))


FORM = Form("helsinki", _claims, _entries)
