"""A table whose rows are moments and whose columns are channels. A label column gives seizures."""

import re
from collections.abc import Iterator
from itertools import groupby, islice

import numpy as np

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.readers.annotations.labels import Annotation, is_seizure
from analysis.readers.files.file import File
from analysis.readers.options import NONE, Options
from analysis.readers.recordings.formats.format import BLOCK_VALUES, Folder, Format, Signals, suffix
from analysis.readers.tables.cells import Numbers, is_number
from analysis.readers.tables.header import find
from analysis.readers.tables.rows import HEAD, Row
from analysis.readers.tables.table import TEXT_FORMATS, WORKBOOK_FORMATS, open_rows

_LABEL = re.compile(r"y|labels?|class|target|outcome|state|annotations?|(is.?)?seizure|ictal")
_TIME = re.compile(r"(t|times?|timestamps?|seconds?|secs?)([ _(\[]+(s|secs?|seconds|ms)[)\]]?)?")
_COUNTER = re.compile(r"|unnamed.*|index|id|samples?|n")
_GROUP = re.compile(r"(subject|patient|recording|session|trial|epoch|segment)([ _]?id)?")


def _claims(file: File, folder: Folder) -> bool:
    return suffix(file) in (*TEXT_FORMATS, *WORKBOOK_FORMATS) and not file.named_like_a_read_me


def _read(file: File, folder: Folder, options: Options) -> Signals:
    head = list(islice(_rows(file, options), 1000))
    if not head:
        raise InputError(f"“{file.path}” is empty.")
    several = any(sum(map(is_number, row.cells())) > 1 for row in head[-5:])
    header, start = find(head[:HEAD], options.header_row, fewest=2 if several else 1)
    head, numbers = head[start:], Numbers(options.decimal)
    if len(head) < 2:
        raise InputError(f"“{file.path}” has too few rows for a recording.")
    names = header.cells() if header else [f"column{i + 1}" for i in range(len(head[0].cells()))]
    if suffix(file) in WORKBOOK_FORMATS:
        numbers.decimal = options.decimal or "point"
    numbers.settle([(row.number, row.text) for row in head], head[0].separator)

    def named(pattern: re.Pattern[str]) -> list[int]:
        return [i for i, name in enumerate(names) if pattern.fullmatch(name.lower())]

    label = _label_column(file, names, named(_LABEL), options)
    times, groups = named(_TIME), named(_GROUP)
    others = {label, *times, *groups, *named(_COUNTER)}
    filled = {i for row in head for i, cell in enumerate(row.cells()) if is_number(cell)}
    worded = [i for i in range(len(names)) if i not in others | filled]
    if not (columns := [i for i in range(len(names)) if i in filled - others]):
        raise InputError(f"“{file.path}” has no column of samples.")
    rate, notes = options.sampling_rate, [f"Each row of “{file.path}” is taken for one moment."]
    if worded:
        titles = ", ".join(f"“{names[i]}”" for i in worded[:5])
        if label is None and options.label != NONE:
            raise InputError(
                f"“{file.path}” has no samples under {titles}. Choose the column that has the "
                f"labels, or “{NONE}”.",
                "label",
            )
        notes.append(f"Columns left out for starting with no numbers: {titles}.")
    timed = bool(times) and is_number(_cells(file, head[-1], len(names))[times[0]])
    clock = _numbers(file, numbers, head, times[:1], names) if timed else None
    own = None if clock is None else _rate(clock, names[times[0]])
    if own and (not rate or abs(own - rate) > 0.005 * own):  # The layouts refuse a contradiction.
        rate = own
        notes.append(f"The rate comes from the column “{names[times[0]]}”.")
    if not rate:
        raise InputError(f"“{file.path}” does not give its sampling rate.", "sampling_rate")

    runs: list[tuple[str, int]] = []
    before, seen = np.empty((0, 1)), set()
    for rows in _batches(file, options, start, len(names)) if others - {None} else ():
        cells = [_cells(file, row, len(names)) for row in rows]
        if label is not None:
            runs += [(k, len(list(x))) for k, x in groupby(each[label] for each in cells)]
        seen |= {tuple(each[i] for i in groups) for each in cells}
        if len(seen) > 1:
            raise InputError(
                f"“{file.path}” holds several recordings, by “{names[groups[0]]}”. Save each in a "
                "file of its own."
            )
        if timed:
            before = np.vstack([before[-1:], _numbers(file, numbers, rows, times[:1], names)])
            _check_even(file, before[:, 0])
    if label is not None:
        notes.append(f"Seizures come from the column “{names[label]}”.")
    flag = label is not None and is_seizure(names[label].lower()) and not options.seizure_labels

    def blocks() -> Iterator[Array]:
        for rows in _batches(file, options, start, len(names)):
            yield _numbers(file, numbers, rows, columns, names)

    marks = list(_annotations(file, runs, rate, flag))
    return Signals(
        file, [names[i] for i in columns], [""] * len(columns), rate, blocks, marks, (), notes
    )


def _label_column(file: File, names: list[str], likely: list[int], options: Options) -> int | None:
    if options.label == NONE or not (options.label or likely):
        return None
    if options.label in names:
        return names.index(options.label)
    if options.label or len(likely) > 1:
        raise InputError(f"Choose the column of “{file.path}” that has the labels.", "label")
    return likely[0]


def _annotations(
    file: File, runs: list[tuple[str, int]], rate: float, flag: bool
) -> Iterator[Annotation]:
    """Under a ``flag``, which is a heading that names a seizure, 1 is one and 0 is none."""
    meanings = {"1": "seizure", "true": "seizure", "0": "", "false": ""} if flag else {}
    if any(text for text, _ in runs):  # Every row has been looked at.
        yield Annotation(0, 0, "background", f"“{file.path}”")
    done = 0
    for text, alike in groupby(runs, lambda run: run[0].lower().removesuffix(".0")):
        count = sum(length for _, length in alike)
        if meaning := meanings.get(text, text):
            yield Annotation(done / rate, count / rate, meaning, f"“{file.path}”")
        done += count


def _rate(times: Array, heading: str) -> float | None:
    """None unless the times are plainly seconds or milliseconds."""
    step = float(times[-1, 0] - times[0, 0]) / (len(times) - 1)
    step /= 1000 if re.search(r"[\W_]ms", heading.lower()) else 1
    if not 0 < step < 0.1:
        return None
    return round(1 / step) if abs(round(1 / step) * step - 1) < 5e-4 else 1 / step


def _check_even(file: File, times: Array) -> None:
    steps = np.diff(times)
    if len(steps) and (steps.min() < 0 or steps.max() > 2.5 * steps[steps > 0].min(initial=np.inf)):
        raise InputError(f"The times in “{file.path}” jump. Save each stretch in its own file.")


def _rows(file: File, options: Options) -> Iterator[Row]:
    try:
        with open_rows(file, options, {}) as rows:
            yield from rows
    except InputError as error:
        raise InputError(f"“{file.path}”: {error}", error.field) from error


def _batches(file: File, options: Options, start: int, width: int) -> Iterator[list[Row]]:
    rows = islice(_rows(file, options), start, None)
    while batch := list(islice(rows, max(1, BLOCK_VALUES // 8 // width))):
        yield batch


def _cells(file: File, row: Row, width: int) -> list[str]:
    if len(cells := row.cells()) > width:
        raise InputError(f"“{file.path}”: row {row.number} has more cells than there are columns.")
    return cells + [""] * (width - len(cells))


def _numbers(
    file: File, numbers: Numbers, rows: list[Row], columns: list[int], names: list[str]
) -> Array:
    found = np.empty((len(rows), len(columns)))
    for values, row in zip(found, rows, strict=True):
        cells = _cells(file, row, len(names))
        for at, column in enumerate(columns):
            try:
                values[at] = numbers.read(cells[column])
            except InputError as error:
                place = f"“{file.path}”: row {row.number}, column “{names[column]}”"
                raise InputError(f"{place} {error}") from error
    return found


FORMAT = Format(_claims, _read)
