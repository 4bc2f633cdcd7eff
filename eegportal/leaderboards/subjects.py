"""A corpus's board, subject by subject: for the paired test, and for the table of who is missed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.arrays import Floats
from analysis.detection.report import LOWER_IS_BETTER
from eegportal.runs.models import Report, Run

SHADES = 5

Subjects = dict[str, dict[str, Any]]
"""One run's counts and scores, by subject."""


def of_runs(ids: Iterable[int]) -> dict[int, Subjects]:
    reports = Report.objects.filter(pk__in=list(ids)).values_list("pk", "content__subjects")
    return {pk: {each["name"]: each for each in subjects} for pk, subjects in reports}


def values(ids: Sequence[int], metric: str) -> Floats:
    """(runs, subjects), NaN where undefined, and without the subjects that no run defines."""
    found = of_runs(ids)
    names = sorted({name for each in found.values() for name in each})
    rows = [[found[pk].get(name, {}).get(metric) for name in names] for pk in ids]
    table = np.array(rows, float).reshape(len(ids), len(names))
    return table[:, ~np.isnan(table).all(axis=0)]


def contributions(table: Floats) -> Floats:
    """Each subject's influence on a run's mean over the subjects that it defines.

    A row sums to that mean, so the test is about the score that ranks. Keeping only the subjects
    that all runs define would let one silent detector empty the test. A subject with no value
    pulls neither way, and the others pull so much the harder, so it adds no certainty.
    """
    means = np.nanmean(table, axis=1, keepdims=True)
    defined = (~np.isnan(table)).sum(axis=1, keepdims=True)
    return np.asarray(means / table.shape[1] + np.nan_to_num(table - means) / defined)


@dataclass(frozen=True)
class Cell:
    run: Run
    counts: dict[str, Any]
    value: float | None
    shade: int | None
    """0 is the best."""


def grid(runs: Sequence[Run], metric: str) -> dict[str, list[Cell | None]]:
    """By subject, a cell for each run. Fractions are shaded from 1 to 0, and the rest by range."""
    found = of_runs(run.pk for run in runs)
    known = [x for each in found.values() for s in each.values() if (x := s[metric]) is not None]
    best, worst = 1.0, 0.0
    if metric in LOWER_IS_BETTER:
        best, worst = min([0, *known]), max([1, *known])

    def cell(run: Run, name: str) -> Cell | None:
        if (counts := found[run.pk].get(name)) is None:
            return None
        value = counts[metric]
        shade = None if value is None else round(SHADES * (value - best) / (worst - best))
        return Cell(run, counts, value, shade)

    names = dict.fromkeys(name for run in runs for name in found[run.pk])
    return {name: [cell(run, name) for run in runs] for name in names}
