"""A finished run's scores, each joined to its 95% interval."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from analysis.evaluation import metrics
from eegportal.runs.models import Run

CLASS_RATES = ("sensitivity", "specificity", "precision", "f1", "auc")

Value = TypeVar("Value", float, float | None)
"""None where the predictions leave a metric undefined."""


@dataclass(frozen=True)
class Score(Generic[Value]):
    metric: str
    value: Value
    low: Value
    high: Value
    baseline: float | None = None
    """What always naming the largest class would score."""


def overall(run: Run) -> list[Score[float | None]]:
    return _with_baseline(run.report)


def by_window(run: Run) -> list[Score[float | None]]:
    """Empty unless the method cuts segments into windows."""
    return _with_baseline(run.report["windows"]) if "windows" in run.report else []


def by_class(run: Run) -> list[tuple[str, int, list[Score[float | None]]]]:
    """Each class's name, its number of tests and its `CLASS_RATES`."""
    return [
        (
            each["name"],
            each["support"],
            [_score(rate, each[rate], each["intervals"]) for rate in CLASS_RATES],
        )
        for each in run.report["per_class"]
    ]


def _with_baseline(report: Mapping[str, Any]) -> list[Score[float | None]]:
    baseline = metrics.majority_baseline(report["confusion"])
    return [
        _score(name, report["metrics"][name], report["intervals"], baseline.get(name))
        for name in metrics.METRICS  # PostgreSQL does not keep the order of a report's keys.
        if name in report["metrics"]
    ]


def _score(
    metric: str, value: float | None, intervals: Mapping[str, Any], baseline: float | None = None
) -> Score[float | None]:
    low, high = (None, None) if value is None else intervals[metric]
    return Score(metric, value, low, high, baseline)
