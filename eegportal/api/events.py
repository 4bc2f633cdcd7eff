"""A corpus run's events as SzCORE's files, and the samples that an outside detector needs."""

from functools import partial

from django.http import FileResponse
from ninja import Router
from ninja.errors import HttpError

from analysis.detection import szcore
from eegportal.api.auth import ApiRequest
from eegportal.api.runs import finished_run
from eegportal.api.schema import files
from eegportal.runs import streaming
from eegportal.runs.board_files import credit
from eegportal.ui.text import Id

router = Router(tags=["external"])

ZIP = files(streaming.MEDIA["zip"])


@router.get("/runs/{int:id}/events.zip", url_name="run_events", openapi_extra=ZIP)
def get_run_events(request: ApiRequest, id: Id) -> FileResponse:
    """SzCORE's `_events.tsv` for each tested recording. `POST /runs/external` takes the same."""
    run = finished_run(id)
    if not run.dataset.is_corpus:
        raise HttpError(409, f"id: Run {id} classified segments, so it has no events.")
    write = partial(
        szcore.write_zip,
        detections=run.detections(),
        corpus=run.dataset.corpus(),
        notes=credit(run.dataset),
    )
    mark = "synthetic " if run.dataset.synthetic else ""
    return streaming.file_response(write, f"{mark}run {id} events", "zip")
