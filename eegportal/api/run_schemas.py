"""A run as JSON, for the API and for ``eegportal evaluate``."""

from collections.abc import Iterable
from datetime import datetime
from functools import cache
from typing import Any

from pydantic import AliasChoices, AliasPath, BaseModel, ConfigDict, Field, field_validator

from analysis.evaluation.metrics import majority_baseline
from eegportal.jobs.models import Status
from eegportal.runs.models import LISTED, Run, leak_of, metrics_of, tag_names

Intervals = dict[str, tuple[float, float]]
"""Each metric's 95% limits."""


class Record(BaseModel):
    """Not Ninja's `Schema`, which fetches each field through Python, slowly for long lists."""

    model_config = ConfigDict(from_attributes=True)


class Metrics(Record):
    """Fractions. One that the predictions leave undefined is null."""

    accuracy: float | None
    balanced_accuracy: float | None
    macro_f1: float | None
    kappa: float | None
    auc: float | None


class EventMetrics(Record):
    """Of a run on a corpus: means over the subjects that define them."""

    event_f1: float | None
    event_sensitivity: float | None
    event_precision: float | None
    false_alarms_per_day: float | None
    median_delay: float | None = Field(description="In seconds.")
    sample_f1: float | None
    auc: float | None = Field(description="Of the windows. Uploaded events have none.")


class EventTotals(Record):
    recordings: int
    hours: float
    background_hours: float
    seizures: int
    found: int
    false_alarms: int


class TestedSubject(EventMetrics, EventTotals):
    name: str


class UntestedSubject(Record):
    name: str
    reason: str


class CorpusFold(Record):
    fold: int
    subjects: list[str] = Field(description="Those that it tested.")
    threshold: float | None = None
    chosen: str = Field("", description="How the threshold was chosen.")


class ClassScores(Record):
    name: str
    support: int
    sensitivity: float | None
    specificity: float | None
    precision: float | None
    f1: float | None
    auc: float | None
    intervals: Intervals


class FoldScores(Metrics):
    repeat: int
    fold: int
    segments: int


class FoldChoice(Record):
    repeat: int
    fold: int
    setting: dict[str, Any]
    inner_accuracy: float = Field(description="On inner folds of the training segments.")


class WindowScores(Record):
    count: int
    confusion: list[list[int]]
    metrics: dict[str, float | None]
    intervals: Intervals


class RunSummary(Record):
    id: int | None = Field(description="Null for a run of `eegportal evaluate`.")
    name: str
    tags: list[str] = Field(validation_alias="tag_names")
    starred: bool
    archived: bool
    external: bool = Field(description="Uploaded predictions, whose making cannot be verified.")
    status: Status
    stage: str
    progress: float
    error: str
    dataset: int | None = Field(validation_alias="dataset_id")
    dataset_name: str = Field(validation_alias=AliasPath("dataset", "name"))
    dataset_digest: str = Field(validation_alias=AliasPath("dataset", "digest"))
    kind: str = Field(
        validation_alias=AliasPath("dataset", "kind"), description="`segments` or `recordings`."
    )
    synthetic: bool = Field(validation_alias=AliasPath("dataset", "synthetic"))
    method: str = Field(validation_alias="method_slug")
    method_name: str
    method_digest: str
    paper: str
    task: str
    protocol: str
    leak: str = Field(description="How the protocol leaks test labels. Empty if it does not.")
    seed: int
    train_on: int | None = Field(validation_alias="train_on_id", description="Under `transfer`.")
    classes: list[str]
    metrics: Metrics | EventMetrics | None
    confusion: list[list[int]] | None = Field(description="Rows are true classes.")
    seconds: float | None
    created_by: str | None = Field(None, validation_alias=AliasPath("created_by", "username"))
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


def summaries(ids: Iterable[int]) -> list[dict[str, Any]]:
    """What `RunSummary` reads of these runs. Model instances would be slower."""
    tags = tag_names(ids)
    of_dataset = ("name", "digest", "kind", "synthetic")
    leak = cache(leak_of)
    rows = {row["id"]: row for row in Run.objects.filter(pk__in=list(tags)).values(*LISTED)}
    return [
        row
        | {
            "tag_names": names,
            "dataset": {name: row[f"dataset__{name}"] for name in of_dataset},
            "created_by": {"username": row["created_by__username"]},
            "leak": leak(row["dataset__kind"], row["protocol"]),
            "metrics": metrics_of(row["dataset__kind"], row.__getitem__),
        }
        for pk, names in tags.items()
        if (row := rows.get(pk))
    ]


class TimeLeft(Record):
    seconds: float
    at_least: bool = Field(description="It covers the features, and not the folds that follow.")


class RunOut(RunSummary):
    place_in_queue: int | None = Field(description="From 1, while it is queued.")
    time_left: TimeLeft | None = Field(description="Null until enough of it has been timed.")
    definition: dict[str, Any] = Field(description="The method as it was. Empty if external.")
    description: str
    uploads: list[int] = Field(
        description="All uploads under an external run's name to its board, deleted ones too."
    )
    notes: list[str] = Field(
        [], validation_alias=AliasPath("report", "notes"), description="Caveats on the results."
    )
    per_class: list[ClassScores] | None = Field(
        None, validation_alias=AliasPath("report", "per_class")
    )
    subjects: list[TestedSubject] | None = Field(
        None, validation_alias=AliasPath("report", "subjects")
    )
    untested: list[UntestedSubject] | None = Field(
        None, validation_alias=AliasPath("report", "untested")
    )
    totals: EventTotals | None = Field(None, validation_alias=AliasPath("report", "totals"))
    curve: dict[str, list[float | None]] | None = Field(
        None,
        validation_alias=AliasPath("report", "curve"),
        description="A detector's event scores at every threshold.",
    )
    folds: list[FoldScores] | list[CorpusFold] | None = Field(
        None, validation_alias=AliasPath("report", "folds")
    )
    choices: list[FoldChoice] | None = Field(
        None, validation_alias=AliasPath("report", "choices"), description="Of a tuned method."
    )
    windows: WindowScores | None = Field(None, validation_alias=AliasPath("report", "windows"))
    mean_absolute_error: float | None = Field(
        None, validation_alias=AliasPath("report", "mean_absolute_error")
    )
    intervals: Intervals | None = Field(None, validation_alias=AliasPath("report", "intervals"))
    baseline: Metrics | EventMetrics | None = Field(
        validation_alias=AliasChoices(AliasPath("report", "baseline"), AliasPath("confusion")),
        description="Of always naming the largest class, or of a detector that is always on.",
    )
    insights: list[dict[str, Any]] | None = Field(
        None, validation_alias=AliasPath("report", "insights")
    )
    timings: dict[str, float] | None = Field(None, validation_alias=AliasPath("report", "timings"))
    versions: dict[str, str] | None = Field(None, validation_alias=AliasPath("report", "versions"))

    @field_validator("baseline", mode="before")
    @classmethod
    def _of_confusion(cls, found: object) -> object:
        return majority_baseline(found) if isinstance(found, list) else found


class CommentOut(Record):
    id: int
    author: str = Field(validation_alias=AliasPath("author", "username"))
    text: str
    created_at: datetime


class DeletionOut(Record):
    deleted: int
    not_yours: int = Field(description="Matching runs that stay, as they are someone else's.")
    scanned_by_others: int = Field(description="Yours that stay, as others' scans use them.")


class TableOut(Record):
    key: str
    name: str
    columns: list[str]
