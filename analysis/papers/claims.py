"""Published figures, as each paper's `claims.csv` lists them, and the rule that judges them."""

import csv
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from pathlib import Path
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from analysis.methods.preset import Preset

Report = dict[str, Any]

RULE = (
    "We repeat the paper's own procedure with new random seeds. A figure is reproduced if our mean "
    "is within 3 points of it (0.03 for AUC, kappa and other fractions). If not, the verdict is "
    "inconclusive when the figure lies within the central 95% of our seeds, and otherwise ours is "
    "lower or higher."
)
MARGIN = 0.03
ROUNDING_ERROR = 1e-9


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float
    high: float

    @classmethod
    def over_seeds(cls, values: Sequence[float]) -> Self:
        """The mean, and the limits of the central 95%."""
        low, high = np.quantile(values, [0.025, 0.975])
        return cls(float(np.mean(values)), float(low), float(high))


@dataclass(frozen=True)
class Measure:
    """How to read a figure from a run's report, in the unit that the paper prints.

    The report of a single seed has no intervals: `figure` reads either kind.
    """

    name: str
    unit: str
    read: Callable[[Report], Estimate | None]
    key: str = field(default="", compare=False)
    """As `claims.csv` spells it. Unlike the name, it tells the cells of one table apart."""

    @property
    def suffix(self) -> str:
        return self.unit if self.unit in ("", "%") else f" {self.unit}"

    def figure(self, report: Report) -> float | None:
        estimate = self.read(report)
        return estimate.value if estimate else None


def score(metric: str, of_class: str | None = None, by_window: bool = False) -> Measure:
    """A metric of the run or of one class, in percent unless it is one of `FRACTIONS`."""
    scale, unit = (1, "") if metric in FRACTIONS else (100, "%")

    def read(report: Report) -> Estimate | None:
        # Under a protocol whose rows are single windows, the report has no separate part for them.
        part = report.get("windows", report) if by_window else report
        values = part | part["metrics"]
        if of_class:
            values = part = next(each for each in part["per_class"] if each["name"] == of_class)
        if (value := values[metric]) is None:
            return None
        limits = part.get("intervals", {}).get(metric, (value, value))
        return Estimate(*(scale * each for each in (value, *limits)))

    name = {"auc": "AUC", "f1": "F1"}.get(metric, metric.replace("_", " ").capitalize())
    name += (f" of {of_class}" if of_class else "") + (", by window" if by_window else "")
    return Measure(name, unit, read)


def cell(
    name: str, unit: str, table: str, row: str, column: str, limits: tuple[str, str] | None = None
) -> Measure:
    """A cell of one of the run's insight tables. ``limits`` are the columns of its interval."""

    def read(report: Report) -> Estimate | None:
        for insight in report["insights"]:
            for cells in insight["rows"] if insight["title"] == table else ():
                if cells[0] == row:
                    named = dict(zip(insight["columns"], cells, strict=True))
                    return Estimate(*(named[key] for key in (column, *(limits or [column] * 2))))
        return None

    return Measure(name, unit, read)


FRACTIONS = ("auc", "kappa", "mean_absolute_error")
ACCURACY = score("accuracy")


class Verdict(StrEnum):
    REPRODUCED = "Reproduced"
    INCONCLUSIVE = "Inconclusive"
    LOWER = "Ours is lower"
    HIGHER = "Ours is higher"
    UNTESTED = "Untested"


class Kind(StrEnum):
    RESULT = "result"
    """A performance figure, which gets a verdict."""
    DESCRIPTIVE = "descriptive"
    """A count, a mean of a feature or a timing, which is only shown beside ours."""


class Role(StrEnum):
    PLAIN = ""
    HEADLINE = "headline"
    """What the paper's abstract leads with."""
    READING = "reading"
    """Another row's figure under another reading of the paper, which ``note`` names."""


@dataclass(frozen=True)
class Claim:
    """One published figure, and the experiment on the Bonn EEG that corresponds to it."""

    table: str
    subject: str
    """The row in the paper's words: "LDA, all features"."""
    published: str
    """With the digits as printed: "96.75"."""
    preset: Preset | None
    """None if the claim cannot be tested. ``note`` then says why."""
    task: str
    protocol: str
    measure: Measure = ACCURACY
    note: str = ""
    kind: Kind = Kind.RESULT
    role: Role = Role.PLAIN

    @property
    def place(self) -> tuple[str, str, str, str]:
        """Where the paper prints the figure. A claim shares this with its other readings."""
        return self.table, self.subject, self.task, self.measure.name

    @property
    def judged(self) -> bool:
        """Whether it gets a verdict, and is counted."""
        return self.kind == Kind.RESULT and self.role != Role.READING

    def verdict(self, ours: Estimate) -> Verdict:
        """By `RULE`, for an estimate over seeds. Spread can only make a miss inconclusive."""
        published = float(self.published)
        margin = 100 * MARGIN if self.measure.unit == "%" else MARGIN
        if abs(ours.value - published) <= margin + ROUNDING_ERROR:
            return Verdict.REPRODUCED
        if ours.low - ROUNDING_ERROR <= published <= ours.high + ROUNDING_ERROR:
            return Verdict.INCONCLUSIVE
        return Verdict.LOWER if ours.value < published else Verdict.HIGHER

    def reaching(self, values: Sequence[float]) -> int:
        """How many seeds get as far as the published figure, seen from their mean."""
        gaps = np.array(values) - float(self.published)
        return int(((gaps if gaps.mean() <= ROUNDING_ERROR else -gaps) >= -ROUNDING_ERROR).sum())


COLUMNS = "table,subject,task,protocol,method,measure,published,kind,role,note"
_SCORE = re.compile(
    r"(?:(?P<overall>accuracy|kappa|auc|mean_absolute_error)"
    r"|(?P<rate>sensitivity|specificity|precision|f1|auc):(?P<of_class>[^@]+))(?P<window>@window)?"
)


def load(
    path: Path,
    presets: Callable[[str], Preset],
    measures: Mapping[str, Measure] = MappingProxyType({}),
) -> tuple[Claim, ...]:
    """The rows of a CSV file with `COLUMNS`, of which exactly one is the headline.

    ``presets`` gives the preset for a slug in `method`. A `measure` is a key of ``measures``, or
    a score such as `accuracy`, `auc:E` or `sensitivity:E@window`.
    """
    claims, lines = list[Claim](), dict[tuple[str, ...], int]()
    with path.open(encoding="utf-8", newline="") as file:
        rows = csv.DictReader(file)
        if rows.fieldnames != COLUMNS.split(","):
            raise ValueError(f"{path} must start with the line {COLUMNS}")
        for row in rows:
            try:
                claim = _claim(row, presets, measures)
                for identity in _identities(claim):
                    if (first := lines.setdefault(identity, rows.line_num)) != rows.line_num:
                        raise ValueError(f"This is the claim of line {first} again.")
            except ValueError as error:
                raise ValueError(f"{path}, line {rows.line_num}: {error}") from error
            claims.append(claim)
    if (headlines := sum(claim.role == Role.HEADLINE for claim in claims)) != 1:
        raise ValueError(f"{path} must have one headline, and has {headlines}.")
    figures = {(each.place, each.published) for each in claims if each.role != Role.READING}
    for each in claims:
        if (each.place, each.published) not in figures:
            raise ValueError(f"{path}: no claim {each.place} of {each.published} has this reading.")
    return tuple(claims)


def _claim(
    row: dict[str, str], presets: Callable[[str], Preset], measures: Mapping[str, Measure]
) -> Claim:
    if None in row or None in row.values():
        raise ValueError("The row has too many or too few cells.")
    float(row["published"])
    try:
        preset = presets(row["method"]) if row["method"] else None
    except KeyError:
        raise ValueError(f"There is no method “{row['method']}”.") from None
    claim = Claim(
        *(row["table"], row["subject"], row["published"], preset, row["task"], row["protocol"]),
        replace(measures.get(row["measure"]) or _score(row["measure"]), key=row["measure"]),
        *(row["note"], Kind(row["kind"]), Role(row["role"])),
    )
    if not claim.note and (preset is None or claim.role == Role.READING):
        raise ValueError("An untested claim or another reading needs a note.")
    if claim.role == Role.HEADLINE and (preset is None or claim.kind != Kind.RESULT):
        raise ValueError("The headline must be a result that can be tested.")
    if claim.kind == Kind.RESULT and claim.measure.unit not in ("%", ""):
        raise ValueError("A result is a percentage or a fraction. Other figures are descriptive.")
    return claim


def _score(text: str) -> Measure:
    if not (match := _SCORE.fullmatch(text)):
        raise ValueError(f"There is no measure “{text}”.")
    return score(match["overall"] or match["rate"], match["of_class"], bool(match["window"]))


def _identities(claim: Claim) -> list[tuple[str, ...]]:
    """Two rows are one claim if they have the same place, or measure the same experiment."""
    if claim.role == Role.READING:
        return [(*claim.place, claim.note)]
    if claim.preset is None:
        return [claim.place]
    method = claim.preset.method.digest
    return [claim.place, (method, claim.task, claim.protocol, claim.measure.key)]
