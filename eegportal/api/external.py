"""Models that run elsewhere: a board's files out, and their predictions in."""

import hashlib
from typing import Any, BinaryIO, Literal, cast

from django.http import HttpResponse, StreamingHttpResponse
from ninja import Field, File, Form, Header, Query, Router, Schema, Status, UploadedFile

from analysis.errors import InputError
from eegportal.api.auth import ApiRequest
from eegportal.api.datasets import named_dataset
from eegportal.api.idempotency import Idempotency
from eegportal.api.leaderboard import BoardIn
from eegportal.api.run_schemas import RunOut
from eegportal.api.schema import files
from eegportal.runs import external, streaming
from eegportal.runs.board_files import BoardFiles
from eegportal.runs.models import Run
from eegportal.runs.submit import plan
from eegportal.ui.tables import Format
from eegportal.ui.text import Text

router = Router(tags=["external"])

BINARY = streaming.MEDIA["npz"]


class UploadIn(BoardIn):
    name: Text = Field(description="The model's. A board counts your first upload under a name.")
    description: Text = Field("", description="How the predictions were made.")
    tags: list[Text] = Field([], description="Repeat the field for each.")


class Uploaded(Schema):
    """All that makes two requests the same."""

    details: UploadIn
    file_digest: str


class PlanOut(Schema):
    dataset: int
    task: str
    protocol: str
    seed: int
    classes: list[str]
    leak: str


def _files(query: BoardIn) -> BoardFiles:
    dataset = named_dataset(query.dataset)
    return BoardFiles(dataset, plan(dataset, query.task, query.protocol, query.seed))


@router.get("/board", response=PlanOut)
def get_board(request: ApiRequest, query: Query[BoardIn]) -> dict[str, Any]:
    """The board that these words mean, with its defaults filled in."""
    found = _files(query)
    return found.address | {"classes": found.board.task.classes, "leak": found.board.protocol.leak}


@router.get("/board/segments", url_name="board-segments", openapi_extra=files("text/csv", BINARY))
def get_board_segments(
    request: ApiRequest, query: Query[BoardIn], format: Literal["csv", "npz"] = "csv"
) -> StreamingHttpResponse:
    """The task's segments, each with its class, group and samples."""
    found = _files(query)
    if format == "csv":
        table = found.segments()
        return streaming.response(streaming.csv_text(table), table.name, "csv")
    return streaming.file_response(found.write_npz, found.name("segments"), "npz")


@router.get("/board/folds", url_name="board-folds")
def get_board_folds(
    request: ApiRequest, query: Query[BoardIn], format: Format = "csv"
) -> HttpResponse:
    """Each fold's training and test segments."""
    return _files(query).folds().response(format)


@router.get("/board/template", url_name="board-template", openapi_extra=files("text/csv"))
def get_board_template(request: ApiRequest, query: Query[BoardIn]) -> HttpResponse:
    """The file to upload, with its predictions and scores left blank."""
    return _files(query).template().response("csv")


@router.post("/runs/external", response={201: RunOut})
def upload_predictions(
    request: ApiRequest,
    details: Form[UploadIn],
    file: File[UploadedFile],
    retry: Header[Idempotency],
) -> Status[Run]:
    """Score a CSV of out-of-fold predictions. The portal cannot verify how they were made."""
    # A misspelt "seed" must not become the default.
    if unknown := request.POST.keys() - UploadIn.model_fields.keys():
        raise InputError("There is no such field.", min(unknown))
    found, stream = _files(details), cast(BinaryIO, file.file)
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    sent = Uploaded(details=details, file_digest=digest.hexdigest())
    stream.seek(0)

    def upload() -> Run:
        labels = (details.name, details.description, details.tags)
        return external.upload(request.auth, found.dataset, found.board, stream, *labels)

    return Status(201, retry.once(request.auth, sent, Run, upload))
