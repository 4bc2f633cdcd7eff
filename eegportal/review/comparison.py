"""Runs side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from analysis.arrays import Floats
from analysis.detection import report as event_report
from analysis.errors import InputError
from analysis.evaluation.metrics import METRICS
from analysis.evaluation.significance import ALPHA, against_best, enough_groups, group_contributions
from analysis.methods.detection import Detection
from analysis.methods.method import typed
from eegportal.jobs.models import Status
from eegportal.review.events import EventComparison
from eegportal.runs.models import Run
from eegportal.ui.charts import distinct_series

FEWEST, MOST = 2, 10
BOARD = {
    "dataset_id": "dataset",
    "task": "task",
    "protocol": "protocol",
    "seed": "seed",
    "train_on_id": "training corpus",
}


def label(run: Run) -> str:
    return f"#{run.pk} {run.label}"


def metrics_of(run: Run) -> Mapping[str, str]:
    return event_report.METRICS if run.dataset.is_corpus else METRICS


def settings(definition: dict[str, Any], corpus: bool = False) -> dict[tuple[str, str], Any]:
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
    if corpus:
        detection = Detection.model_validate(definition.get("detection") or {})
        found |= {("detection", name): value for name, value in detection.model_dump().items()}
    for tuned in definition.get("tuning", ()):
        part, _, name = tuned["parameter"].partition(".")
        found[part, name] = f"tuned among {', '.join(map(typed, tuned['values']))}"
    return found


def _minus(own: float | None, other: float | None) -> float | None:
    return None if own is None or other is None else own - other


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
    difference: float | None
    folds: list[float | None]
    """On a corpus, subjects. None where the metric is undefined, as in a fold of one class."""
    p: float | None
    """For being the best of the runs compared. None under a protocol that leaks."""
    sign: int = 1
    """-1 where less is better."""

    @property
    def record(self) -> tuple[int, int, int]:
        """The folds that the run won, drew and lost."""
        signs = [self.sign * np.sign(round(each, 12)) for each in self.folds if each is not None]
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
    def of(cls, ids: Sequence[int], metric: str | None = None) -> Self:
        """Without a metric, the one that ranks their board."""
        ids = list(dict.fromkeys(ids))
        if not FEWEST <= len(ids) <= MOST:
            raise InputError(f"Choose {FEWEST} to {MOST} different runs, not {len(ids)}.", "runs")
        found = Run.objects.select_related("dataset", "created_by", "stored_report").in_bulk(ids)
        for pk in ids:
            if pk not in found:
                raise InputError(f"There is no run {pk}.", "runs")
            if (status := found[pk].status) != Status.SUCCEEDED:
                raise InputError(f"Run {pk} has no results, as its status is {status}.", "runs")
        if len({run.dataset.kind for run in found.values()}) > 1:
            raise InputError(
                "Runs on whole recordings and runs on segments have different scores, and cannot "
                "be compared.",
                "runs",
            )
        names = metrics_of(found[ids[0]])
        if metric is not None and metric not in names:
            raise InputError(f"Choose from: {', '.join(names)}.", "metric")
        return cls([found[pk] for pk in ids], metric or next(iter(names)))

    @property
    def on_corpus(self) -> bool:
        return self.runs[0].dataset.is_corpus

    @property
    def metrics(self) -> Mapping[str, str]:
        return metrics_of(self.runs[0])

    @property
    def sign(self) -> int:
        return -1 if self.metric in event_report.LOWER_IS_BETTER else 1

    @property
    def unit(self) -> str:
        """What the runs are paired by."""
        return "subject" if self.on_corpus else "fold"

    def units(self, run: Run) -> list[dict[str, Any]]:
        return list(run.report["subjects" if self.on_corpus else "folds"])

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
        if self.on_corpus:
            tested = {tuple(each["name"] for each in self.units(run)) for run in self.runs}
            return "These runs share a board, but tested different subjects." * (len(tested) > 1)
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
        scored = [run for run in self.runs if getattr(run, self.metric) is not None]
        return max(scored, key=lambda r: self.sign * getattr(r, self.metric), default=self.runs[0])

    @cached_property
    def differences(self) -> list[Difference]:
        """The settings that have more than one value among the runs that have them."""
        values: dict[tuple[str, str], dict[int, Any]] = {}
        for run in self.runs:
            for key, value in (
                {} if run.external else settings(run.definition, self.on_corpus)
            ).items():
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
            corrected = against_best(self._contributions([base, *others]))[1:].tolist()
        return [
            Pair(
                run,
                _minus(getattr(run, metric), getattr(base, metric)),
                [
                    _minus(own[metric], other[metric])
                    for own, other in zip(self.units(run), self.units(base), strict=True)
                ],
                p,
                self.sign,
            )
            for run, p in zip(others, corrected, strict=True)
        ]

    def _contributions(self, runs: Sequence[Run]) -> Floats:
        if not self.on_corpus:
            return np.array([group_contributions(run.predictions, self.metric) for run in runs])
        values = np.array([[each[self.metric] for each in self.units(r)] for r in runs], float)
        return self.sign * values[:, np.isfinite(values).all(axis=0)]

    @property
    def tested_subjects(self) -> int:
        """Those for whom every run's metric is defined. The paired test has no others."""
        return int(self._contributions(self.runs).shape[1])

    @property
    def too_few_subjects(self) -> bool:
        return self.on_corpus and not enough_groups(self.tested_subjects)

    def events(self, rival: int | None = None) -> EventComparison:
        """Of the first run and a rival, by default the second. They need only share a corpus."""
        if "dataset" in self.board_differences:
            raise InputError("These runs tested different corpora, and share no events.", "runs")
        first, second, *_ = self.runs
        return EventComparison.of(first, next((r for r in self.runs if r.pk == rival), second))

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
