"""Models that run elsewhere: a board's files out, and their predictions in."""

import hashlib
from typing import Any, BinaryIO, Literal, cast

from django.http import FileResponse, HttpResponse, StreamingHttpResponse
from ninja import Field, File, Form, Header, Query, Router, Schema, Status, UploadedFile

from analysis.detection.report import CLASSES
from analysis.errors import InputError
from eegportal.api.auth import ApiRequest
from eegportal.api.datasets import named_dataset
from eegportal.api.idempotency import Idempotency
from eegportal.api.leaderboard import BoardIn
from eegportal.api.run_schemas import RunOut
from eegportal.api.schema import files
from eegportal.datasets.models import Dataset
from eegportal.runs import external, streaming
from eegportal.runs.board_files import BoardFiles, files_of
from eegportal.runs.models import Run
from eegportal.runs.recording_files import RecordingFiles
from eegportal.ui.tables import Format
from eegportal.ui.text import Text

router = Router(tags=["external"])

BINARY, ZIP = streaming.MEDIA["npz"], streaming.MEDIA["zip"]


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
    train_on: int | None = None
    classes: list[str]
    leak: str


def _files(query: BoardIn) -> BoardFiles | RecordingFiles:
    dataset, other = named_dataset(query.dataset), None
    if query.train_on is not None and not (other := Dataset.objects.resolve(query.train_on)):
        raise InputError(f"There is no dataset {query.train_on}.", "train_on")
    return files_of(dataset, query.task, query.protocol, query.seed, other)


@router.get("/board", response=PlanOut)
def get_board(request: ApiRequest, query: Query[BoardIn]) -> dict[str, Any]:
    """The board that these words mean, with its defaults filled in."""
    found = _files(query)
    classes = found.board.task.classes if isinstance(found, BoardFiles) else CLASSES
    return found.address | {"classes": classes, "leak": found.board.protocol.leak}


@router.get("/board/segments", url_name="board-segments", openapi_extra=files("text/csv", BINARY))
def get_board_segments(
    request: ApiRequest, query: Query[BoardIn], format: Literal["csv", "npz"] = "csv"
) -> StreamingHttpResponse:
    """The task's segments, each with its class, group and samples."""
    found = _files(query)
    if isinstance(found, RecordingFiles):
        raise InputError(
            f"“{found.dataset}” holds whole recordings, and no segments. Fetch them from "
            f"/datasets/{found.dataset.pk}/samples.",
            "dataset",
        )
    if format == "csv":
        table = found.segments()
        return streaming.response(streaming.csv_text(table), table.name, "csv")
    return streaming.file_response(found.write_npz, found.name("segments"), "npz")


@router.get("/board/folds", url_name="board-folds")
def get_board_folds(
    request: ApiRequest, query: Query[BoardIn], format: Format = "csv"
) -> HttpResponse:
    """Each fold's training and test segments, or its parts of recordings, in seconds."""
    return _files(query).folds().response(format)


@router.get("/board/template", url_name="board-template", openapi_extra=files("text/csv", ZIP))
def get_board_template(request: ApiRequest, query: Query[BoardIn]) -> HttpResponse | FileResponse:
    """The file to upload, with its predictions and scores, or its events, left blank."""
    found = _files(query)
    if isinstance(found, BoardFiles):
        return found.template().response("csv")
    return streaming.file_response(found.write_template, found.name("events"), "zip")


@router.get("/board/reference", url_name="board-reference", openapi_extra=files(ZIP))
def get_board_reference(request: ApiRequest, query: Query[BoardIn]) -> FileResponse:
    """The seizures in what a corpus's board tests, as SzCORE's evaluator takes its reference."""
    found = _files(query)
    if isinstance(found, BoardFiles):
        raise InputError(f"“{found.dataset}” holds segments, and no seizure times.", "dataset")
    return streaming.file_response(found.write_reference, found.name("reference"), "zip")


@router.post("/runs/external", response={201: RunOut})
def upload_predictions(
    request: ApiRequest,
    details: Form[UploadIn],
    file: File[UploadedFile],
    retry: Header[Idempotency],
) -> Status[Run]:
    """Score a CSV of out-of-fold predictions, or for a corpus a zip of SzCORE's `_events.tsv`
    files. The portal cannot verify how they were made."""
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
        other = found.train_on if isinstance(found, RecordingFiles) else None
        return external.upload(request.auth, found.dataset, found.board, stream, *labels, other)

    return Status(201, retry.once(request.auth, sent, Run, upload))
