from datetime import datetime
from typing import Any

from ninja import Field, Query, Router, Schema, Status
from ninja.errors import HttpError

from eegportal.api.auth import ApiRequest
from eegportal.api.paging import Page, Paging
from eegportal.catalogue import acts, entries
from eegportal.catalogue.entries import Entry
from eegportal.catalogue.models import Download
from eegportal.jobs import models as jobs
from eegportal.ui.text import Id, Text

router = Router(tags=["catalogue"])


class CatalogueSubject(Schema):
    name: str
    size: int | None = Field(description="Estimated bytes. Null if all come in one archive.")


class CatalogueEntry(Schema):
    slug: str
    name: str
    kind: str
    description: str
    licence: str
    citation: str
    address: str
    size: int = Field(description="Estimated bytes to download.")
    subjects: list[CatalogueSubject]

    @staticmethod
    def resolve_subjects(entry: Entry) -> list[dict[str, Any]]:
        return [{"name": name, "size": each.size} for name, each in entry.subjects.items()]


class DownloadIn(Schema):
    entry: Text = Field(description="Its slug.")
    subjects: list[Text] = Field([], description="Default: all.")


class DownloadOut(Schema):
    id: int
    entry: str
    subjects: list[str]
    status: jobs.Status
    stage: str
    progress: float
    error: str
    dataset: int | None = Field(validation_alias="dataset_id")
    created_at: datetime


@router.get("", response=Page[CatalogueEntry])
def list_entries(request: ApiRequest, paging: Query[Paging]) -> dict[str, Any]:
    return paging.of(list(entries.ENTRIES.values()))


@router.get("/downloads", response=Page[DownloadOut])
def list_downloads(request: ApiRequest, paging: Query[Paging]) -> dict[str, Any]:
    return paging.of(Download.objects.all())


@router.post("/downloads", response={202: DownloadOut})
def start_download(request: ApiRequest, body: DownloadIn) -> Status[Download]:
    """Download an entry and import it. After a failure or a cancel, this resumes."""
    return Status(202, acts.start(request.auth, entries.find(body.entry), body.subjects))


@router.get("/downloads/{id}", response=DownloadOut)
def get_download(request: ApiRequest, id: Id) -> Download:
    if download := Download.objects.filter(pk=id).first():
        return download
    raise HttpError(404, f"id: There is no download {id}.")


@router.post("/downloads/{id}/cancel", response=DownloadOut)
def cancel_download(request: ApiRequest, id: Id) -> Download:
    """What has arrived is kept."""
    download = get_download(request, id)
    acts.cancel(request.auth, download)
    return download


@router.delete("/downloads/{id}", response={204: None})
def discard_download(request: ApiRequest, id: Id) -> Status[None]:
    """Remove the files of a download that failed or was cancelled."""
    acts.discard(request.auth, get_download(request, id))
    return Status(204, None)
