"""A workbook's sheets as rows."""

import io
import re
import zlib
from collections.abc import Iterator
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from analysis.errors import InputError
from analysis.readers.tables.rows import Row, joined

_ADDRESS = re.compile(rb"""\br=["']([A-Z]{1,7})([0-9]{1,10})["']""")
_EXPANSION, _ALLOWANCE = 200, 2**24


def sheets(data: bytes) -> dict[str, CalamineSheet]:
    """The sheets that are not empty."""
    try:
        _check_size(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        found = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
    except (BadZipFile, CalamineError, EOFError, OSError, RuntimeError, zlib.error) as error:
        raise InputError("it is not an XLSX workbook, or is damaged or has a password.") from error
    return {name: sheet for name, sheet in found.items() if sheet.start is not None}


def rows(sheet: CalamineSheet) -> Iterator[Row]:
    # Calamine yields the empty rows above the table, but not the empty columns to its left.
    margin = [""] * (sheet.start[1] if sheet.start else 0)
    for number, values in enumerate(sheet.iter_rows(), 1):
        row = joined(number, [*margin, *map(str, values)])
        if row.text.strip():
            yield row


def _check_size(data: bytes) -> None:
    """A sheet is held as a full grid, so one far-off cell could take all the memory there is."""
    with ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > max(_ALLOWANCE, _EXPANSION * len(data)):
            raise InputError(f"it expands to over {_EXPANSION} times its size, which EEG does not.")
        for part in parts:
            if "worksheets/" not in part.filename:
                continue
            height, width, tail = 0, 0, b""
            with archive.open(part) as stream:
                while block := stream.read(2**22):
                    if found := _ADDRESS.findall(tail + block):
                        columns, numbers = zip(*found, strict=True)
                        height = max(height, *map(int, set(numbers)))
                        width = max(width, *map(_column_number, set(columns)))
                    tail = block[-32:]
            if height * width > max(_ALLOWANCE, part.file_size):
                raise InputError(
                    f"a sheet reaches row {height:,} and column {width:,} but is mostly empty. "
                    "Delete the cells that lie outside the table."
                )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**power for power, letter in enumerate(letters[::-1]))
