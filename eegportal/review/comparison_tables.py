"""A comparison's tables, for the page's export and the API."""

from collections.abc import Callable
from typing import Any, Literal

from eegportal.review.comparison import Comparison, label
from eegportal.review.events import EventComparison
from eegportal.runs.models import Run
from eegportal.ui.tables import Table
from eegportal.ui.templatetags.ui import written

Name = Literal["scores", "parameters", "confusion", "tests", "folds", "disagreements"]
Content = tuple[list[str], list[list[Any]]]


def interval(run: Run, metric: str) -> list[float | None]:
    return run.report.get("intervals", {}).get(metric) or [None, None]


def _scores(comparison: Comparison) -> Content:
    header = ["run", "name", "dataset", "synthetic", "task", "protocol", "seed", "leaks"]
    header += [f"{metric}{end}" for metric in comparison.metrics for end in ("", "_low", "_high")]
    return [*header, "cost", "external"], [
        [
            *(run.pk, run.label, run.dataset.name, run.dataset.synthetic),
            *(run.task, run.protocol, run.seed, bool(run.leak)),
            *(
                x
                for metric in comparison.metrics
                for x in (getattr(run, metric), *interval(run, metric))
            ),
            *(run.cost, run.external),
        ]
        for run in comparison.runs
    ]


def _parameters(comparison: Comparison) -> Content:
    runs = comparison.runs
    return ["part", "parameter", *map(label, runs)], [
        [row.part, row.parameter]
        + [written(row.by_run[run.pk]) if run.pk in row.by_run else None for run in runs]
        for row in comparison.differences
    ]


def _confusion(comparison: Comparison) -> Content:
    return ["run", "name", "true", "predicted", "count"], [
        [run.pk, run.label, true, predicted, count]
        for run in comparison.runs
        if run.confusion  # An outside detector has no windows.
        for true, counts in zip(run.classes, run.report["confusion"], strict=True)
        for predicted, count in zip(run.classes, counts, strict=True)
    ]


def _tests(comparison: Comparison) -> Content:
    header = ["run", "name", "against", "metric", "difference", "won", "drawn", "lost"]
    return [*header, "p", "distinct"], [
        [
            *(pair.run.pk, pair.run.label, comparison.reference.pk, comparison.metric),
            *(pair.difference, *pair.record, pair.p, pair.distinct),
        ]
        for pair in comparison.pairs
    ]


def _folds(comparison: Comparison) -> Content:
    metric = comparison.metric
    keys = {"subject": "name"} if comparison.on_corpus else {"repeat": "repeat", "fold": "fold"}
    return ["run", "name", "against", *keys, metric, "difference"], [
        [
            *(pair.run.pk, pair.run.label, comparison.reference.pk),
            *(*(fold[key] for key in keys.values()), fold[metric], difference),
        ]
        for pair in comparison.pairs
        for fold, difference in zip(comparison.units(pair.run), pair.folds, strict=True)
    ]


def events(found: EventComparison) -> Content:
    """Every seizure and false alarm, and whether each of two runs flagged it."""
    return ["subject", "recording", "event", "onset", "end", *map(label, found.runs)], [
        [each.subject, each.recording, each.kind, each.onset, each.end, *each.flagged]
        for each in found.events
    ]


def _disagreements(comparison: Comparison) -> Content:
    if comparison.on_corpus:
        return events(comparison.events())
    classes = comparison.runs[0].classes
    return ["segment", "repeat", "true", *map(label, comparison.runs)], [
        [row.segment, row.repeat, *(classes[i] for i in (row.true, *row.predicted))]
        for row in comparison.disagreements
    ]


TABLES: dict[Name, Callable[[Comparison], Content]] = {
    "scores": _scores,
    "parameters": _parameters,
    "confusion": _confusion,
    "tests": _tests,
    "folds": _folds,
    "disagreements": _disagreements,
}


def table(comparison: Comparison, name: Name) -> Table:
    ids = " ".join(str(run.pk) for run in comparison.runs)
    return Table(f"runs {ids} {name}", *TABLES[name](comparison))
