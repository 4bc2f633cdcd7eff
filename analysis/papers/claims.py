"""Published figures, and the one rule by which ours are compared with them."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import Any

from analysis.methods.preset import Preset

Report = dict[str, Any]

RULE = (
    "A figure is reproduced when it lies within our 95% interval under the paper's own protocol, "
    "allowing for its rounding."
)


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Measure:
    """How to read a figure from a run's report, in the unit that the paper prints."""

    name: str
    unit: str
    read: Callable[[Report], Estimate | None]

    @property
    def suffix(self) -> str:
        return self.unit if self.unit in ("", "%") else f" {self.unit}"


def score(metric: str, of_class: str | None = None, by_window: bool = False) -> Measure:
    """A metric of the run or of one class. Kappa and AUC are fractions, the others percent."""
    scale, unit = (1, "") if metric in ("auc", "kappa") else (100, "%")

    def read(report: Report) -> Estimate | None:
        # Under a protocol whose rows are single windows, the report has no separate part for them.
        part = report.get("windows", report) if by_window else report
        values = part["metrics"]
        if of_class:
            values = part = next(each for each in part["per_class"] if each["name"] == of_class)
        if values[metric] is None:
            return None
        return Estimate(*(scale * each for each in (values[metric], *part["intervals"][metric])))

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


ACCURACY = score("accuracy")


class Verdict(StrEnum):
    REPRODUCED = "Reproduced"
    LOWER = "Ours is lower"
    HIGHER = "Ours is higher"
    UNTESTED = "Untested"


@dataclass(frozen=True)
class Claim:
    """One published figure, and the run on the Bonn EEG that corresponds to it."""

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

    def verdict(self, ours: Estimate) -> Verdict:
        rounding = 0.5 * 10.0 ** int(Decimal(self.published).as_tuple().exponent)
        if ours.high < float(self.published) - rounding:
            return Verdict.LOWER
        if ours.low > float(self.published) + rounding:
            return Verdict.HIGHER
        return Verdict.REPRODUCED
