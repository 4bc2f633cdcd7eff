"""A board and the overview as plain values, for files and for the API."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet

from analysis.evaluation.metrics import METRICS
from eegportal.leaderboards.boards import Leaderboard
from eegportal.leaderboards.overview import Line, Overview
from eegportal.leaderboards.ranking import Ranking, Row
from eegportal.leaderboards.standings import Entry
from eegportal.runs.models import DeletedRun, Run
from eegportal.ui.tables import Table

BOARD_COLUMNS = (
    *("rank", "method", "method_name", "paper", "run", *METRICS, "seconds", "cost"),
    *(f"{name}_{limit}" for name in METRICS for limit in ("low", "high")),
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


def _method(run: Run) -> dict[str, Any]:
    return {"method": run.method_slug, "method_name": run.method_name, "paper": run.paper}


def _file_name(*words: object, board: Leaderboard) -> str:
    marks = ["synthetic"] if board.dataset.synthetic else []
    return " ".join(map(str, [*marks, board.dataset, *words, board.protocol]))


def row_record(ranking: Ranking, row: Row) -> dict[str, Any]:
    run, board = row.run, ranking.board
    by_protocol = {board.protocol: row.scores[ranking.metric].value}
    if board.counterpart and row.counterpart:
        by_protocol[board.counterpart.protocol] = row.counterpart.value
    return {
        "rank": row.rank,
        **_method(run),
        "run": run.pk,
        **{name: getattr(run, name) for name in (*METRICS, "seconds", "cost", "name")},
        "intervals": {name: (each.low, each.high) for name, each in row.scores.items()},
        "metric": ranking.metric,
        "p_value": row.p_value,
        "tied_with_leader": row.tied_with_leader,
        "kfold_score": by_protocol.get("kfold"),
        "grouped_score": by_protocol.get("grouped"),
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
    rows, deleted = [], ranking.standings.deleted.total()
    for row in ranking.rows(entries):
        record = row_record(ranking, row)
        record["deleted_on_board"] = deleted
        for name, limits in record["intervals"].items():
            record[f"{name}_low"], record[f"{name}_high"] = limits
        rows.append([record.get(column) for column in BOARD_COLUMNS])
    name = _file_name("leaderboard", ranking.board.task, board=ranking.board)
    return Table(name, BOARD_COLUMNS, rows)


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
    rows = deleted.values_list(*DELETED_COLUMNS.values())
    return Table(_file_name("deleted runs", board=board), list(DELETED_COLUMNS), rows)
