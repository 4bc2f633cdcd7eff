"""Which cells of a one-segment file are its samples, and not their index or their times."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from statistics import median_low

from analysis.errors import InputError
from analysis.readers.options import Options
from analysis.readers.parsed import Question, Setting
from analysis.readers.tables.cells import first_uneven, is_index_name, is_number, rough
from analysis.readers.tables.columns import locate, names_of
from analysis.readers.tables.rows import Row

CLOCK = re.compile(r"([0-9-]{10}[T ])?([0-9]{1,2}):([0-9]{2}):([0-9]{2}([.,][0-9]+)?)\S*")

_TIME = re.compile(r"(time(stamp)?s?|t|sec(ond)?s?|ms)([\W_].*)?", re.IGNORECASE)


def counts(cells: Sequence[str]) -> bool:
    """Whether the cells count up from 0 or 1, after one that may be empty."""
    cells = cells[1:] if cells and not cells[0] else cells
    return len(cells) > 2 and any(
        all(cell == str(i) for i, cell in enumerate(cells, start)) for start in (0, 1)
    )


def of_row(header: Row | None, row: Row) -> dict[int, str]:
    """The samples of a file with one row, by column from 1."""
    names = header.cells() if header else []
    cells = dict(enumerate(row.cells(), 1))
    if len(names) == len(cells) > 2 and is_index_name(names[0]):
        del cells[1]
    return cells


def of_rows(header: Row | None, body: Sequence[Row], options: Options) -> list[str]:
    """The samples of a file with a sample a row."""
    rows = [row.cells() for row in body]
    width = max(len(rows[0]), median_low(map(len, rows)))
    for row, cells in zip(body, rows, strict=True):
        if len(cells) > width:
            found = f"row {row.number} holds {row.text[:40]!r}"
            if all(map(is_number, cells)):
                raise InputError(f"{found}. Write one sample a row, with no thousands separator.")
            raise InputError(f"{found}, which is not a finite number.")
    columns = [[cells[i] if i < len(cells) else "" for cells in rows] for i in range(width)]
    if width == 1 and header and _TIME.fullmatch(header.cells()[0]):
        raise InputError("it has times but no samples.")
    heading = header.cells() if header and len(header.cells()) == width else []
    names = names_of(heading, width)
    axes = [i for i in range(width - 1) if _is_axis(heading[i] if heading else None, columns[i])]
    if width > 1 and heading and _TIME.fullmatch(heading[-1]):
        axes.append(width - 1)
    for axis in axes:
        _check_steps(columns[axis], body, names[axis])
    if not axes:
        _check_no_blank_rows(body)
    signals = [i for i in range(width) if i not in axes]
    signals = [i for i in signals if any(map(is_number, columns[i]))] or signals
    if options.sample_columns and width > 1:
        return columns[locate(options.sample_columns, names, "sample_columns")]
    if len(signals) != 1:
        raise Question(
            f"it has {width} columns, and not one sample a row. Choose the column of samples.",
            "sample_columns",
            {"sample_columns": Setting(None, names[:100])},
        )
    return columns[signals[0]]


def _seconds(cell: str) -> float:
    if clock := CLOCK.fullmatch(cell):
        return int(clock[2]) * 3600 + int(clock[3]) * 60 + rough(clock[4])
    return rough(cell)


def _is_axis(name: str | None, cells: Sequence[str]) -> bool:
    """Whether a column is named as an index or as time, or only ever rises, as no EEG does."""
    if name is not None and (is_index_name(name) or _TIME.fullmatch(name)):
        return True
    if not is_number(cells[0]) and not CLOCK.fullmatch(cells[0]):
        return False
    values = list(map(_seconds, cells))
    rising = all(before < after for before, after in pairwise(values))
    return rising and (len(values) >= 8 or (len(values) > 2 and first_uneven(values) is None))


def _check_steps(cells: Sequence[str], body: Sequence[Row], name: str) -> None:
    values = list(map(_seconds, cells))
    if CLOCK.fullmatch(cells[0]):  # Past midnight.
        values = [(value - values[0]) % 86400 for value in values]
    steps = [after - before for before, after in pairwise(values)]
    if any(map(math.isnan, values)) or steps.count(0) * 4 > len(steps):
        # Times in an unknown form, or coarser than the samples, can vouch for nothing.
        _check_no_blank_rows(body)
    elif (odd := first_uneven(values)) is not None:
        raise InputError(
            f"at row {body[odd].number}, “{name}” goes from {cells[odd - 1]} to {cells[odd]}, so "
            "samples are missing or out of order."
        )


def _check_no_blank_rows(body: Sequence[Row]) -> None:
    """A blank row may be a lost sample, unless the whole file is double-spaced."""
    steps = [after.number - before.number for before, after in pairwise(body)]
    if len(steps) > 2 and set(steps) == {2}:
        return
    for row, step in zip(body, steps, strict=False):
        if step > 1:
            raise InputError(f"row {row.number + 1} is blank, which leaves a gap in the signal.")
