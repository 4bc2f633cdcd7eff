"""Lines of text as numbered rows of cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from analysis.errors import InputError
from analysis.readers.tables.cells import is_number

HEAD = 100
"""Rows from which a file's layout is told."""
UNIT = "\x1f"
"""Separates cells whose text may hold any other separator."""
SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}
"""Of two that fit a file equally well, the earlier is taken."""

_DECLARATION = re.compile(r'"?sep=([\t;,| ])"?[\s;,]*', re.IGNORECASE)


class Row(NamedTuple):
    """A row that is not blank. It stays one string, which NumPy can read without Python's help."""

    number: int
    """As an editor shows it."""
    text: str
    separator: str

    def cells(self) -> list[str]:
        """Without the spaces around them, and without the empty ones at the end."""
        cells = [cell.strip() for cell in self.text.split(self.separator)]
        while cells and not cells[-1]:
            cells.pop()
        return cells


def joined(number: int, cells: Iterable[str], separator: str = UNIT) -> Row:
    return Row(number, separator.join(cells).replace("\n", " ").replace("\r", " "), separator)


def split(lines: Iterable[str], separator: str | None) -> tuple[str, Iterator[Row]]:
    """The separator's name, which is found if not given, and the rows."""
    lines = iter(lines)
    head = list(islice(lines, HEAD))
    if head and (declared := _DECLARATION.fullmatch(head[0])):
        head[0] = ""
        separator = separator or next(k for k, v in SEPARATORS.items() if v == declared[1])
    separator = separator or max(SEPARATORS, key=lambda name: _fit(head, SEPARATORS[name]))
    return separator, _rows(chain(head, lines), SEPARATORS[separator])


def _fit(lines: list[str], separator: str) -> int:
    """How many numbers the separator sets free."""
    starts = (line[:1000].strip() for line in lines[-30:] + lines[:30])
    rows = (next(_reader([start], separator)) for start in starts if separator in start)
    return sum(is_number(cell.strip()) for cells in rows for cell in cells)


def _reader(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _rows(lines: Iterator[str], separator: str) -> Iterator[Row]:
    filled = re.compile(rf"[^\s{re.escape(separator)}]")  # UNIT counts as a space.
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        if '"' in line:
            row = _unquoted(number, line, (line for _, line in numbered), separator)
        else:
            text = " ".join(line.split()) if separator == " " else line.rstrip("\n")
            row = Row(number, text, separator)
        if filled.search(row.text):
            yield row


def _unquoted(number: int, line: str, following: Iterator[str], separator: str) -> Row:
    """The row that starts at a line. A quoted cell may run on over the following lines."""
    try:
        cells = next(_reader(chain([line], following), separator))
    except csv.Error as error:
        raise InputError(f"row {number} opens a quotation mark that is not closed.") from error
    text = separator.join(cells)
    if text.count(separator) == len(cells) - 1 and "\n" not in text and "\r" not in text:
        return Row(number, text, separator)
    # An open quote would swallow the rows up to the next quote.
    if any("\n" in cell and cell.count(separator) > 1 and separator != " " for cell in cells):
        raise InputError(f"row {number} opens a quotation mark that is not closed.")
    return joined(number, cells, UNIT if any(separator in cell for cell in cells) else separator)
