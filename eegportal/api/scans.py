from datetime import datetime
from typing import Annotated, Any

import numpy as np
from django.http import HttpResponse
from ninja import (
    Field,
    File,
    FilterLookup,
    FilterSchema,
    Form,
    Query,
    Router,
    Schema,
    Status,
    UploadedFile,
)
from ninja.errors import HttpError

from analysis.arrays import Floats
from analysis.detection import NOTICE
from analysis.detection.events import LONGEST_MIN_DURATION, MIN_DURATION, THRESHOLD, peaks
from analysis.errors import InputError
from eegportal.api.auth import ApiRequest
from eegportal.api.paging import Cursor, Page
from eegportal.api.schema import files
from eegportal.jobs import models as jobs
from eegportal.runs import acts as run_acts
from eegportal.scans import acts
from eegportal.scans.models import Findings, Scan
from eegportal.ui.tables import attachment
from eegportal.ui.text import Id, Text

router = Router(tags=["scans"])

TSV = "text/tab-separated-values"


class ScanIn(Schema):
    run: Id
    channel: Text = Field("", description="For a run on segments, if the recording has several.")
    seizure_class: Text = Field("", description="Default: one named like a seizure, or the last.")
    seizure_labels: Text = Field("", description="The annotations that count, if they are unusual.")
    trust_size: bool = Field(False, description="Read a file that is cut short.")
    threshold: float | None = Field(
        None, ge=0, le=1, description=f"Default: a corpus run's detector's, or else {THRESHOLD}."
    )
    min_duration: float | None = Field(
        None,
        ge=0,
        le=LONGEST_MIN_DURATION,
        description=f"Seconds. Default: a corpus run's detector's, or else {MIN_DURATION:g}.",
    )
    name: Text = Field("", description="By default, the file's.")


class RuleIn(Schema):
    threshold: float | None = Field(None, ge=0, le=1, description="Default: as submitted.")
    min_duration: float | None = Field(None, ge=0, le=LONGEST_MIN_DURATION, description="Seconds.")


class SpanIn(Schema):
    start: float = Field(0, ge=0, le=1e9, description="Seconds.")
    end: float | None = Field(None, ge=0, le=1e9, description="Default: the recording's end.")
    columns: int = Field(1000, ge=1, le=10_000)


class ScanFilter(FilterSchema):
    q: Annotated[Text | None, FilterLookup("name__icontains")] = None
    author: Annotated[Text | None, FilterLookup("created_by__username")] = None
    run: Id | None = None
    status: jobs.Status | None = None


class EventOut(Schema):
    onset: float
    duration: float
    score: float = Field(description="The mean over its windows.")


class SeizureOut(Schema):
    onset: float
    duration: float
    found: bool
    delay: float | None


class ScoringOut(Schema):
    sensitivity: float | None
    precision: float | None
    f1: float | None
    found: int
    false_alarms: int
    false_alarms_per_24h: float
    stray_events: int = Field(description="Events near no seizure, before SzCORE joins them.")
    median_delay: float | None = Field(description="Seconds. Negative if events begin early.")
    seizures: list[SeizureOut] = Field(description="The reference, joined and split by SzCORE.")


class FindingsOut(Schema):
    threshold: float = Field(validation_alias="rule.threshold")
    min_duration: float = Field(validation_alias="rule.min_duration")
    events: list[EventOut]
    scoring: ScoringOut | None = Field(description="Null without reference annotations.")


class ScanSummary(Schema):
    id: int | None
    name: str
    status: jobs.Status
    stage: str
    progress: float
    error: str
    run: int | None = Field(validation_alias="run_id")
    seizure_class: str
    channel: str = Field(description="Empty for a corpus run's scan.")
    channels: list[str] = Field(description="The montage, for a corpus run's scan.")
    unit: str
    sampling_rate: float
    duration: float = Field(description="Seconds, gaps included.")
    window_seconds: float | None = Field(None, validation_alias="report.window_seconds")
    amplitude: float | None = Field(None, validation_alias="report.amplitude")
    training_amplitude: float | None = Field(None, validation_alias="report.training_amplitude")
    fit_seconds: float | None = Field(None, validation_alias="report.fit_seconds")
    scan_seconds: float | None = Field(None, validation_alias="report.scan_seconds")
    warnings: list[str]
    notice: str = NOTICE
    created_by: str | None = Field(None, validation_alias="created_by.username")
    created_at: datetime


class ScanOut(ScanSummary):
    result: FindingsOut | None = Field(None, description="Once the scan has succeeded.")


class TraceOut(Schema):
    signal: list[list[float | None]] = Field(description="Time, minimum, maximum; null in a gap.")
    scores: list[list[float]] = Field(description="Start, end and highest score.")
    montage: dict[str, list[list[float | None]]] = Field(
        description="For a corpus run's scan, each channel's signal. `signal` is then the first."
    )


def with_result(scan: Scan, findings: Findings) -> Scan:
    """For `ScanOut`."""
    vars(scan)["result"] = findings
    return scan


@router.post("", response={201: ScanOut})
def submit_scan(
    request: ApiRequest,
    details: Form[ScanIn],
    file: File[UploadedFile],
    reference: File[UploadedFile | None] = None,
) -> Status[Scan]:
    """Queue a scan of a recording or its zip. `reference` is an events.tsv or other seizure list.

    This is a research tool and no medical device.
    """
    if unknown := {*request.POST, *request.FILES} - {*ScanIn.model_fields, "file", "reference"}:
        raise InputError("There is no such option.", min(unknown))
    run, options = acts.usable_run(details.run), details.model_dump(exclude={"run"})
    return Status(201, acts.start(request.auth, run, file, reference, **options))


@router.get("", response=Page[ScanSummary])
def list_scans(
    request: ApiRequest, filters: Query[ScanFilter], paging: Query[Cursor]
) -> dict[str, Any]:
    """The newest first."""
    return paging.of(paging.within(filters.filter(Scan.objects.select_related("created_by"))))


@router.get("/{int:id}", response=ScanOut)
def get_scan(request: ApiRequest, id: Id, rule: Query[RuleIn]) -> Scan:
    """Another threshold or minimum duration needs no new scan, and changes nothing."""
    scan = _find(id)
    if scan.status != jobs.Status.SUCCEEDED:
        return scan
    return with_result(scan, scan.findings(rule.threshold, rule.min_duration))


@router.get("/{int:id}/events.tsv", url_name="scan-events", openapi_extra=files(TSV))
def download_events(request: ApiRequest, id: Id, rule: Query[RuleIn]) -> HttpResponse:
    """A BIDS events file with SzCORE's columns."""
    scan = _finished(id)
    text = scan.events_tsv(scan.findings(rule.threshold, rule.min_duration))
    name = scan.name.rsplit(".", 1)[0].removesuffix("_eeg")[:100]
    return HttpResponse(text, f"{TSV}; charset=utf-8", headers=attachment(f"{name}_events", "tsv"))


@router.get("/{int:id}/trace", response=TraceOut, url_name="scan-trace")
def get_trace(request: ApiRequest, id: Id, span: Query[SpanIn]) -> dict[str, Any]:
    """The signal and the scores between two times, reduced to about `columns` points."""
    scan = _finished(id)
    end = scan.duration if span.end is None else span.end
    if end <= span.start:
        raise InputError("The end must come after the start.", "end")
    outlines = [
        scan.signal(index).outline(span.start, end, span.columns)
        for index in range(len(scan.channels) or 1)
    ]
    montage = zip(scan.channels, outlines, strict=False)
    return {
        "signal": _rows(outlines[0]),
        "montage": {name: _rows(outline.round(4)) for name, outline in montage},
        "scores": _rows(peaks(scan.scores, span.start, end, span.columns)),
    }


@router.post("/{int:id}/cancel", response=ScanOut)
def cancel_scan(request: ApiRequest, id: Id) -> Scan:
    scan = _find(id)
    if not run_acts.cancel(request.auth, scan):
        raise HttpError(409, f"status: Scan {id} has already ended, as {scan.status}.")
    return scan


@router.delete("/{int:id}", response={204: None})
def delete_scan(request: ApiRequest, id: Id) -> Status[None]:
    """With its signal and scores."""
    acts.delete(request.auth, _find(id))
    return Status(204, None)


def _find(pk: int) -> Scan:
    if scan := Scan.objects.select_related("created_by").filter(pk=pk).first():
        return scan
    raise HttpError(404, f"id: There is no scan {pk}.")


def _finished(pk: int) -> Scan:
    scan = _find(pk)
    if scan.status != jobs.Status.SUCCEEDED:
        raise HttpError(409, f"status: Scan {pk} has no results, as it is {scan.status}.")
    return scan


def _rows(table: Floats) -> list[list[float | None]]:
    return np.where(np.isnan(table), np.array(None), table).tolist()
