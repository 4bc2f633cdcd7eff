"""Runs and their results as tables that need none of our code to read."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

from django.http import HttpResponseBase

from analysis.detection.report import METRICS as EVENT_METRICS
from analysis.evaluation.experiment import Board
from analysis.evaluation.metrics import METRICS, roc_points
from eegportal.runs import corpus_tables, insights, scores, streaming
from eegportal.runs.models import Run, RunQuerySet, leak_of, tag_names
from eegportal.ui.tables import Table

RUN_COLUMNS = {
    "id": "pk",
    "name": "name",
    "method": "method_slug",
    "method_name": "method_name",
    "paper": "paper",
    "dataset": "dataset_id",
    "dataset_name": "dataset__name",
    "synthetic": "dataset__synthetic",
    "task": "task",
    "protocol": "protocol",
    "seed": "seed",
    "status": "status",
    **{name: name for name in (*METRICS, "seconds", "starred", "archived", "external")},
    "created_by": "created_by__username",
    "created_at": "created_at",
}
CORPUS_COLUMNS = {
    "kind": "dataset__kind",
    "train_on": "train_on_id",
    **{name: name for name in EVENT_METRICS if name not in METRICS},
}


def runs_table(runs: RunQuerySet) -> Table:
    """All of ``runs``. Its rows are fetched as they are read, a block at a time."""
    return Table("runs", [*RUN_COLUMNS, "leaks", "tags", *CORPUS_COLUMNS], _run_rows(runs))


def _run_rows(runs: RunQuerySet) -> Iterator[list[Any]]:
    protocol, split = list(RUN_COLUMNS).index("protocol"), len(RUN_COLUMNS)
    columns, leak = [*RUN_COLUMNS.values(), *CORPUS_COLUMNS.values()], cache(leak_of)
    # The order is settled first. A cursor that stayed open would not survive a connection pooler.
    for ids in streaming.blocks(runs.ids()):
        block = Run.objects.filter(pk__in=ids).values_list(*columns)
        rows, tags = {row[0]: row for row in block}, tag_names(ids)
        for row in filter(None, map(rows.get, ids)):  # A run may have been deleted since.
            leaks = bool(leak(row[split], row[protocol]))
            yield [*row[:split], leaks, ", ".join(tags[row[0]]), *row[split:]]


def result_tables(run: Run) -> dict[str, Callable[[], Table]]:
    """The tables of a finished run, by the keys that its page and the API share."""
    makers: dict[str, Callable[[Run], Table]] = {
        "scores": _scores,
        "classes": _classes,
        "folds": _folds,
        "confusion": _confusion,
        "predictions": predictions_table,
        "roc": _roc,
    }
    if run.dataset.is_corpus:
        makers = corpus_tables.makers(run) | ({} if run.external else {"confusion": _confusion})
    tables: dict[str, Callable[[], Table]] = {
        key: partial(make, run) for key, make in makers.items()
    }
    for each in insights.keyed(run.report.get("insights", [])):
        if each["kind"] in ("table", "tally"):
            tables[each["key"]] = partial(_insight, run, each)
    return tables


def predictions_csv(run: Run) -> HttpResponseBase:
    if not run.dataset.is_corpus:
        return predictions_table(run).response("csv")
    table = corpus_tables.windows(run)
    return streaming.response(streaming.csv_text(table), table.name, "csv")


def predictions_table(run: Run) -> Table:
    found, classes = run.predictions, run.classes
    header = ["segment", "repeat", "fold", "true", "predicted"]
    header += [f"score_{name}" for name in classes]
    columns = (found.segment, found.repeat, found.fold, found.true, found.predicted, found.scores)
    rows = (
        [segment, repeat, fold, classes[true], classes[predicted], *class_scores]
        for segment, repeat, fold, true, predicted, class_scores in zip(
            *(column.tolist() for column in columns), strict=True
        )
    )
    return Table(f"{run} predictions", header, rows)


def assignments(name: str, board: Board) -> Table:
    """Each fold's training and test segments."""
    data, codes = board.dataset, board.task.encode(board.dataset.labels)
    classes, names, groups = board.task.classes, data.names.tolist(), data.groups.tolist()
    rows = (
        [fold.repeat, fold.number, role, names[row], classes[codes[row]], groups[row]]
        for fold in board.folds
        for role, members in (("train", fold.train), ("test", fold.test))
        for row in members
    )
    header = ["repeat", "fold", "role", "segment", "class", "group"]
    return Table(name, header, rows)


def _roc(run: Run) -> Table:
    """Each class against the rest, over all folds."""
    rows = (
        [each["name"], float(fpr), float(tpr)]
        for i, each in enumerate(run.report["per_class"])
        if each["auc"] is not None
        for fpr, tpr in zip(*roc_points(run.predictions, i), strict=True)
    )
    return Table(f"{run} ROC", ["class", "false_positive_rate", "true_positive_rate"], rows)


def _scores(run: Run) -> Table:
    rows = [
        [unit, each.metric, each.value, each.low, each.high, each.baseline]
        for unit, found in (("segment", scores.overall(run)), ("window", scores.by_window(run)))
        for each in found
    ]
    header = ["unit", "metric", "value", "low", "high", "majority_baseline"]
    return Table(f"{run} scores", header, rows)


def _classes(run: Run) -> Table:
    columns = [f"{rate}{end}" for rate in scores.CLASS_RATES for end in ("", "_low", "_high")]
    rows = [
        [name, support, *(cell for each in rates for cell in (each.value, each.low, each.high))]
        for name, support, rates in scores.by_class(run)
    ]
    return Table(f"{run} by class", ["class", "segments", *columns], rows)


def _folds(run: Run) -> Table:
    header = ["repeat", "fold", "segments", *METRICS]
    rows = [[fold[name] for name in header] for fold in run.report["folds"]]
    return Table(f"{run} by fold", header, rows)


def _confusion(run: Run) -> Table:
    header = ["true", *(f"predicted_{name}" for name in run.classes)]
    rows = [[name, *row] for name, row in zip(run.classes, run.report["confusion"], strict=True)]
    return Table(f"{run} confusion", header, rows)


def _insight(run: Run, insight: insights.Insight) -> Table:
    name = f"{run} {insight['title']}"
    if insight["kind"] == "table":
        return Table(name, insight["columns"], insight["rows"])
    rows = [[item, count, insight["folds"]] for item, count in insight["counts"]]
    return Table(name, ["name", "chosen_in", "folds"], rows)
