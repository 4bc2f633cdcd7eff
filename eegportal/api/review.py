import json
from dataclasses import replace
from typing import Any

from django.http import HttpResponse
from ninja import Field, Query, Router, Schema
from ninja.errors import HttpError

from eegportal.api.auth import ApiRequest
from eegportal.api.datasets import find_dataset
from eegportal.api.paging import Page, Paging
from eegportal.api.runs import finished_run
from eegportal.datasets.models import Dataset
from eegportal.review import comparison_tables
from eegportal.review.comparison import Comparison
from eegportal.review.distributions import Distribution, feature_sets
from eegportal.review.segments import Cell
from eegportal.review.votes import HardSegments, WrongBy
from eegportal.ui.tables import Format, Table
from eegportal.ui.text import Id, Text

router = Router(tags=["review"])

Rows = Page[dict[str, Any]]
Answer = dict[str, Any] | HttpResponse


class TableQuery(Paging):
    format: Format | None = Field(None, description="The whole table as a file, not a page of it.")

    def answer(self, table: Table) -> Answer:
        if self.format:
            return table.response(self.format)
        page = self.of(list(table.rows))
        return page | {"items": json.loads(replace(table, rows=page["items"]).json())}


class CompareQuery(TableQuery):
    runs: list[Id] = Field(description="2 to 10 finished runs, as `runs=1&runs=2`.")
    metric: Text = Field(
        "accuracy",
        description="For `tests` and `folds`. On a corpus, `accuracy` stands for `event_f1`.",
    )


class CellQuery(TableQuery):
    true: Id = Field(description="A position in the run's classes, from 0.")
    predicted: Id


class HardQuery(TableQuery):
    task: Text | None = Field(None, description="Default: the one with most methods.")
    wrong_by: WrongBy = "most"


class FeatureQuery(TableQuery):
    feature: Text


class FeatureSetOut(Schema):
    id: str
    title: str
    features: list[str] = Field(validation_alias="names")


def ready_dataset(pk: int) -> Dataset:
    dataset = find_dataset(pk)
    if dataset.status != Dataset.Status.READY:
        raise HttpError(409, f"status: Dataset {pk} is not ready: its status is {dataset.status}.")
    if dataset.is_corpus:
        raise HttpError(409, f"kind: Dataset {pk} holds whole recordings, which have no segments.")
    return dataset


@router.get("/compare/{table}", response=Rows)
def compare_runs(
    request: ApiRequest, table: comparison_tables.Name, query: Query[CompareQuery]
) -> Answer:
    """`tests`, `folds` and `disagreements` need runs of one board.

    On a corpus, `folds` has a row a subject, and `disagreements` has every seizure and false alarm
    of the first two runs.
    """
    metric = None if query.metric == "accuracy" else query.metric
    return query.answer(comparison_tables.table(Comparison.of(query.runs, metric), table))


@router.get("/runs/{int:id}/segments", response=Rows)
def list_cell_segments(request: ApiRequest, id: Id, query: Query[CellQuery]) -> Answer:
    """The segments in one cell of the run's confusion matrix."""
    return query.answer(Cell.of(finished_run(id), query.true, query.predicted).table())


@router.get("/datasets/{int:id}/hard", response=Rows)
def list_hard_segments(request: ApiRequest, id: Id, query: Query[HardQuery]) -> Answer:
    """The segments that most methods get wrong. Each method configuration has one vote."""
    return query.answer(HardSegments.of(ready_dataset(id), query.task, query.wrong_by).table())


@router.get("/datasets/{int:id}/features", response=Page[FeatureSetOut])
def list_feature_sets(request: ApiRequest, id: Id, paging: Query[Paging]) -> dict[str, Any]:
    """The features that finished runs have left in the cache."""
    return paging.of(list(feature_sets(ready_dataset(id)).values()))


@router.get("/datasets/{int:id}/features/{set}", response=Rows)
def get_feature_by_class(
    request: ApiRequest, id: Id, set: Text, query: Query[FeatureQuery]
) -> Answer:
    """One feature's quartiles, mean and standard deviation in each class."""
    if not (source := feature_sets(ready_dataset(id)).get(set)):
        raise HttpError(404, f"set: Dataset {id} has no cached features “{set}”.")
    return query.answer(Distribution.of(source, query.feature).table())
