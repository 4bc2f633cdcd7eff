"""What a cell holds: a number, a name or nothing."""

import math
import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise

from analysis.errors import InputError
from analysis.readers.parsed import Question, Setting

_POINT = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_COMMA = re.compile(r"[+-]?[0-9]+,[0-9]+([eE][+-]?[0-9]+)?")
_THOUSANDS = {
    "point": re.compile(r"[+-]?[1-9][0-9]{0,2}([,'’ \xa0\u202f][0-9]{3})+(\.[0-9]+)?"),
    "comma": re.compile(r"[+-]?[1-9][0-9]{0,2}([.'’ \xa0\u202f][0-9]{3})+(,[0-9]+)?"),
}
_NUMBER = re.compile("|".join(form.pattern for form in (_POINT, _COMMA, *_THOUSANDS.values())))
_MISSING = re.compile(r"[+-]?(nan|inf(inity)?)|na|#?n/a|null|<na>|#[\w/]+[!?]|[-–—?.]", re.I)
_WHOLE = re.compile(r"(-?[0-9]+)[.,]0+")
_UNSEEN = re.compile("[\\x00\\u200b\\ufeff]")
_MARKS = {"point": ".", "comma": ","}
_ROW_NUMBERS = re.compile(r"(unnamed[:_ ]*[0-9.]*|index|idx|level_0|row|#|no\.?|nr\.?)?", re.I)


def is_number(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark."""
    cell = cell.replace("−", "-")
    return bool(_NUMBER.fullmatch(cell))


def is_missing(cell: str) -> bool:
    """Whether the cell is one of the ways in which programs write that there is no value."""
    return bool(_MISSING.fullmatch(cell))


def is_index_name(name: str) -> bool:
    """Whether pandas, R or a person would head a column of row numbers so."""
    return bool(_ROW_NUMBERS.fullmatch(name))


def rough(cell: str) -> float:
    """A cell's value under either decimal mark, or NaN. Good for telling a layout only."""
    cell = cell.replace(",", ".").replace("−", "-")
    return float(cell) if _POINT.fullmatch(cell) else math.nan


def first_uneven(values: Sequence[float]) -> int | None:
    """The first position at which the values fail to rise in even steps, allowing for rounding."""
    steps = [after - before for before, after in pairwise(values)]
    rises = sorted(step for step in steps if step > 0)
    usual = rises[(len(rises) - 1) // 2] if rises else 0
    return next((i for i, step in enumerate(steps, 1) if not usual / 2 < step < usual * 1.6), None)


def as_name(cell: str) -> str:
    """A label or an id, spelled the same whichever program saved it."""
    if whole := _WHOLE.fullmatch(cell):
        return whole[1]
    if cell in ("TRUE", "FALSE", "true", "false"):
        return cell.title()
    return unicodedata.normalize("NFC", " ".join(_UNSEEN.sub("", cell).split()))


class Numbers:
    """Reads one file's samples, all under the same decimal mark."""

    def __init__(self, decimal: str | None) -> None:
        self.decimal = decimal
        self.stated = decimal is not None

    def settle(self, rows: Sequence[tuple[int, str]], separator: str) -> None:
        """Find the decimal mark from rows of samples, if they show it and it is not known yet.

        1,234 alone could be either. So could 1.234 between semicolons, the separator of the
        countries that write a thousand so.
        """
        if self.decimal:
            return
        doubt, whole = None, False
        for row, text in rows:
            if "." not in text and (separator == "," or "," not in text):
                whole = True
                continue
            for cell in filter(is_number, map(str.strip, text.split(separator))):
                position = max(cell.rfind("."), cell.rfind(","))
                if position < 0:
                    whole = True
                    continue
                mark, other = ("point", "comma") if cell[position] == "." else ("comma", "point")
                if not _THOUSANDS[other].fullmatch(cell.replace("−", "-")):
                    self.decimal = mark
                    return
                doubt = doubt or (row, cell, mark)
        if doubt:
            row, cell, mark = doubt
            usual = "comma" if separator == ";" else "point"
            if mark != usual or (whole and mark == "comma"):
                raise Question(
                    f"row {row} holds {cell!r}, in which the {mark} could mark decimals or "
                    "thousands. Choose the decimal mark.",
                    "decimal",
                    {"decimal": Setting(None, list(_MARKS))},
                )
            self.decimal = mark

    def read(self, cell: str) -> float:
        """The cell's value. The error is a clause that follows the cell's place."""
        decimal = self.decimal or "point"
        text, mark = cell.replace("−", "-"), _MARKS[decimal]
        if not text:
            raise InputError("is blank, which leaves a gap in the signal.")
        if (self.stated or mark in text) and _THOUSANDS[decimal].fullmatch(text):
            text = re.sub(rf"[^-0-9{mark}]", "", text)
        if decimal == "comma":
            text = text.translate({ord(","): ".", ord("."): ","})
        if _POINT.fullmatch(text) and math.isfinite(value := float(text)):
            return value
        if is_number(cell) and not _POINT.fullmatch(text):
            raise InputError(
                f"holds {cell[:40]!r}, but the file's decimal mark is a {decimal}. Write every "
                "sample with the same mark, or choose it if the other one marks thousands."
            )
        raise InputError(f"holds {cell[:40]!r}, which is not a finite number.")
