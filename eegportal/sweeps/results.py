"""A sweep's trials with their scores, and its tables for export."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from analysis.detection.report import LOWER_IS_BETTER
from analysis.methods.method import Setting, typed
from eegportal.runs.models import metrics_for, metrics_of
from eegportal.sweeps.models import Sweep
from eegportal.ui.tables import Table


@dataclass(frozen=True)
class Result:
    method: str
    method_name: str
    paper: str
    setting: Setting
    reused: bool
    run: int
    task: str
    status: str
    error: str
    seconds: float | None
    intervals: dict[str, list[float]] | None
    metrics: dict[str, float | None] | None

    def score(self, metric: str) -> float | None:
        return (self.metrics or {}).get(metric)

    def merit(self, metric: str) -> float:
        """Higher is better, whatever the metric."""
        return (self.score(metric) or 0) * (-1 if metric in LOWER_IS_BETTER else 1)

    def interval(self, metric: str) -> list[float] | None:
        return (self.intervals or {}).get(metric)


def results(sweep: Sweep) -> list[Result]:
    """In the grid's order, in one query."""
    own = ("method_slug", "method_name", "paper", "setting", "reused", "run")
    kind, found = sweep.dataset.kind, []
    metrics = metrics_for(kind)
    of_run = ("task", "status", "error", "seconds", "intervals", *metrics)
    for row in sweep.trials.values_list(*own, *(f"run__{name}" for name in of_run)):
        scores = dict(zip(metrics, row[-len(metrics) :], strict=True))
        fields: tuple[Any, ...] = (*row[: -len(metrics)], metrics_of(kind, scores.get))
        found.append(Result(*fields))
    return found


def ranked(rows: list[Result], metric: str, tasks: list[str]) -> list[Result]:
    """Task by task, the best first, and those without a score last."""
    return sorted(
        rows,
        key=lambda row: (
            tasks.index(row.task),
            row.score(metric) is None,
            -row.merit(metric),
        ),
    )


def results_table(sweep: Sweep, rows: list[Result]) -> Table:
    """A parameter that a method lacks is an empty cell; a null value is the word."""
    keys, metrics = list(sweep.varied), metrics_for(sweep.dataset.kind)
    scores = [f"{metric}{part}" for metric in metrics for part in ("", "_low", "_high")]
    header = ["run", "method", "method_name", "task", *keys, "status", "reused", *scores, "seconds"]

    def cells(row: Result) -> list[Any]:
        values = [_cell(row.setting[key]) if key in row.setting else None for key in keys]
        figures = [
            each
            for metric in metrics
            for each in (row.score(metric), *(row.interval(metric) or (None, None)))
        ]
        head = [row.run, row.method, row.method_name, row.task]
        return [*head, *values, row.status, row.reused, *figures, row.seconds]

    return Table(f"{sweep} {sweep.name}", header, [cells(row) for row in rows])


def _cell(value: Any) -> Any:
    return value if isinstance(value, int | float) else typed(value)


def sweeps_table(sweeps: Iterable[Sweep]) -> Table:
    """For sweeps that are `tallied`."""
    header = ["id", "name", "status", "dataset", "synthetic", "protocol", "seed", "runs"]
    header += ["reused", "succeeded", "failed", "created_by", "created_at"]
    rows = [
        [
            *(each.pk, each.name, each.status.value, each.dataset.name, each.dataset.synthetic),
            *(each.protocol, each.seed, each.tally.runs, each.tally.reused, each.tally.succeeded),
            *(each.tally.failed, each.created_by.username, each.created_at),
        ]
        for each in sweeps
    ]
    return Table("Sweeps", header, rows)
