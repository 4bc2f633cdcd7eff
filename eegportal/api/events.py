"""A corpus run's events as SzCORE's files, and the samples that an outside detector needs."""

from typing import IO

import numpy as np
from django.http import FileResponse
from ninja import Field, Query, Router, Schema
from ninja.errors import HttpError

from analysis.errors import InputError
from eegportal.api.auth import ApiRequest
from eegportal.api.datasets import find_dataset
from eegportal.api.runs import finished_run
from eegportal.api.schema import files
from eegportal.runs import recording_files, streaming
from eegportal.ui.text import Id, Text

router = Router(tags=["external"])

ZIP = files(streaming.MEDIA["zip"])


@router.get("/runs/{int:id}/events.zip", url_name="run_events", openapi_extra=ZIP)
def get_run_events(request: ApiRequest, id: Id) -> FileResponse:
    """SzCORE's `_events.tsv` for each tested recording. `POST /runs/external` takes the same."""
    run = finished_run(id)
    if not run.dataset.is_corpus:
        raise HttpError(409, f"id: Run {id} classified segments, so it has no events.")

    def write(file: IO[bytes]) -> None:
        recording_files.write_events(file, run.detections(), run.dataset)

    mark = "synthetic " if run.dataset.synthetic else ""
    return streaming.file_response(write, f"{mark}run {id} events", "zip")


class SamplesIn(Schema):
    recording: Text = Field(description="Its name.")
    start: float = Field(0, ge=0, allow_inf_nan=False, description="Seconds.")
    end: float | None = Field(None, allow_inf_nan=False, description="Default: the recording's.")
    channel: list[Text] = Field([], description="Repeat it for each. Default: all.")


@router.get("/datasets/{int:id}/samples", openapi_extra=files(streaming.MEDIA["npz"]))
def get_samples(request: ApiRequest, id: Id, query: Query[SamplesIn]) -> FileResponse:
    """Up to 64 MB of a recording as an NPZ, with `signals` (channels × samples, in µV, and NaN in
    gaps), `channels`, `sampling_rate` and `synthetic`."""
    dataset = find_dataset(id)
    if not dataset.is_corpus or dataset.status != dataset.Status.READY:
        raise HttpError(409, f"id: Dataset {id} holds no whole recordings.")
    if not (recording := dataset.corpus().by_name.get(query.recording)):
        raise InputError(f"The corpus has no “{query.recording}”.", "recording")
    channels = query.channel or recording.channels
    signals = recording_files.samples(recording, query.start, query.end, channels)

    def write(file: IO[bytes]) -> None:
        rate, made = recording.sampling_rate, dataset.synthetic
        np.savez(file, signals=signals, channels=channels, sampling_rate=rate, synthetic=made)

    return streaming.file_response(write, recording.name, "npz")
