"""Which of a table's columns hold the samples, the label and the ids."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from analysis.errors import InputError
from analysis.readers.options import NONE, Options
from analysis.readers.parsed import Question, Setting
from analysis.readers.tables import one_hot
from analysis.readers.tables.cells import (
    as_name,
    first_uneven,
    is_index_name,
    is_missing,
    is_number,
)
from analysis.readers.tables.header import ROLES, has_role, series
from analysis.readers.tables.rows import Row

_OFFERED = 12
"""Columns at each end that are offered as choices, besides all that are not samples."""


@dataclass(frozen=True)
class Columns:
    names: list[str]
    samples: list[int]
    roles: dict[str, int]
    """The position of each of `ROLES` that the table has."""
    headed: bool
    settings: dict[str, Setting]
    notes: list[str]
    one_hot: dict[int, str] = field(default_factory=dict)
    """The class that each column marks, where several columns give the label."""


def names_of(header: Sequence[str], width: int) -> list[str]:
    """A name for each column. One that has none is called by its place."""
    padded = [*header, *[""] * (width - len(header))]
    return [as_name(name) or f"column {place}" for place, name in enumerate(padded, 1)]


def locate(wanted: str, names: Sequence[str], field: str) -> int:
    """The position of a column given by its name or as “column 3”."""
    key = as_name(wanted.strip())
    matches = [i for i, name in enumerate(names) if name == key]
    matches = matches or [i for i, name in enumerate(names) if name.casefold() == key.casefold()]
    if len(matches) == 1:
        return matches[0]
    place = re.fullmatch(r"(?:column )?([0-9]{1,9})", key.casefold())
    if not matches and place and 1 <= int(place[1]) <= len(names):
        return int(place[1]) - 1
    fault = f"{len(matches)} columns are" if matches else "no column is"
    raise Question(f"{fault} named “{wanted}”. Give a name, or a place such as “column 3”.", field)


def assign(header: Row | None, body: Sequence[Row], options: Options) -> Columns:
    """Tell the columns apart from the header and the first rows, or ask."""
    table = _Table(header, body, options)
    try:
        return table.assign()
    except Question as question:
        question.settings |= table.settings() | table.proposed
        raise


class _Table:
    def __init__(self, header: Row | None, body: Sequence[Row], options: Options) -> None:
        self.options, self.headed = options, header is not None
        self.rows = [row.cells() for row in body]
        self.header = header.cells() if header else []
        self.names = names_of(self.header, len(self.header) or max(map(len, self.rows)))
        if header and min(map(len, self.rows)) > len(self.header):
            raise InputError(
                f"row {header.number} names {len(self.header)} columns, but row {body[0].number} "
                f"has {len(self.rows[0])}. Give the header a cell for each column."
            )
        self.roles: dict[str, int] = {}
        self.samples: list[int] = []
        self.one_hot: dict[int, str] = {}
        self.proposed: dict[str, Setting] = {}

    def assign(self) -> Columns:
        chosen = {role: getattr(self.options, role) for role in ROLES}
        for role, wanted in chosen.items():
            if role == "label" and wanted and wanted.count(":") == 1 and wanted not in self.names:
                first, last = (locate(end, self.names, role) for end in wanted.split(":"))
                self.take_one_hot(range(min(first, last), max(first, last) + 1))
            elif wanted and wanted != NONE:
                self.roles[role] = locate(wanted, self.names, role)
        for role, wanted in chosen.items():
            if not wanted:
                self.find(role)
        if not chosen["label"] and "label" not in self.roles:
            self.find_one_hot()
            if not self.one_hot:
                self.find_unnamed_label()
        if not chosen["id"] and "id" not in self.roles:
            self.find_unnamed_id()
        self.samples = self.chosen_samples() or self.found_samples()
        return Columns(
            self.names,
            self.samples,
            self.roles,
            self.headed,
            self.settings(),
            self.notes(),
            self.one_hot,
        )

    def free(self) -> list[int]:
        taken = {*self.roles.values(), *self.samples, *self.one_hot}
        return [i for i in range(len(self.names)) if i not in taken]

    def values(self, column: int) -> list[str]:
        cells = (row[column] for row in self.rows if column < len(row))
        return [cell for cell in cells if cell and not is_missing(cell)]

    def has_numbers(self, column: int) -> bool:
        return any(map(is_number, self.values(column)))

    def is_text(self, column: int) -> bool:
        return not self.has_numbers(column) and bool(self.values(column))

    def is_index(self, column: int) -> bool:
        return self.headed and is_index_name(self.header[column])

    def listed(self, columns: Sequence[int]) -> str:
        more = f" and {len(columns) - 5} more" if len(columns) > 5 else ""
        return ", ".join(f"“{self.names[i]}”" for i in columns[:5]) + more

    def find(self, role: str) -> None:
        matches = [i for i in self.free() if has_role(self.names[i], role)]
        if len(matches) > 1:
            raise Question(f"the {role} could be in {self.listed(matches)}. Choose one.", role)
        if matches:
            self.roles[role] = matches[0]

    def find_one_hot(self) -> None:
        """Columns with a single 1 in each row, unless another column could be the label."""
        numbered = next(iter(series(self.header)), {})
        rest = [
            i for i in self.free() if self.headed and i not in numbered and not self.is_index(i)
        ]
        flags = [i for i in rest if set(map(as_name, self.values(i))) <= one_hot.FLAGS.keys()]
        flags = [i for i in flags if self.values(i)]
        others = [self.values(i) for i in rest if i not in flags]
        cells = (dict(enumerate(row)) for row in self.rows)
        if len(flags) < 2 or any(one_hot.marked(each, flags) is None for each in cells):
            return
        if any(len(set(values)) < len(values) for values in others):
            self.proposed = {
                "label": Setting(None, [str(self.span(flags)), *self.settings()["label"].choices])
            }
            raise Question(
                "no column is named like a label. Choose the column that gives each row's class, "
                f"or “{self.span(flags)}” if the class is whichever of those holds a 1.",
                "label",
            )
        self.take_one_hot(flags)

    def take_one_hot(self, columns: Sequence[int]) -> None:
        classes = one_hot.classes([self.names[i] for i in columns])
        self.one_hot = dict(zip(columns, classes, strict=True))

    def find_unnamed_label(self) -> None:
        """With no header, a lone column of text in which values repeat can only be the label."""
        texts = [] if self.headed else [i for i in self.free() if self.is_text(i)]
        if len(texts) != 1 or len(set(values := self.values(texts[0]))) == len(values):
            raise Question(
                "no column is named like a label (label, class, y, target). Choose the column "
                "that gives each row's class.",
                "label",
            )
        self.roles["label"] = texts[0]

    def find_unnamed_id(self) -> None:
        """An index of words names the rows. An index of numbers only counts them."""
        for column in self.free()[:3]:
            if self.is_index(column) and self.is_text(column):
                self.roles["id"] = column
                return

    def chosen_samples(self) -> list[int]:
        if not (wanted := self.options.sample_columns):
            return []
        # A name may itself hold a colon, so cut at the middle one.
        parts = wanted.split(":")
        middle = len(parts) // 2
        ends = [":".join(parts[:middle]), ":".join(parts[middle:])] if middle else [wanted] * 2
        first, last = (locate(end, self.names, "sample_columns") for end in ends)
        samples = [i for i in self.free() if first <= i <= last]
        if len(samples) < 2:
            raise Question(
                f"“{wanted}” spans fewer than two columns. Give the first and the last column of "
                "samples, as in X1:X178.",
                "sample_columns",
            )
        return samples

    def found_samples(self) -> list[int]:
        """The one series of evenly numbered columns. No other column is taken without asking."""
        free = [i for i in self.free() if not self.is_index(i)]
        kept = set(free)
        found = series([name if i in kept else "" for i, name in enumerate(self.header)])
        if not found or len(found[0]) < 2:
            cause = "the header does not number the samples" if self.headed else "it has no header"
            numeric = [i for i in free if self.has_numbers(i)]
            raise self.ask(f"{cause}, so they cannot be told from an index or an age", numeric)
        samples = list(found[0])
        if (odd := first_uneven(list(found[0].values()))) is not None:
            before, after = (self.names[i] for i in samples[odd - 1 : odd + 1])
            cause = f"column “{after}” is out of step after “{before}”"
            raise self.ask(f"{cause}, and samples are read from left to right", samples)
        others = [i for i in free if i not in found[0] and self.has_numbers(i)]
        if len(others) >= len(samples) or any(len(each) > 2 for each in found[1:]):
            raise self.ask(f"{self.listed(others)} could be samples too", samples)
        return samples

    def ask(self, cause: str, likely: Sequence[int]) -> Question:
        example = self.span(likely) or "X1:X178"
        self.proposed = {"sample_columns": Setting(self.span(likely))}
        return Question(
            f"{cause}. Give the first and the last column of samples, as in “{example}”.",
            "sample_columns",
        )

    def span(self, columns: Sequence[int]) -> str | None:
        return f"{self.names[columns[0]]}:{self.names[columns[-1]]}" if columns else None

    def settings(self) -> dict[str, Setting]:
        numbered = set(self.samples) or set().union(*series(self.names)[:1])
        ends = () if self.headed and len(numbered) > 2 else range(-_OFFERED, _OFFERED)
        offered = {i % len(self.names) for i in ends} | set(self.roles.values())
        names = [n for i, n in enumerate(self.names) if i in offered or i not in numbered]
        settings = {
            role: Setting(
                self.names[self.roles[role]] if role in self.roles else getattr(self.options, role),
                [*dict.fromkeys(names), NONE],
            )
            for role in ROLES
        }
        if self.one_hot and (label := self.options.label):
            settings["label"] = Setting(label, [label, *settings["label"].choices])
        return settings | {"sample_columns": Setting(self.span(self.samples))}

    def notes(self) -> list[str]:
        unused = [i for i in self.free() if self.values(i)]
        notes = [f"Columns that are not read: {self.listed(unused)}."] if unused else []
        if self.one_hot:
            notes.append(f"The class is whichever of {self.listed(list(self.one_hot))} holds a 1.")
        return notes
