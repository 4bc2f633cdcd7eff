from typing import Any

from django.http import HttpResponse
from ninja import Field, Query, Router, Schema

from analysis.papers import papers
from analysis.papers.claims import Verdict
from eegportal.api.auth import ApiRequest
from eegportal.api.paging import Page, Paging
from eegportal.papers.reproduction import Reproduction, cancel, chosen_papers, reproduce
from eegportal.runs.models import Run
from eegportal.ui.tables import Format
from eegportal.ui.text import Text

router = Router(tags=["papers"])


class FigureOut(Schema):
    """In the unit of the published figure."""

    run: int | None = Field(None, validation_alias="run.pk")
    value: float | None = Field(None, validation_alias="estimate.value")
    low: float | None = Field(None, validation_alias="estimate.low")
    high: float | None = Field(None, validation_alias="estimate.high")


class SeededFigureOut(FigureOut):
    """The mean over seeds, and their central 95%. `run` is seed 0, if that was run by itself."""

    seeds: int
    values: list[float] = Field(description="One a seed, from 0.")
    reaching: int | None = Field(description="How many get as far as the published figure.")


class OtherReadingOut(Schema):
    note: str = Field(validation_alias="claim.note")
    method: str | None = Field(None, validation_alias="claim.preset.slug")
    ours: SeededFigureOut


class HeadlineStepOut(Schema):
    key: str
    title: str
    value: float | None = Field(None, validation_alias="estimate.value")
    low: float | None = Field(None, validation_alias="estimate.low")
    high: float | None = Field(None, validation_alias="estimate.high")
    run: int | None = Field(None, validation_alias="figure.run.pk")
    note: str


class ClaimOut(Schema):
    table: str = Field(validation_alias="claim.table")
    subject: str = Field(validation_alias="claim.subject")
    task: str = Field(validation_alias="claim.task")
    protocol: str = Field(validation_alias="claim.protocol")
    measure: str = Field(validation_alias="claim.measure.name")
    unit: str = Field(validation_alias="claim.measure.unit")
    published: float = Field(validation_alias="claim.published")
    note: str = Field(validation_alias="claim.note")
    method: str | None = Field(None, validation_alias="claim.preset.slug")
    kind: str = Field(validation_alias="claim.kind", description="`result` or `descriptive`.")
    role: str = Field(validation_alias="claim.role", description="`headline`, or empty.")
    ours: SeededFigureOut
    kfold: FigureOut
    verdict: Verdict | None
    readings: list[OtherReadingOut]


class PaperOut(Schema):
    key: str = Field(validation_alias="paper.key")
    citation: str = Field(validation_alias="paper.citation")
    readings: list[str] = Field(validation_alias="paper.readings")
    findings: list[str] = Field(validation_alias="paper.findings")
    claims: list[ClaimOut] = Field(validation_alias="comparisons")
    steps: list[HeadlineStepOut] = Field(description="The headline, as published and by protocol.")
    active: int = Field(description="How many of its jobs are queued or running.")

    @staticmethod
    def resolve_active(reproduction: Reproduction) -> int:
        return len(reproduction.active)


class Queued(Schema):
    runs: list[int] = Field(description="The headlines' runs, which are last in the queue.")
    replications: int = Field(description="How many experiments are repeated over seeds.")


class Cancelled(Schema):
    cancelled: int


@router.get("", response=Page[PaperOut])
def list_papers(request: ApiRequest, paging: Query[Paging]) -> dict[str, Any]:
    """Each paper's published figures, beside ours."""
    return paging.of([Reproduction(paper) for paper in papers().values()])


@router.get("/{paper}/claims")
def get_claims(request: ApiRequest, paper: Text, format: Format = "json") -> HttpResponse:
    """One paper's claims as a file."""
    return Reproduction(chosen_papers(paper)[0]).table().response(format)


@router.post("/reproduce", response=Queued)
def reproduce_papers(
    request: ApiRequest, paper: Text | None = None, headlines: bool = False
) -> dict[str, Any]:
    """Queue what the claims of one paper, or of all, still need. It is done when none is active."""
    jobs = reproduce(request.auth, chosen_papers(paper), headlines_only=headlines)
    runs = [job.pk for job in jobs if isinstance(job, Run)]
    return {"runs": runs, "replications": len(jobs) - len(runs)}


@router.post("/cancel", response=Cancelled)
def cancel_papers(request: ApiRequest, paper: Text | None = None) -> dict[str, Any]:
    """Stop the jobs that you may of one paper, or of all. What has finished is kept."""
    return {"cancelled": cancel(request.auth, chosen_papers(paper))}
