"""Runs side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from analysis.errors import InputError
from analysis.evaluation.metrics import METRICS
from analysis.evaluation.significance import ALPHA, against_best, group_contributions
from eegportal.jobs.models import Status
from eegportal.runs.models import Run
from eegportal.ui.charts import distinct_series

FEWEST, MOST = 2, 10
BOARD = {"dataset_id": "dataset", "task": "task", "protocol": "protocol", "seed": "seed"}


def label(run: Run) -> str:
    return f"#{run.pk} {run.label}"


def settings(definition: dict[str, Any]) -> dict[tuple[str, str], Any]:
    """A method's values by (part, parameter). Only one component's parameters share a key."""
    names = [step["name"] for step in definition["extractors"]]
    found: dict[tuple[str, str], Any] = {
        ("window", ""): definition.get("window"),
        ("extractors", ""): " + ".join(names),
    }
    for position, step in enumerate(definition["extractors"]):
        earlier = names[:position].count(step["name"])
        part = f"{step['name']} ({earlier + 1})" if earlier else step["name"]
        found |= {(part, name): value for name, value in step["params"].items()}
    for kind in ("reducer", "classifier"):
        step = definition.get(kind)
        found[kind, ""] = step and step["name"]
        if step:
            found |= {(step["name"], name): value for name, value in step["params"].items()}
    return found


@dataclass(frozen=True)
class Difference:
    part: str
    parameter: str
    by_run: dict[int, Any]
    """By run id. A run without the component is absent."""


@dataclass(frozen=True)
class Pair:
    """One run against the reference, on the folds that they share."""

    run: Run
    difference: float
    folds: list[float | None]
    """None where the metric is undefined, as in a fold of one class."""
    p: float | None
    """For being the best of the runs compared. None under a protocol that leaks."""

    @property
    def record(self) -> tuple[int, int, int]:
        """The folds that the run won, drew and lost."""
        signs = [np.sign(round(each, 12)) for each in self.folds if each is not None]
        return signs.count(1), signs.count(0), signs.count(-1)

    @property
    def distinct(self) -> bool | None:
        return None if self.p is None else self.p < ALPHA


@dataclass(frozen=True)
class Disagreement:
    segment: str
    repeat: int
    true: int
    predicted: list[int]


@dataclass(frozen=True)
class Comparison:
    runs: list[Run]
    metric: str

    @classmethod
    def of(cls, ids: Sequence[int], metric: str = "accuracy") -> Self:
        ids = list(dict.fromkeys(ids))
        if not FEWEST <= len(ids) <= MOST:
            raise InputError(f"Choose {FEWEST} to {MOST} different runs, not {len(ids)}.", "runs")
        if metric not in METRICS:
            raise InputError(f"Choose from: {', '.join(METRICS)}.", "metric")
        found = Run.objects.select_related("dataset", "created_by", "stored_report").in_bulk(ids)
        for pk in ids:
            if pk not in found:
                raise InputError(f"There is no run {pk}.", "runs")
            if (status := found[pk].status) != Status.SUCCEEDED:
                raise InputError(f"Run {pk} has no results, as its status is {status}.", "runs")
        return cls([found[pk] for pk in ids], metric)

    @cached_property
    def series(self) -> dict[int, int]:
        """The look of each run's line, by its id."""
        looks = distinct_series(run.paper for run in self.runs)
        return {run.pk: look for run, look in zip(self.runs, looks, strict=True)}

    @cached_property
    def board_differences(self) -> list[str]:
        return [
            word
            for field, word in BOARD.items()
            if len({getattr(run, field) for run in self.runs}) > 1
        ]

    @property
    def any_external(self) -> bool:
        return any(run.external for run in self.runs)

    @property
    def same_classes(self) -> bool:
        return all(run.classes == self.runs[0].classes for run in self.runs)

    @cached_property
    def unpaired(self) -> str:
        """Why the runs cannot be compared fold by fold or segment by segment. Empty if they can."""
        if words := self.board_differences:
            listed = " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
            return f"These runs differ in {listed}, so they were not tested on the same folds."
        first, *others = (run.predictions for run in self.runs)
        for column in ("segment", "repeat", "fold"):
            if not all(np.array_equal(getattr(first, column), getattr(o, column)) for o in others):
                return "These runs share a board, but their stored folds differ."
        return ""

    @property
    def ranked(self) -> bool:
        return not self.unpaired and not self.runs[0].leak

    @cached_property
    def reference(self) -> Run:
        """The best run, or the first where runs are not ranked."""
        if not self.ranked:
            return self.runs[0]
        return max(self.runs, key=lambda run: getattr(run, self.metric))

    @cached_property
    def differences(self) -> list[Difference]:
        """The settings that have more than one value among the runs that have them."""
        values: dict[tuple[str, str], dict[int, Any]] = {}
        for run in self.runs:
            for key, value in ({} if run.external else settings(run.definition)).items():
                values.setdefault(key, {})[run.pk] = value
        return [
            Difference(*key, by_run)
            for key, by_run in values.items()
            if any(value != next(iter(by_run.values())) for value in by_run.values())
        ]

    @cached_property
    def pairs(self) -> list[Pair]:
        self._require_pairing()
        base, metric = self.reference, self.metric
        others = [run for run in self.runs if run is not base]
        corrected: list[float | None] = [None] * len(others)
        if self.ranked:
            parts = [group_contributions(run.predictions, metric) for run in (base, *others)]
            corrected = against_best(np.array(parts))[1:].tolist()
        return [
            Pair(
                run,
                getattr(run, metric) - getattr(base, metric),
                [
                    None if None in (own[metric], other[metric]) else own[metric] - other[metric]
                    for own, other in zip(run.report["folds"], base.report["folds"], strict=True)
                ],
                p,
            )
            for run, p in zip(others, corrected, strict=True)
        ]

    @cached_property
    def disagreements(self) -> list[Disagreement]:
        """The tests in which the runs gave different classes, those with most errors first."""
        self._require_pairing()
        rows = self.runs[0].predictions
        calls = np.column_stack([run.predictions.predicted for run in self.runs])
        split = np.flatnonzero((calls != calls[:, :1]).any(axis=1))
        right = (calls[split] == rows.true[split, None]).sum(axis=1)
        return [
            Disagreement(
                str(rows.segment[i]), int(rows.repeat[i]), int(rows.true[i]), calls[i].tolist()
            )
            for i in split[np.argsort(right, kind="stable")]
        ]

    def _require_pairing(self) -> None:
        if self.unpaired:
            raise InputError(self.unpaired, "runs")
