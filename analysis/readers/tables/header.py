"""Tell a table's title, header and body apart."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from statistics import median_low

from analysis.errors import InputError
from analysis.readers.tables.cells import first_uneven, is_missing, is_number, rough
from analysis.readers.tables.rows import Row

_SUFFIX = r"(id|name|no|nr|number|code)?"
ROLES = {
    "label": re.compile(
        r"(class|target)?labels?|class(es|name|id)?|y|target|category|state|condition|diagnosis"
    ),
    "id": re.compile(rf"id|name|(segment|epoch|window|trial){_SUFFIX}|sampleid"),
    "subject": re.compile(rf"(subject|subj|sub|patient|participant|person|animal){_SUFFIX}|pid"),
    "recording": re.compile(rf"(recording|record|session|file|group){_SUFFIX}"),
}
"""The names by which a column is found, in lower case and without punctuation."""


def has_role(name: str, role: str) -> bool:
    return bool(ROLES[role].fullmatch(re.sub(r"[\W_]", "", name.casefold())))


def series(names: Sequence[str]) -> list[dict[int, float]]:
    """Columns whose names differ in a number alone, as position → number, the longest first."""
    found: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)
    for position, name in enumerate(names):
        if is_number(name):
            found["", ""][position] = rough(name)
        elif match := re.fullmatch(r"(.*?)([0-9]+(?:[.,][0-9]+)?)(\D*)", name[:100].casefold()):
            found[match[1], match[3]][position] = rough(match[2])
    return sorted(found.values(), key=len, reverse=True)


def find(head: Sequence[Row], header_row: int | None, fewest: int = 2) -> tuple[Row | None, int]:
    """The header, if there is one, and the position in ``head`` of the first segment.

    A row of the body has at least ``fewest`` numbers.
    """
    if header_row:
        for position, row in enumerate(head):
            if row.number == header_row:
                return row, position + 1
        raise InputError(f"row {header_row} is blank or too far down for a header.", "header_row")
    width = median_low(len(row.cells()) for row in head[-5:])
    header, start, certain = None, len(head), False
    for position, row in enumerate(head):
        cells = [cell for cell in row.cells() if cell]
        numbers = sum(is_number(cell) or is_missing(cell) for cell in cells)
        wide = len(cells) * 2 > width
        if header_row is None and _names_columns(cells) and not (certain and numbers):
            header, certain = position, True
        elif numbers >= fewest and (wide or numbers * 2 > len(cells)):
            start = position
            break
        elif header_row is None and wide and not certain:
            header = position
    return (None, start) if header is None else (head[header], header + 1)


def _names_columns(cells: Sequence[str]) -> bool:
    """Whether the cells can only be a header, such as X1, X2, X3 or 0, 1, 2, label."""
    numbers = [rough(cell) for cell in cells if is_number(cell)]
    if len(numbers) < 2:
        return len(cells) > 2 and len(next(iter(series(cells)), ())) >= 2
    if len(series(cells)[0]) > len(numbers) * 2:
        return True
    if any(has_role(cell, "label") for cell in cells):
        return all(before < after for before, after in pairwise(numbers))
    return len(numbers) >= 4 and numbers[0] in (0, 1) and first_uneven(numbers) is None


def is_table(head: Sequence[Row]) -> bool:
    """Whether rows look like segments, and not like one signal beside its index and its times."""
    if not head:
        return False
    header, start = find(head, None)
    names = header.cells() if header else []
    if any(has_role(name, "label") for name in names) and len(next(iter(series(names)), ())) > 1:
        return True
    return sum(sum(map(is_number, row.cells()[:50])) > 3 for row in head[start:]) > 1
