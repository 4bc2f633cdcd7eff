"""A segment as text: one column or one row of samples, perhaps with a header, an index or times."""

import re
import string
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.readers.files.decoding import decode
from analysis.readers.folders import text_columns
from analysis.readers.options import Options
from analysis.readers.parsed import Question
from analysis.readers.tables.cells import Numbers, is_missing, is_number
from analysis.readers.tables.rows import HEAD, UNIT, Row, split

_SEPARATORS = ",;" + string.whitespace
_SPOILT_NUMBER = re.compile(r"[-+−－(]?\d[\d.,．]*\s?\S{0,3}")
_LONE_NUMBER = re.compile(r"(?<!\w)\d[\d.]*(?!\w)")
_REMARK = re.compile(r"[:=#%]|hz", re.IGNORECASE)


def parse(data: bytes, options: Options) -> Array:
    """The samples. An `InputError` is a clause that follows the file's name."""
    text = decode(data).rstrip().rstrip(_SEPARATORS)
    if not text:
        raise InputError("it is empty.")
    if not options.header_row and options.decimal != "comma":
        with suppress(ValueError):
            return _parse_plain(text)
    lines = [line.rstrip().rstrip(_SEPARATORS) for line in text.split("\n")]
    header, body = _header_and_body(lines, options)
    if len(body) == 1:
        cells = text_columns.of_row(header, body[0])
        places = [(body[0].number, f", column {column}") for column in cells]
        return _read(list(cells.values()), places, body[0].separator, options)
    column = text_columns.of_rows(header, body, options)
    return _read(column, [(row.number, "") for row in body], body[0].separator, options)


def _parse_plain(text: str) -> Array:
    """Bare finite numbers only. NumPy reads one long row much faster than many short ones."""
    if "," in text:
        raise ValueError("not one number a row")
    load = partial(np.loadtxt, [text.replace("\n", ",")], delimiter=",", comments=None, ndmin=1)
    if not text.encode().translate(None, b"-0123456789\n"):
        with suppress(ValueError):
            return load(dtype=np.int64)  # Several times as fast as reading floats.
    samples = load()
    if not np.isfinite(samples).all():
        raise ValueError("not finite")
    return samples


def _header_and_body(lines: Sequence[str], options: Options) -> tuple[Row | None, list[Row]]:
    separator, found = split(lines, options.separator)
    rows = list(found)
    if options.header_row is None:
        start = next((i for i, row in enumerate(rows[:HEAD]) if _holds_samples(row)), 0)
        _check_titles(rows[:start])
        # Two rows, of which the first counts the second's samples: pandas heads a row so.
        start += len(rows) - start == 2 and text_columns.counts(rows[start].cells())
    else:
        start = sum(row.number <= options.header_row for row in rows[:HEAD])
    header, body = rows[start - 1] if start else None, rows[start:]
    if not body:
        raise InputError("it has no samples.")
    for number, line in enumerate(lines, 1):
        if line == '""' and number > (header.number if header else 0):  # How pandas writes NaN.
            raise InputError(f"row {number} is blank, which leaves a gap in the signal.")
    if start > sum(len(row.cells()) for row in body[:HEAD]) and options.header_row is None:
        raise InputError("it holds more text than samples.")
    if separator == "comma" and len(body) > 1 and _commas_are_decimal(header, body, options):
        whole = [Row(row.number, ",".join(row.cells()), ";") for row in body]
        return None, whole
    return header, body


def _holds_samples(row: Row) -> bool:
    """A first sample that is missing or mistyped counts, so that it is not taken for a title."""
    first, *rest = row.cells()
    if is_number(first) or is_missing(first) or _SPOILT_NUMBER.fullmatch(first):
        return True
    if text_columns.CLOCK.fullmatch(first):
        return any(map(is_number, rest))
    is_pandas_header = rest in (["0"], ["0", "1"]) or text_columns.counts(rest)
    return not first and not is_pandas_header and any(map(is_number, rest))


def _check_titles(rows: Sequence[Row]) -> None:
    """A number in the row below a header may be a first sample with something stuck to it."""
    if len(rows) < 2 or text_columns.counts(rows[-1].cells()) or not rows[-1].cells()[0]:
        return
    above, row = rows[-2:]
    adjacent = row.number == above.number + 1 and not _LONE_NUMBER.search(above.text)
    if adjacent and _LONE_NUMBER.search(row.text) and not _REMARK.search(row.text):
        raise Question(
            f"row {row.number} holds {row.text[:40]!r}, which is not a sample. Mend it, or choose "
            "it as the header row.",
            "header_row",
        )


def _commas_are_decimal(header: Row | None, body: Sequence[Row], options: Options) -> bool:
    """Whether rows such as 12,5 are one number each, or two."""
    rows = [row.cells() for row in body]
    pairs = [cells for cells in rows if len(cells) > 1]
    if options.separator or not pairs or body[0].separator == UNIT:
        return False
    if not all(is_number(",".join(cells)) for cells in pairs):
        return False
    if options.decimal == "comma" or len(pairs) * 2 <= len(rows):
        return True
    if header and len(header.cells()) == 2 and header.number + 1 == body[0].number:
        return False
    fractions = {cells[1] for cells in pairs}
    if any(re.match(r"0[0-9]", each) for each in fractions) or fractions == {"0"}:
        return True
    if len(rows) >= 8 and text_columns.counts([cells[0] for cells in rows]):
        return False
    if any("." in each for each in fractions):
        return False
    # A second channel would go below zero too, and a column of labels would hardly vary.
    if len(fractions) > 2 and (len(pairs) < len(rows) or any("-" in cells[0] for cells in pairs)):
        return True
    if options.decimal == "point" or options.sample_columns:
        return False
    row = next(row for row in body if len(row.cells()) > 1)
    raise Question(
        f"row {row.number} holds {row.text[:40]!r}, which could be one number or two. Choose the "
        "decimal mark.",
        "decimal",
    )


def _read(
    cells: Sequence[str], places: Sequence[tuple[int, str]], separator: str, options: Options
) -> Array:
    numbers = Numbers(options.decimal)
    rows = [(row, cell) for (row, _), cell in zip(places, cells, strict=True)]
    numbers.settle(rows, ";" if separator == ";" else UNIT)
    with suppress(ValueError):
        text = "\n".join(cells)
        if numbers.decimal == "comma":
            text = text.translate({ord(","): ".", ord("."): ","})
        if text:
            return _parse_plain(text)
    samples = []
    for cell, (row, column) in zip(cells, places, strict=True):
        try:
            samples.append(numbers.read(cell))
        except InputError as error:
            raise InputError(f"row {row}{column} {error}") from error
    return np.array(samples)
