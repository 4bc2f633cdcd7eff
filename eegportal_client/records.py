"""The API's answers. Each is a plain dictionary, with these keys and those of /api/v1/docs."""

from typing import Any, Literal, TypedDict


class Address(TypedDict):
    """What names a board."""

    dataset: int
    task: str
    protocol: str
    seed: int


class EventMetrics(TypedDict, total=False):
    """On a corpus."""

    event_f1: float | None
    event_sensitivity: float | None
    event_precision: float | None
    false_alarms_per_day: float | None
    median_delay: float | None
    sample_f1: float | None


class Metrics(EventMetrics):
    accuracy: float | None
    balanced_accuracy: float | None
    macro_f1: float | None
    kappa: float | None
    auc: float | None


class Run(Address):
    id: int
    status: Literal["queued", "running", "succeeded", "failed", "cancelled"]
    error: str
    method: str
    method_name: str
    external: bool
    uploads: list[int]
    notes: list[str]
    classes: list[str]
    metrics: Metrics | None
    intervals: dict[str, list[float]] | None
    confusion: list[list[int]] | None
    per_class: list[dict[str, Any]] | None
    folds: list[dict[str, Any]] | None


class Cancelled(TypedDict):
    cancelled: int
    not_yours: int


class Row(Metrics):
    rank: int | None
    run: int
    method: str
    method_name: str
    external: bool
    upload: int | None
    uploads: int | None
    intervals: dict[str, list[float]]
    p_value: float | None
    tied_with_leader: bool | None
    earlier_definition: bool


class Leaderboard(TypedDict):
    verdict: str
    caveat: str
    too_few_groups: bool
    leak: str
    count: int
    items: list[Row]
