"""A table's rows as segments, read a block at a time."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache, partial

import numpy as np

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.readers.files import limits
from analysis.readers.folders.segments import narrow
from analysis.readers.tables import one_hot
from analysis.readers.tables.cells import Numbers, as_name, is_missing, is_number
from analysis.readers.tables.columns import Columns
from analysis.readers.tables.rows import UNIT, Row

BLOCK = 2**21
"""Characters read at a time."""


@dataclass
class Body:
    """The segments read so far."""

    columns: Columns
    numbers: Numbers
    signals: list[Array] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    """Each segment's row in the file."""
    texts: dict[str, list[str]] = field(default_factory=dict)
    """Each segment's label, id and so on, by role."""

    def add(self, block: Sequence[Row]) -> None:
        samples = [self._take_apart(row) for row in block]
        separators = {row.separator for row in samples}
        separator = block[0].separator if len(separators) == 1 else UNIT
        texts = [row.text.replace(row.separator, separator) for row in samples]
        numbered = [(row.number, text) for row, text in zip(block, texts, strict=True)]
        self.numbers.settle(numbered, separator)
        if (values := self._read_plain(texts, separator)) is not None:
            self.signals.extend(values)
        else:
            self.signals.extend(self._read_row(*each, separator) for each in numbered)
        self.rows.extend(row.number for row in block)
        limits.check_size(len(self.rows), min(map(len, self.signals[-len(block) :])))

    def _take_apart(self, row: Row) -> Row:
        """Keep the row's label and ids, and return its samples. Only the ends are split."""
        names, samples, separator = self.columns.names, self.columns.samples, row.separator
        before, after = samples[0], len(names) - samples[-1] - 1
        text = self._aligned(row) if after else row.text
        *left, text = text.split(separator, before)
        text, *right = text.rsplit(separator, after)
        if len(left) < before or len(right) < after:
            raise InputError(f"row {row.number} has no samples.")
        cells = dict(enumerate(right, samples[-1] + 1))
        cells.update(enumerate(left))
        if len(samples) < len(names) - before - after:  # Other columns lie among the samples.
            among = dict(enumerate(text.split(separator), before))
            self._check(row, len(Row(0, text, separator).cells()) == len(names) - before - after)
            cells |= among
            text = separator.join(among[i] for i in samples)
        if classes := self.columns.one_hot:
            if (marked := one_hot.marked(cells, classes)) is None:
                listed = ", ".join(f"“{names[i]}”" for i in classes)
                raise InputError(f"row {row.number} must have one 1, and else 0, in {listed}.")
            self.texts.setdefault("label", []).append(classes[marked])
        for role, column in self.columns.roles.items():
            name, missing = _name(cells[column])
            if missing:
                if role in ("label", "id") and name not in ("-", "–"):
                    raise InputError(
                        f"row {row.number}, column “{names[column]}” gives no {role}"
                        + (f", only {name!r}." if name else ".")
                    )
                name = name if role in ("label", "id") else ""
            self.texts.setdefault(role, []).append(name)
        if not (text := _without_empty_end(text, separator)):
            raise InputError(f"row {row.number} has no samples.")
        return Row(row.number, text, separator)

    def _aligned(self, row: Row) -> str:
        """The row's text, such that its last cell is that of the last column."""
        width, count = len(self.columns.names), row.text.count(row.separator) + 1
        if count == width:
            return row.text
        text = _without_empty_end(row.text, row.separator)
        filled = count - row.text.count(row.separator, len(text))
        if filled <= width <= count:
            return text + row.separator * (width - filled)
        # A row of another length may have lost its end. Only a label in words shows it has not.
        label = self.columns.roles.get("label", -1)
        last = text.rpartition(row.separator)[2].strip()
        self._check(row, label == width - 1 == self.columns.samples[-1] + 1 and not is_number(last))
        return text

    def _check(self, row: Row, fits: bool) -> None:
        if not fits:
            raise InputError(
                f"row {row.number} has {len(row.cells())} cells where the table has "
                f"{len(self.columns.names)} columns, so its cells cannot be told apart. Mend it, "
                "or pad a short segment with empty cells so that it can be trimmed."
            )

    def _read_plain(self, texts: Sequence[str], separator: str) -> Array | None:
        """Rows of bare finite numbers, equally long, which is all that most files hold."""
        if self.numbers.decimal == "comma":
            if any("." in text for text in texts):
                return None
            if separator != ",":
                texts = [text.replace(",", ".") for text in texts]
        with suppress(ValueError):
            values = _load(texts, separator)
            if len(values) == len(texts) and np.isfinite(values).all():
                return narrow(values)
        return None

    def _read_row(self, number: int, text: str, separator: str) -> Array:
        if (plain := self._read_plain([text], separator)) is not None:
            return plain[0]
        values, names, samples = [], self.columns.names, self.columns.samples
        for i, cell in enumerate(text.split(separator)):
            try:
                values.append(self.numbers.read(cell.strip()))
            except InputError as error:
                place = samples[i] + 1 if i < len(samples) else samples[0] + i + 1
                name = (
                    f" (“{names[place - 1]}”)" if self.columns.headed and i < len(samples) else ""
                )
                raise InputError(f"row {number}, column {place}{name} {error}") from error
        return narrow(np.array(values))


def blocks(rows: Iterable[Row]) -> Iterator[list[Row]]:
    block, size = [], 0
    for row in rows:
        block.append(row)
        size += len(row.text)
        if size >= BLOCK:
            yield block
            block, size = [], 0
    if block:
        yield block


@lru_cache(maxsize=1024)
def _name(cell: str) -> tuple[str, bool]:
    """A label or an id, and whether it is missing. Most rows repeat one."""
    name = as_name(cell.strip())
    return name, not name or is_missing(name)


def _load(texts: Sequence[str], separator: str) -> Array:
    load = partial(np.loadtxt, texts, delimiter=separator, comments=None, ndmin=2)
    if "." not in texts[0]:
        with suppress(ValueError):
            return load(dtype=np.int32)  # Several times as fast as reading floats.
    return load()


def _without_empty_end(text: str, separator: str) -> str:
    return text.rstrip(separator + " \t\xa0")
