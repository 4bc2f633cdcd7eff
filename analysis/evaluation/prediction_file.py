"""An uploaded CSV of predictions as rows of named cells, however it was saved."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import IO

from analysis.errors import InputError
from analysis.readers.files import decoding
from analysis.readers.tables.cells import as_name
from analysis.readers.tables.rows import HEAD, SEPARATORS, Row, split

LONGEST_ROW = 100_000
PACKED = (b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0")
"""How a zip or XLSX, a gzip and an XLS file begin."""

Cells = tuple[int, list[str]]
"""A row's number, as an editor shows it, and its cells."""


def read(stream: IO[bytes]) -> tuple[list[str], Iterator[Cells]]:
    """The header, which is the first row that names `segment`, and the rows below it."""
    if stream.read(4).startswith(PACKED):
        raise InputError("it is a workbook or an archive. Save the table as CSV.")
    stream.seek(0)
    lines = decoding.lines(stream, decoding.encoding_of(stream), LONGEST_ROW)
    head = list(islice(lines, HEAD))
    if not "".join(head).strip():
        raise InputError("it is empty.")
    # The header tells the separator, because a file of names alone has no numbers that would.
    for separator in SEPARATORS:
        for position, line in enumerate(head):
            line = line.removeprefix("# ")  # As `numpy.savetxt` begins a header.
            if _is_header(line, separator):
                below = chain([""] * position, [line], head[position + 1 :], lines)
                _, rows = split(below, separator)
                header = next(rows).cells()
                return header, _body(header, rows)
    raise InputError("it has no header with the columns “segment” and “fold”.")


def _is_header(line: str, separator: str) -> bool:
    cells = line.split(SEPARATORS[separator])
    return {"segment", "fold"} <= {as_name(cell).strip('" ').casefold() for cell in cells}


def _body(header: list[str], rows: Iterator[Row]) -> Iterator[Cells]:
    head = list(islice(rows, HEAD))
    # R's write.table gives its column of row numbers no heading at all.
    numbered = all(
        len(row.cells()) == len(header) + 1 and row.cells()[0].isdecimal() for row in head
    )
    for row in chain(head, rows):
        if (cells := row.cells()) != header:  # Files that were joined repeat the header.
            yield row.number, cells[1:] if numbered else cells
