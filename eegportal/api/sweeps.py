from datetime import datetime
from typing import Annotated, Any

from django.http import HttpResponse
from ninja import Field, FilterLookup, FilterSchema, Header, Query, Router, Schema, Status
from ninja.errors import HttpError
from pydantic import BaseModel, ConfigDict

from eegportal.api.auth import ApiRequest
from eegportal.api.datasets import named_dataset
from eegportal.api.idempotency import Idempotency
from eegportal.api.paging import Cursor, Page, Paging
from eegportal.api.run_schemas import EventMetrics, Intervals, Metrics
from eegportal.api.runs import training_corpus
from eegportal.jobs import models as jobs
from eegportal.sweeps.grid import axes
from eegportal.sweeps.models import Sweep, tallied
from eegportal.sweeps.results import results, results_table, sweeps_table
from eegportal.sweeps.submit import MAX_RUNS, Plan, find_methods
from eegportal.sweeps.values import MAX_VALUES
from eegportal.ui.tables import Format
from eegportal.ui.text import Id, Text

router = Router(tags=["sweeps"])


class SweepIn(BaseModel):
    model_config = ConfigDict(extra="forbid")  # A misspelt "dry_run" must not queue anything.

    dataset: Id
    methods: list[Text] = Field(max_length=MAX_RUNS, examples=[["liang-pca-rbfsvm"]])
    tasks: list[Text] = Field([], description="Default: every class on its own.")
    grid: dict[Text, Annotated[list[Any], Field(max_length=MAX_VALUES)] | Text] = Field(
        {},
        description="For `window`, `component.parameter` or, on a corpus, `detection.setting`: "
        "a list, or text with ranges.",
        examples=[{"rbf-svm.c": "0.01..100 x10", "pca.variance": [0.9, 0.99]}],
    )
    protocol: Text | None = None
    seed: Id | None = None
    train_on: Id | None = Field(None, description="Another corpus. It implies `transfer`.")
    name: Text = ""
    nested: bool = Field(
        False, description="One run for each method and task, tuned inside each training fold."
    )
    dry_run: bool = Field(False, description="Check and count, and store nothing.")


class SweepFilter(FilterSchema):
    q: Annotated[Text | None, FilterLookup("name__icontains")] = None
    author: Annotated[Text | None, FilterLookup("created_by__username")] = None
    dataset: Id | None = None
    protocol: Text | None = None
    seed: Id | None = None


class Choices(Schema):
    name: str
    dataset: int = Field(validation_alias="dataset_id")
    synthetic: bool = Field(validation_alias="dataset.synthetic")
    protocol: str
    seed: int
    train_on: int | None = Field(validation_alias="train_on_id")
    methods: list[str]
    tasks: list[str]
    grid: dict[str, list[Any]]
    nested: bool


class Counts(Schema):
    runs: int
    new: int
    reused: int = Field(description="Identical runs that had finished or were queued already.")


class Progress(Counts):
    queued: int
    running: int
    succeeded: int
    failed: int
    cancelled: int


class DryRun(Schema):
    sweep: Choices
    counts: Counts
    lacking: dict[str, list[str]] = Field(description="By method, the parameters that it skips.")
    outdated: int = Field(description="New runs that have a result already, but from other code.")


class SweepOut(Choices):
    id: int
    status: jobs.Status
    progress: float
    counts: Progress = Field(validation_alias="tally")
    deleted_runs: int = Field(description="These are in none of the `counts`.")
    created_by: str = Field(validation_alias="created_by.username")
    created_at: datetime
    cancelled_at: datetime | None


class ResultOut(Schema):
    run: int
    method: str
    method_name: str
    task: str
    setting: dict[str, Any] = Field(description="Without the parameters that the method lacks.")
    reused: bool
    status: jobs.Status
    error: str
    metrics: Metrics | EventMetrics | None
    intervals: Intervals | None
    seconds: float | None


class AxisOut(Schema):
    key: str
    description: str = Field(validation_alias="parameter.description")
    allowed: str = Field(validation_alias="parameter.allowed")


def find_sweep(pk: int) -> Sweep:
    if sweep := Sweep.objects.select_related("dataset", "created_by").filter(pk=pk).first():
        return sweep
    raise HttpError(404, f"id: There is no sweep {pk}.")


@router.post("", response={200: DryRun, 201: SweepOut})
def submit_sweep(request: ApiRequest, body: SweepIn, retry: Header[Idempotency]) -> Status[Any]:
    """Queue methods × tasks × a grid, reusing identical runs. If any is refused, none is queued."""
    if body.dry_run:
        plan = _plan(body)
        count = plan.count()
        found = {"counts": count, "lacking": plan.lacking, "outdated": count.outdated}
        return Status(200, {"sweep": plan.sweep} | found)
    user = request.auth
    return Status(201, retry.once(user, body, Sweep, lambda: _plan(body).submit(user)))


def _plan(body: SweepIn) -> Plan:
    dataset = named_dataset(body.dataset)
    return Plan.of(
        dataset,
        body.methods,
        body.tasks,
        body.grid,
        body.protocol,
        body.seed or 0,
        body.name,
        body.nested,
        training_corpus(body.train_on),
    )


@router.get("", response=Page[SweepOut])
def list_sweeps(
    request: ApiRequest,
    filters: Query[SweepFilter],
    paging: Query[Cursor],
    format: Format | None = None,
) -> dict[str, Any] | HttpResponse:
    """The newest first. With `format`, all of them as a file."""
    sweeps = paging.within(filters.filter(Sweep.objects.select_related("dataset", "created_by")))
    if format:
        return sweeps_table(tallied(sweeps)).response(format)
    page = paging.of(sweeps)
    return page | {"items": tallied(page["items"])}


@router.get("/parameters", response=Page[AxisOut])
def list_parameters(
    request: ApiRequest,
    methods: Query[list[Text]],
    paging: Query[Paging],
    dataset: Id | None = None,
) -> dict[str, Any]:
    """What a sweep of these methods can vary. A `dataset` of recordings adds the detector's."""
    on_corpus = dataset is not None and named_dataset(dataset).is_corpus
    return paging.of(list(axes(find_methods(methods), on_corpus).values()))


@router.get("/{int:id}", response=SweepOut)
def get_sweep(request: ApiRequest, id: Id) -> Sweep:
    return find_sweep(id)


@router.get("/{int:id}/results", response=Page[ResultOut])
def list_results(
    request: ApiRequest, id: Id, paging: Query[Paging], format: Format | None = None
) -> dict[str, Any] | HttpResponse:
    """A row for each method, setting and task. With `format`, all of them as a file."""
    sweep = find_sweep(id)
    rows = results(sweep)
    return results_table(sweep, rows).response(format) if format else paging.of(rows)


@router.post("/{int:id}/cancel", response=SweepOut)
def cancel_sweep(request: ApiRequest, id: Id) -> Sweep:
    """Cancel the runs that it queued, except those that another sweep still needs."""
    sweep = find_sweep(id)
    if not sweep.cancel(request.auth):
        raise HttpError(409, f"status: Sweep {id} has already ended, as {sweep.status}.")
    return sweep
