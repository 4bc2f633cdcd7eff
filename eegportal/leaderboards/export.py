"""A board and the overview as plain values, for files and for the API."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet

from eegportal.leaderboards import subjects
from eegportal.leaderboards.boards import Leaderboard, Result, results
from eegportal.leaderboards.overview import Line, Overview
from eegportal.leaderboards.ranking import Ranking, Row
from eegportal.leaderboards.standings import Entry
from eegportal.leaderboards.transfer import Transfers
from eegportal.runs.models import DeletedRun, Run
from eegportal.ui.tables import Table

SUBJECT_COUNTS = ("recordings", "hours", "background_hours", "seizures", "found", "false_alarms")
LAST_COLUMNS = (
    *("metric", "p_value", "tied_with_leader", "kfold_score", "grouped_score", "baseline"),
    *("name", "author", "leaks", "external", "upload", "uploads", "deleted", "deleted_on_board"),
    "earlier_definition",
)
DELETED_COLUMNS = {
    "run": "id",
    "task": "task",
    "method": "method_slug",
    **{name: name for name in ("method_name", "method_digest", "external", "status", "accuracy")},
    "author": "created_by__username",
    "created_at": "created_at",
    "deleted_by": "deleted_by__username",
    "deleted_at": "deleted_at",
}


def deleted_columns(board: Leaderboard) -> dict[str, str]:
    more = {"event_f1": "event_f1", "train_on": "train_on_id"} if board.dataset.is_corpus else {}
    return DELETED_COLUMNS | more


def _method(run: Run) -> dict[str, Any]:
    return {"method": run.method_slug, "method_name": run.method_name, "paper": run.paper}


def _file_name(*words: object, board: Leaderboard) -> str:
    marks = ["synthetic"] if board.synthetic else []
    source = ["from", board.train_on] if board.train_on else []
    return " ".join(map(str, [*marks, board.dataset, *words, board.protocol, *source]))


def _intervals(result: Result) -> dict[str, tuple[float, float]]:
    return {name: (x.low, x.high) for name, x in result.scores.items() if x.low is not None}


def row_record(ranking: Ranking, row: Row) -> dict[str, Any]:
    run, board = row.run, ranking.board
    by_protocol = {board.protocol: getattr(run, ranking.metric)}
    if ranking.other and row.counterpart:
        by_protocol[ranking.other.protocol] = row.counterpart.value
    return {
        "rank": row.rank,
        **_method(run),
        "run": run.pk,
        **{name: getattr(run, name) for name in (*board.metrics, "seconds", "cost", "name")},
        "intervals": _intervals(row),
        "metric": ranking.metric,
        "p_value": row.p_value,
        "tied_with_leader": row.tied_with_leader,
        "kfold_score": by_protocol.get("kfold"),
        "grouped_score": by_protocol.get("grouped"),
        "loso_score": by_protocol.get("loso"),
        "baseline": ranking.baseline[ranking.metric],
        "author": run.created_by.username,
        "leaks": bool(board.leak),
        "external": run.external,
        "upload": run.upload_number,
        "uploads": len(run.uploads) or None,
        "deleted": row.deleted,
        "earlier_definition": row.earlier_definition,
    }


def board_table(ranking: Ranking, entries: Sequence[Entry]) -> Table:
    rows, deleted, board = [], ranking.standings.deleted.total(), ranking.board
    columns = (
        *("rank", "method", "method_name", "paper", "run", *board.metrics, "seconds", "cost"),
        *(f"{name}_{limit}" for name in board.metrics for limit in ("low", "high")),
        *LAST_COLUMNS,
        *(["loso_score"] if board.dataset.is_corpus else []),
    )
    for row in ranking.rows(entries):
        record = row_record(ranking, row)
        record["deleted_on_board"] = deleted
        for name, limits in record["intervals"].items():
            record[f"{name}_low"], record[f"{name}_high"] = limits
        rows.append([record.get(column) for column in columns])
    name = _file_name("leaderboard", ranking.board.task, board=ranking.board)
    return Table(name, columns, rows)


def subjects_table(ranking: Ranking, entries: Sequence[Entry]) -> Table:
    board, found = ranking.board, subjects.of_runs(each.pk for each in entries)
    columns = (*SUBJECT_COUNTS, *board.metrics)
    rows = [
        [name, *_method(row.run).values(), row.run.pk, *(each[column] for column in columns)]
        for row in ranking.rows(entries)
        for name, each in found[row.run.pk].items()
    ]
    header = ["subject", "method", "method_name", "paper", "run", *columns]
    return Table(_file_name("subjects", board=board), header, rows)


def transfer_records(transfers: Transfers) -> list[dict[str, Any]]:
    """One for each configuration and pair of corpora that has a result."""
    pairs = {pk: pair for each in transfers.found.values() for pair, pk in each.items()}
    found, corpora = results(pairs), {each.pk: each for each in transfers.corpora}
    return [
        {
            **_method(run),
            "run": pk,
            "train_on": source,
            "train_on_name": corpora[source].name,
            "dataset": tested,
            "dataset_name": corpora[tested].name,
            "synthetic": corpora[source].synthetic or corpora[tested].synthetic,
            "protocol": run.protocol,
            "leaks": bool(run.leak),
            "external": run.external,
            **{name: getattr(run, name) for name in transfers.board.metrics},
        }
        for pk, (source, tested) in pairs.items()
        for run in [found[pk].run]
    ]


def transfer_table(transfers: Transfers) -> Table:
    header = ["method", "method_name", "paper", "run", "train_on", "train_on_name", "dataset"]
    header += ["dataset_name", "synthetic", "protocol", "leaks", "external"]
    header += transfers.board.metrics
    rows = [[each[column] for column in header] for each in transfer_records(transfers)]
    return Table("transfer between corpora", header, rows)


def line_record(line: Line) -> dict[str, Any]:
    return {
        "mean_rank": line.mean_rank,
        **_method(line.run),
        "external": line.run.external,
        "uploads": line.uploads or None,
        "deleted": line.deleted,
        "tasks": {
            task: {
                "run": cell.run.pk,
                "score": cell.score.value,
                "interval": (cell.score.low, cell.score.high),
                "rank": cell.rank,
            }
            for task, cell in line.cells.items()
            if cell
        },
    }


def overview_table(overview: Overview) -> Table:
    header = ["mean_rank", "method", "method_name", "paper", "leaks"]
    header += [f"{task}{part}" for task in overview.tasks for part in ("", " low", " high")]
    header += ["external", "uploads", "deleted", "deleted_on_boards"]
    rows, deleted = [], overview.deleted.total()
    for line in overview.lines(overview.methods):
        row = [line.mean_rank, *_method(line.run).values(), bool(overview.board.leak)]
        for cell in line.cells.values():
            row += [cell.score.value, cell.score.low, cell.score.high] if cell else [None] * 3
        rows.append([*row, line.run.external, line.uploads or None, line.deleted, deleted])
    return Table(_file_name("overview", overview.metric, board=overview.board), header, rows)


def deleted_table(board: Leaderboard, deleted: QuerySet[DeletedRun]) -> Table:
    columns = deleted_columns(board)
    rows = deleted.values_list(*columns.values())
    return Table(_file_name("deleted runs", board=board), list(columns), rows)
