"""What a fitted component can tell about itself, in shapes that any page can draw.

A reducer or classifier may define ``insights(names) -> list[Insight]``, where ``names`` are the
columns that it was fitted to. `merge` joins the insights of a run's folds by their titles.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

MAX_POINTS = 100
MAX_CURVES = 10
"""Of a run with more folds, the curves of the first ones are kept."""
MAX_TALLY = 100


@dataclass(frozen=True)
class Number:
    """Shown as its mean and range over the folds."""

    title: str
    note: str
    value: float


@dataclass(frozen=True)
class Tally:
    """Shown as the share of folds in which each item was chosen."""

    title: str
    note: str
    chosen: Sequence[str]


@dataclass(frozen=True)
class Curves:
    """Named lines over one x axis, drawn once for each fold."""

    title: str
    note: str
    x_title: str
    y_title: str
    x: ArrayLike
    lines: Mapping[str, ArrayLike]


@dataclass(frozen=True)
class Table:
    """A row starts with its name. Of several folds, the first one's table is shown."""

    title: str
    note: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str | float]]


Insight = Number | Tally | Curves | Table


def insights_of(estimator: Any, names: Sequence[str]) -> list[Insight]:
    return estimator.insights(list(names)) if hasattr(estimator, "insights") else []


def as_json(insight: Insight) -> list[Any]:
    """With every digit, so that `from_json` gives one that merges to the same."""
    kind = next(kind for kind in get_args(Insight) if isinstance(insight, kind))
    values = [getattr(insight, each.name) for each in fields(kind)]
    return [kind.__name__, *_plain(values, rounded=False)]


def from_json(stored: list[Any]) -> Insight:
    name, *values = stored
    return next(kind for kind in get_args(Insight) if kind.__name__ == name)(*values)


def merge(insights: Sequence[Insight]) -> list[dict[str, Any]]:
    """Plain JSON: one object a title, with ``kind`` number, tally, curves or table."""
    by_title = defaultdict(list)
    for insight in insights:
        by_title[insight.title].append(insight)
    return [
        {"title": title, "note": folds[0].note, "folds": len(folds)} | _plain(_merge(folds))
        for title, folds in by_title.items()
    ]


def _merge(folds: list[Any]) -> dict[str, Any]:
    first = folds[0]
    if isinstance(first, Number):
        values = [fold.value for fold in folds]
        return {"kind": "number", "mean": np.mean(values), "min": min(values), "max": max(values)}
    if isinstance(first, Tally):
        counts = Counter(item for fold in folds for item in dict.fromkeys(fold.chosen))
        return {"kind": "tally", "counts": counts.most_common(MAX_TALLY)}
    if isinstance(first, Curves):
        curves = [_thinned(fold) for fold in folds[:MAX_CURVES]]
        axes = {"x_title": first.x_title, "y_title": first.y_title}
        return {"kind": "curves", "curves": curves} | axes
    return {"kind": "table", "columns": first.columns, "rows": first.rows}


def _thinned(curves: Curves) -> dict[str, Any]:
    x = np.asarray(curves.x)
    kept = np.linspace(0, len(x) - 1, min(len(x), MAX_POINTS)).round().astype(int)
    lines = [[name, np.asarray(y)[kept]] for name, y in curves.lines.items()]
    return {"x": x[kept], "lines": lines}


def _plain(value: Any, rounded: bool = True) -> Any:
    """NumPy's types as Python's. A rounded number has six digits, or is None if not finite."""
    if hasattr(value, "__array__"):
        value = np.asarray(value).tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item, rounded) for key, item in value.items()}
    if isinstance(value, Sequence) and not isinstance(value, str):
        return [_plain(item, rounded) for item in value]
    if isinstance(value, float) and rounded:
        return float(f"{value:.6g}") if math.isfinite(value) else None
    return value
