"""Choosing runs, in the same words for the list page and the API."""

from contextlib import suppress
from typing import Any, Literal

from django.db.models import Case, F, Q, When
from pydantic import BaseModel, Field

from analysis.detection.report import LOWER_IS_BETTER
from analysis.detection.report import METRICS as EVENT_METRICS
from analysis.errors import InputError
from analysis.evaluation.metrics import METRICS
from analysis.evaluation.tasks import Task
from eegportal.datasets.models import Dataset
from eegportal.jobs.models import Status
from eegportal.runs.models import Run, RunQuerySet
from eegportal.runs.search import fold
from eegportal.ui.text import Id, Text

SCORES = METRICS | EVENT_METRICS | {"auc": METRICS["auc"]}
Order = Literal[("newest", "oldest", *SCORES, "seconds")]  # type: ignore[valid-type]
BESIDE_WORDS = ("archived", "dataset", "status")
"""The other filters that the index `run_search` can answer."""
FEW = 500


class RunFilter(BaseModel):
    q: Text | None = Field(None, description="Words in the name, method, dataset or task.")
    dataset: Id | None = None
    kind: Literal["segments", "recordings"] | None = Field(None, description="The dataset's.")
    train_on: Id | None = None
    method: Text | None = Field(None, description="A slug.")
    paper: Text | None = None
    task: Text | None = None
    protocol: Text | None = None
    seed: Id | None = None
    status: Status | None = None
    author: Text | None = Field(None, description="A user name.")
    tag: Text | None = None
    starred: bool | None = None
    external: bool | None = None
    archived: Literal["false", "true", "any"] = Field(
        "false", description="Archived runs are left out, listed alone, or listed with the rest."
    )
    order: Order = Field("newest", description="By a metric or by seconds: the best first.")

    def runs(self) -> RunQuerySet:
        dataset_id, task = self.dataset, self.task
        if dataset_id is not None and (dataset := Dataset.objects.resolve(dataset_id)):
            dataset_id = dataset.pk
            with suppress(InputError):  # A task that cannot exist matches no run.
                task = task and (
                    task if dataset.is_corpus else str(Task.parse(task, dataset.classes))
                )
        exact = {
            "dataset": dataset_id,
            "dataset__kind": self.kind,
            "train_on": self.train_on,
            "method_slug": self.method,
            "paper": self.paper,
            "task": task,
            "protocol": self.protocol,
            "seed": self.seed,
            "status": self.status,
            "created_by__username": self.author,
            "tags__name": self.tag,
            "starred": self.starred,
            "external": self.external,
            "archived": None if self.archived == "any" else self.archived == "true",
        }
        given = {key: value for key, value in exact.items() if value not in (None, "")}
        runs = Run.objects.all()
        if words := (self.q or "").split()[:10]:
            runs = _search(words, {key: given.pop(key) for key in BESIDE_WORDS if key in given})
        runs = runs.filter(**given)
        if self.order in ("newest", "oldest"):
            return runs.order_by("-id" if self.order == "newest" else "id")
        column = F(self.order)
        best = column.asc if self.order in ("seconds", *LOWER_IS_BETTER) else column.desc
        return runs.order_by(best(nulls_last=True), "-id")


def _search(words: list[str], beside: dict[str, Any]) -> RunQuerySet:
    """Written so that it reads `run_search`, and no run."""
    runs = Run.objects.all()
    if beside:
        # In a CASE they suit no other index, through which SQLite would fetch every run's text.
        runs = runs.filter(Case(When(then=True, **beside), default=False))
    for word in words:
        datasets = Dataset.objects.filter(name__icontains=word).values_list("pk", flat=True)
        runs = runs.filter(Q(dataset__in=list(datasets)) | Q(search_text__contains=fold(word)))
    # Many matches fill a page early. Counting, sorting and paging a few would each read it all.
    found = list(runs.order_by("id").ids()[: FEW + 1])
    return runs if len(found) > FEW else Run.objects.filter(pk__in=found)
