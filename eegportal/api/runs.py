from functools import partial
from typing import Any, Literal

from django.db import transaction
from django.http import HttpResponse, HttpResponseBase, StreamingHttpResponse
from ninja import Field, Header, Query, Router, Status
from ninja.errors import HttpError
from pydantic import BaseModel, ConfigDict

from analysis.errors import InputError
from eegportal.api.auth import ApiRequest
from eegportal.api.datasets import named_dataset
from eegportal.api.idempotency import Idempotency
from eegportal.api.paging import Cursor, Page, Paging
from eegportal.api.run_schemas import (
    CommentOut,
    DeletionOut,
    RunOut,
    RunSummary,
    TableOut,
    summaries,
)
from eegportal.api.schema import files
from eegportal.datasets.models import Dataset
from eegportal.methods import catalog
from eegportal.runs import acts, bundle, corpus_bundle, export, streaming
from eegportal.runs.board_files import files_of
from eegportal.runs.cancellation import Cancellation
from eegportal.runs.deletion import Deletion
from eegportal.runs.feature_table import FeatureTable
from eegportal.runs.filters import RunFilter
from eegportal.runs.models import Comment, DeletedRun, Run
from eegportal.runs.replay import board_of
from eegportal.runs.submit import submit_again
from eegportal.ui.tables import Format, attachment
from eegportal.ui.text import Id, Text

router = Router(tags=["runs"])


class RunIn(BaseModel):
    model_config = ConfigDict(extra="forbid")  # A misspelt "seed" must not become the default.

    dataset: Id
    method: Text = Field(description="A slug.", examples=["liang-lda"])
    task: Text | None = Field(None, description="Default: every class on its own.")
    protocol: Text | None = None
    seed: Id | None = None
    train_on: Id | None = Field(None, description="Another corpus. It implies `transfer`.")
    detection: dict[Text, Any] | None = Field(
        None,
        description="On a corpus, changes to the method's `Detection` settings.",
        examples=[{"smoothing": 20, "false_alarms_per_day": 2}],
    )
    name: Text | None = None
    tags: list[Text] | None = None


class RunChange(BaseModel):
    """What is left out stays as it is."""

    model_config = ConfigDict(extra="forbid")

    name: Text | None = Field(None, description="An empty one removes the name.")
    starred: bool | None = None
    archived: bool | None = None


class TagsIn(BaseModel):
    model_config = ConfigDict(extra="forbid")

    tags: list[Text]


class CommentIn(BaseModel):
    model_config = ConfigDict(extra="forbid")

    text: Text


class CancellationOut(BaseModel):
    cancelled: int
    not_yours: int = Field(description="Matching runs that go on, as they are someone else's.")


def find_run(pk: int) -> Run:
    if run := Run.objects.select_related("dataset", "created_by").filter(pk=pk).first():
        return run
    if deleted := DeletedRun.objects.filter(pk=pk).first():
        raise HttpError(404, f"id: Run {pk} was deleted by {deleted.deleted_by}.")
    raise HttpError(404, f"id: There is no run {pk}.")


def training_corpus(pk: int | None) -> Dataset | None:
    try:
        return None if pk is None else named_dataset(pk)
    except InputError as error:
        raise InputError(str(error), "train_on") from None


def finished_run(pk: int) -> Run:
    run = find_run(pk)
    if not run.predictions_file:
        raise HttpError(409, f"status: Run {pk} has no results, as its status is {run.status}.")
    return run


@router.post("", response={201: RunOut})
def submit_run(request: ApiRequest, body: RunIn, retry: Header[Idempotency]) -> Status[Run]:
    """Queue a run. One that cannot succeed is refused at once."""
    return Status(201, retry.once(request.auth, body, Run, lambda: _start(request, body)))


def _start(request: ApiRequest, body: RunIn) -> Run:
    dataset, entry = named_dataset(body.dataset), catalog.find(body.method)
    return acts.start(
        request.auth,
        dataset,
        entry,
        body.task,
        body.protocol,
        body.seed or 0,
        body.name or "",
        body.tags or (),
        training_corpus(body.train_on),
        body.detection,
    )


@router.get("", response=Page[RunSummary])
def list_runs(
    request: ApiRequest,
    filters: Query[RunFilter],
    paging: Query[Cursor],
    format: Format | None = None,
) -> dict[str, Any] | HttpResponse:
    """With a `format`, a file of all matching runs."""
    runs = paging.within(filters.runs())
    if format:
        return export.runs_table(runs).response(format)
    page = paging.of(runs.ids())
    return page | {"items": summaries(page["items"])}


@router.delete("", response=DeletionOut)
def delete_runs(
    request: ApiRequest,
    filters: Query[RunFilter],
    count: Id | None = None,
    with_scans: bool = False,
) -> dict[str, int]:
    """Those of the matching runs that are the caller's to delete. `count` must be their number,
    which the 409 without it gives."""
    _require_exact_filters(request, "count", "with_scans")
    deletion = Deletion.of(request.auth, filters.runs())
    if count != (found := len(deletion.ids)):
        raise HttpError(
            409, f"count: Of the matching runs you may delete {found}. Confirm with count={found}."
        )
    return {
        "deleted": deletion.perform(with_scans),
        "not_yours": deletion.not_theirs,
        "scanned_by_others": deletion.scanned_by_others,
    }


@router.post("/cancel", response=CancellationOut)
def cancel_runs(request: ApiRequest, filters: Query[RunFilter]) -> dict[str, int]:
    """Those of the matching runs that are queued or running, and the caller's to cancel."""
    _require_exact_filters(request)
    if request.body.strip() not in (b"", b"{}"):
        raise InputError("Give the filters in the query, as for the list.", "body")
    cancellation = Cancellation.of(request.auth, filters.runs())
    return {"cancelled": cancellation.perform(), "not_yours": cancellation.not_theirs}


def _require_exact_filters(request: ApiRequest, *others: str) -> None:
    """A list ignores an unknown or empty filter. An act would reach more runs than were meant."""
    for name, values in request.GET.lists():
        if name not in (*RunFilter.model_fields, *others):
            raise InputError("There is no such filter.", name)
        if len(values) > 1 or not values[0].strip():
            raise InputError("Give it one value, or leave it out.", name)


@router.get("/export", openapi_extra=files(streaming.MEDIA["csv"], streaming.MEDIA["jsonl"]))
def export_runs(
    request: ApiRequest, filters: Query[RunFilter], format: Literal["csv", "jsonl"] = "csv"
) -> StreamingHttpResponse:
    """All matching runs, streamed."""
    table = export.runs_table(filters.runs())
    write = streaming.csv_text if format == "csv" else streaming.json_lines
    return streaming.response(write(table), table.name, format)


@router.get("/{int:id}", response=RunOut)
def get_run(request: ApiRequest, id: Id) -> Run:
    return find_run(id)


@router.patch("/{int:id}", response=RunOut)
def change_run(request: ApiRequest, id: Id, body: RunChange) -> Run:
    """Any member stars. Its author or an admin renames, archives and restores."""
    run = find_run(id)
    with transaction.atomic():
        if body.starred is not None:
            acts.set_starred(run, body.starred)
        if body.name is not None:
            acts.rename(request.auth, run, body.name)
        if body.archived is not None:
            acts.set_archived(request.auth, run, body.archived)
    return run


@router.delete("/{int:id}", response={204: None})
def delete_run(request: ApiRequest, id: Id, with_scans: bool = False) -> Status[None]:
    """For its author or an admin. An active run stops. Its board keeps a note of it."""
    Deletion.of_one(request.auth, find_run(id)).perform(with_scans)
    return Status(204, None)


@router.post("/{int:id}/tags", response=RunOut)
def add_tags(request: ApiRequest, id: Id, body: TagsIn) -> Run:
    run = find_run(id)
    acts.add_tags(run, body.tags)
    return run


@router.delete("/{int:id}/tags", response=RunOut)
def remove_tag(request: ApiRequest, id: Id, tag: Text) -> Run:
    run = find_run(id)
    acts.remove_tag(run, tag)
    return run


@router.get("/{int:id}/comments", response=Page[CommentOut])
def list_comments(request: ApiRequest, id: Id, paging: Query[Paging]) -> dict[str, Any]:
    """The oldest first."""
    return paging.of(find_run(id).comments.select_related("author"))


@router.post("/{int:id}/comments", response={201: CommentOut})
def add_comment(request: ApiRequest, id: Id, body: CommentIn) -> Status[Comment]:
    return Status(201, acts.add_comment(request.auth, find_run(id), body.text))


@router.delete("/{int:id}/comments/{int:comment}", response={204: None})
def delete_comment(request: ApiRequest, id: Id, comment: Id) -> Status[None]:
    """For the comment's author or an admin."""
    found = find_run(id).comments.filter(pk=comment).first()
    if not found:
        raise HttpError(404, f"comment: Run {id} has no comment {comment}.")
    acts.delete_comment(request.auth, found)
    return Status(204, None)


@router.post("/{int:id}/cancel", response=RunOut)
def cancel_run(request: ApiRequest, id: Id) -> Run:
    """For its author or an admin."""
    run = find_run(id)
    if not acts.cancel(request.auth, run):
        raise HttpError(409, f"status: Run {id} has already ended, as {run.status}.")
    return run


@router.post("/{int:id}/again", response={201: RunOut})
def run_again(request: ApiRequest, id: Id) -> Status[Run]:
    """Queue the same board and the same frozen method."""
    return Status(201, submit_again(request.auth, find_run(id)))


@router.get("/{int:id}/predictions.csv", url_name="predictions", openapi_extra=files("text/csv"))
def get_predictions(request: ApiRequest, id: Id) -> HttpResponseBase:
    """A row for each time that a segment was tested, or for each tested window of a corpus."""
    return export.predictions_csv(finished_run(id))


@router.get("/{int:id}/tables", response=Page[TableOut])
def list_tables(request: ApiRequest, id: Id, paging: Query[Paging]) -> dict[str, Any]:
    """The tables on the run's page."""
    tables = {key: make() for key, make in export.result_tables(finished_run(id)).items()}
    return paging.of(
        [{"key": key, "name": each.name, "columns": each.header} for key, each in tables.items()]
    )


@router.get("/{int:id}/tables/{key}")
def get_table(request: ApiRequest, id: Id, key: str, format: Format = "json") -> HttpResponse:
    """`scores`, `classes`, `folds`, `confusion`, `predictions`, `roc`, or the method's own.
    On a corpus, `subjects` and `curve` take the place of `classes`."""
    tables = export.result_tables(finished_run(id))
    if key not in tables:
        raise HttpError(404, f"key: Run {id} has no table “{key}”. It has: {', '.join(tables)}.")
    return tables[key]().response(format)


@router.get("/{int:id}/assignments", url_name="assignments")
def get_assignments(request: ApiRequest, id: Id, format: Format = "json") -> HttpResponse:
    """Each fold's training and test segments, or parts of recordings."""
    run = finished_run(id)
    if run.dataset.is_corpus:
        board = files_of(run.dataset, run.task, run.protocol, run.seed, run.train_on)
        return board.folds().response(format)
    return export.assignments(f"{run} fold assignments", board_of(run)).response(format)


@router.get(
    "/{int:id}/features",
    url_name="features",
    openapi_extra=files(streaming.MEDIA["csv"], streaming.MEDIA["arff"]),
)
def get_features(
    request: ApiRequest, id: Id, format: Literal["csv", "arff"] = "csv"
) -> StreamingHttpResponse:
    """A row a window, before scaling and reducing. 409 if the cache no longer holds them."""
    table = FeatureTable.of(finished_run(id))
    return streaming.response(table.csv() if format == "csv" else table.arff(), table.name, format)


@router.get("/{int:id}/bundle", url_name="bundle", openapi_extra=files("application/zip"))
def get_bundle(request: ApiRequest, id: Id, recordings: bool | None = None) -> HttpResponseBase:
    """A zip of the data, method, folds and predictions, for `eegportal repeat`. Unless
    `recordings` says otherwise, a corpus of over 2 GB is only named by its digest."""
    run, name = finished_run(id), f"run {id}"
    if not run.dataset.is_corpus:
        return streaming.file_response(partial(bundle.write, run), name, "zip")
    return StreamingHttpResponse(
        corpus_bundle.chunks(run, recordings),
        content_type=streaming.MEDIA["zip"],
        headers=attachment(name, "zip"),
    )
