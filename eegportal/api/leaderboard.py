from datetime import datetime
from typing import Any

from django.http import HttpResponse
from ninja import Field, Query, Router, Schema

from analysis.errors import InputError
from eegportal.api.auth import ApiRequest
from eegportal.api.datasets import named_dataset
from eegportal.api.paging import Page, Paging
from eegportal.api.run_schemas import EventMetrics, Intervals, Metrics, UntestedSubject
from eegportal.leaderboards import export, findings
from eegportal.leaderboards.boards import Leaderboard
from eegportal.leaderboards.deletions import again_after_deletion, tally
from eegportal.leaderboards.overview import Overview
from eegportal.leaderboards.overview_across import Across
from eegportal.leaderboards.ranking import Ranking
from eegportal.leaderboards.selection import Metric, Selection
from eegportal.leaderboards.transfer import Transfers
from eegportal.leaderboards.verdict import Verdict
from eegportal.ui.tables import Format
from eegportal.ui.text import Id, Text

router = Router(tags=["leaderboard"])


class OverviewIn(Schema):
    dataset: Id
    protocol: Text | None = None
    seed: Id = 0


class BoardIn(OverviewIn):
    task: Text | None = None
    train_on: Id | None = Field(None, description="The other corpus. It implies `transfer`.")

    def board(self) -> Leaderboard:
        other = None if self.train_on is None else named_dataset(self.train_on)
        dataset = named_dataset(self.dataset)
        return Leaderboard.of(dataset, self.task, self.protocol, self.seed, other)


class MethodHead(Schema):
    method: str
    method_name: str
    paper: str
    external: bool = Field(description="Uploaded predictions, whose making cannot be verified.")
    uploads: int | None = Field(description="Under an external model's name, deleted ones too.")
    deleted: int = Field(description="How many runs of this configuration were deleted.")


class Deletions(Schema):
    """The runs of one method and author that one person deleted."""

    method: str
    author: str
    by: str
    runs: int
    last_at: datetime


class DeletedRunOut(Schema):
    run: int
    task: str
    method: str
    method_name: str
    method_digest: str
    external: bool
    status: str = Field(description="When it was deleted.")
    accuracy: float | None
    event_f1: float | None = Field(None, description="On a corpus, as is `train_on`.")
    train_on: int | None = None
    author: str
    created_at: datetime
    deleted_by: str
    deleted_at: datetime


class Placed(MethodHead):
    rank: int | None = Field(description="Null under a protocol that leaks, or with no score.")
    run: int
    name: str
    author: str
    intervals: Intervals
    upload: int | None = Field(description="Which of the `uploads` this is.")
    seconds: float | None
    cost: float | None = Field(
        description="The seconds that it takes with no features in the cache."
    )
    metric: str = Field(description="What the rank and the five fields below refer to.")
    p_value: float | None = Field(description="For being the best, adjusted for all rivals.")
    tied_with_leader: bool | None
    kfold_score: float | None
    grouped_score: float | None
    baseline: float | None
    leaks: bool
    earlier_definition: bool = Field(description="Its preset has been redefined since.")


class RowOut(Metrics, Placed):
    """On segments."""


class DetectorRowOut(EventMetrics, Placed):
    """On a corpus."""

    loso_score: float | None


class TransferOut(EventMetrics):
    method: str
    method_name: str
    paper: str
    run: int
    train_on: int = Field(description="On the diagonal, the same as `dataset`.")
    train_on_name: str
    dataset: int
    dataset_name: str
    synthetic: bool
    protocol: str
    leaks: bool
    external: bool


class BoardOut(Page[RowOut | DetectorRowOut]):
    verdict: str
    caveat: str = Field(description="Why the intervals may not hold for new patients, if so.")
    too_few_groups: bool = Field(description="No gap, however large, could be told from chance.")
    gap: str = Field(description="How `kfold` and `grouped` differ here, if a method has both.")
    baseline: dict[str, float | None] = Field(
        description="The majority class's scores, or on a corpus the always-on detector's."
    )
    warnings: list[str] = Field(description="What must be known before a corpus's board is read.")
    untested: list[UntestedSubject]
    train_on: int | None
    synthetic: bool
    leak: str
    deletions: list[Deletions]


class CellOut(Schema):
    run: int
    score: float
    interval: tuple[float, float]
    rank: float | None


class LineOut(MethodHead):
    mean_rank: float | None = Field(description="Null unless it ran on all `ranked_tasks`.")
    tasks: dict[str, CellOut]


class AcrossColumnOut(Schema):
    dataset: int = Field(validation_alias="dataset.pk")
    seeds: dict[str, list[int]] = Field(description="By task.")


class MeanOut(Schema):
    dataset: int
    score: float
    lowest: float = Field(description="Over seeds, as is `highest`.")
    highest: float


class StandingOut(Schema):
    method: str = Field(validation_alias="run.method_slug")
    method_name: str = Field(validation_alias="run.method_name")
    method_digest: str = Field(validation_alias="run.method_digest")
    mean_rank: float
    behind: float = Field(description="The mean gap to the first, over datasets.")
    interval: tuple[float, float] | None = Field(description="Null below three datasets.")
    verdict: str = Field(description="`first`, `behind` or `inconclusive`.")
    datasets: list[MeanOut]


class AcrossOut(Schema):
    datasets: list[AcrossColumnOut] = Field(validation_alias="columns")
    methods: list[StandingOut] = Field(validation_alias="standings")


class OverviewOut(Page[LineOut]):
    across: AcrossOut = Field(description="The protocol's ranking across seeds and datasets.")
    metric: str
    tasks: list[str]
    ranked_tasks: list[str]
    leak: str
    deletions: list[Deletions]


@router.get("/leaderboard", response=BoardOut, url_name="leaderboard")
@again_after_deletion
def get_leaderboard(
    request: ApiRequest,
    board: Query[BoardIn],
    selection: Query[Selection],
    paging: Query[Paging],
    format: Format = "json",
) -> dict[str, Any] | HttpResponse:
    """One row a method configuration. Filters change no rank or test. A file holds all pages."""
    found = board.board()
    ranking = Ranking(found, selection.metric(found))
    entries = selection.of(ranking)
    if format != "json":
        return export.board_table(ranking, entries).response(format)
    page, verdict = paging.of(entries), Verdict(ranking)
    return page | {
        "items": [export.row_record(ranking, row) for row in ranking.rows(page["items"])],
        "verdict": str(verdict),
        "caveat": verdict.caveat,
        "too_few_groups": ranking.standings.too_few_groups,
        "gap": findings.gap(ranking),
        "baseline": ranking.baseline,
        "warnings": findings.warnings(ranking),
        "untested": ranking.untested,
        "train_on": found.train_on.pk if found.train_on else None,
        "synthetic": found.synthetic,
        "leak": found.leak,
        "deletions": ranking.standings.deletions,
    }


@router.get("/leaderboard/deleted", response=Page[DeletedRunOut])
def list_deleted_runs(
    request: ApiRequest, board: Query[BoardIn], paging: Query[Paging], format: Format = "json"
) -> dict[str, Any] | HttpResponse:
    """What a board keeps of its deleted runs, the oldest first. A file holds all pages."""
    found = board.board()
    if format != "json":
        return export.deleted_table(found, found.deleted()).response(format)
    columns = export.deleted_columns(found)
    page = paging.of(found.deleted().values_list(*columns.values()))
    return page | {"items": [dict(zip(columns, row, strict=True)) for row in page["items"]]}


class TransfersOut(Page[TransferOut]):
    across: AcrossOut = Field(description="The protocol's ranking across seeds and corpora.")
    metric: str


@router.get("/leaderboard/transfer", response=TransfersOut)
@again_after_deletion
def list_transfers(
    request: ApiRequest,
    boards: Query[OverviewIn],
    paging: Query[Paging],
    metric: Metric = "event_f1",
    format: Format = "json",
) -> dict[str, Any] | HttpResponse:
    """Corpora × corpora, with the protocol on the diagonal. A file holds all pages."""
    board = Leaderboard.of(named_dataset(boards.dataset), None, boards.protocol, boards.seed)
    if not board.dataset.is_corpus:
        raise InputError("Only whole recordings transfer. For segments, see /overview.", "dataset")
    found = Transfers(board)
    if format != "json":
        return export.transfer_table(found).response(format)
    across = Across(board, board.metric(metric))
    return paging.of(export.transfer_records(found)) | {"across": across, "metric": metric}


@router.get("/overview", response=OverviewOut, url_name="overview")
@again_after_deletion
def get_overview(
    request: ApiRequest,
    boards: Query[OverviewIn],
    paging: Query[Paging],
    metric: Metric = "accuracy",
    format: Format = "json",
) -> dict[str, Any] | HttpResponse:
    """Each method configuration's score on each task, by mean rank. A file holds all pages."""
    board = Leaderboard.of(named_dataset(boards.dataset), None, boards.protocol, boards.seed)
    if board.dataset.is_corpus:
        raise InputError("A corpus has one task. Its overview is /leaderboard/transfer.", "dataset")
    overview = Overview(board, board.metric(metric))
    if format != "json":
        return export.overview_table(overview).response(format)
    page = paging.of(overview.methods)
    return page | {
        "items": [export.line_record(line) for line in overview.lines(page["items"])],
        "metric": metric,
        "tasks": overview.tasks,
        "ranked_tasks": overview.ranked_tasks,
        "across": Across(board, metric),
        "leak": board.leak,
        "deletions": tally(board.deleted_on_any_task()),
    }
