"""A run's predictions segment by segment, and the signals behind them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from analysis.arrays import Array, Floats, Ints, Strings
from analysis.data.dataset import Dataset, natural_key
from analysis.errors import InputError
from analysis.evaluation.predictions import Predictions
from analysis.evaluation.protocols import protocols
from analysis.evaluation.tasks import Task
from analysis.papers.ozer.protocol import WINDOW, windows_as_rows
from eegportal.runs.models import Run
from eegportal.ui.tables import Table


@dataclass(frozen=True)
class Tally:
    """One row a segment, however often it was tested."""

    names: Strings
    true: Ints
    called: Ints
    """(segments, classes): how often each class was predicted."""
    scores: Floats
    """(segments, classes): the mean over the segment's tests."""

    @classmethod
    def of(cls, predictions: Predictions) -> Self:
        names, first, row = np.unique(predictions.segment, return_index=True, return_inverse=True)
        called = np.zeros((len(names), predictions.scores.shape[1]), dtype=int)
        totals = np.zeros(called.shape)
        np.add.at(called, (row, predictions.predicted), 1)
        np.add.at(totals, row, predictions.scores)
        return cls(names, predictions.true[first], called, totals / called.sum(1, keepdims=True))

    @property
    def verdicts(self) -> Ints:
        """The class that each segment was given most often. The mean score breaks a tie."""
        most = self.called == self.called.max(axis=1, keepdims=True)
        return np.where(most, self.scores, -np.inf).argmax(axis=1)


@dataclass(frozen=True)
class Member:
    """A segment in a cell of a confusion matrix."""

    name: str
    times: int
    tests: int
    scores: list[float]
    """The mean over the tests that fell in the cell."""


@dataclass(frozen=True)
class Cell:
    run: Run
    true: int
    predicted: int
    members: list[Member]
    """The surest prediction first."""

    @classmethod
    def of(cls, run: Run, true: int, predicted: int) -> Self:
        if run.dataset.is_corpus:
            raise InputError(f"{run} tested whole recordings, which have no segments.", "id")
        for field, index in (("true", true), ("predicted", predicted)):
            if not 0 <= index < len(run.classes):
                raise InputError(f"The run's classes are 0 to {len(run.classes) - 1}.", field)
        rows = run.predictions
        tested = dict(zip(*np.unique(rows.segment, return_counts=True), strict=True))
        tally = Tally.of(rows[(rows.true == true) & (rows.predicted == predicted)])
        members = [
            Member(str(name), int(called[predicted]), int(tested[name]), scores.tolist())
            for name, called, scores in zip(tally.names, tally.called, tally.scores, strict=True)
        ]
        members.sort(
            key=lambda each: (-each.times, -each.scores[predicted], natural_key(each.name))
        )
        return cls(run, true, predicted, members)

    @property
    def title(self) -> str:
        return f"{self.run.classes[self.true]} taken for {self.run.classes[self.predicted]}"

    @property
    def heading(self) -> str:
        labels = self.run.class_labels
        return f"{labels[self.true]} taken for {labels[self.predicted]}"

    @property
    def count(self) -> int:
        """The number in the matrix, which counts each test of a segment."""
        return sum(each.times for each in self.members)

    def table(self) -> Table:
        classes = self.run.classes
        cell = [classes[self.true], classes[self.predicted]]
        return Table(
            f"{self.run} {self.title}",
            ["segment", "true", "predicted", "times", "tests", *(f"score_{c}" for c in classes)],
            [[each.name, *cell, each.times, each.tests, *each.scores] for each in self.members],
        )


@dataclass(frozen=True)
class Signal:
    name: str
    label: str
    samples: Array
    start: int = 0
    """The first sample's position in its segment."""


class Signals:
    """Finds the EEG behind a row of predictions, without running a protocol's ``prepare``."""

    def __init__(self, data: Dataset, task: str, protocol: str = "") -> None:
        self.data, self.task = data, Task.parse(task, data.classes)
        self.rows = {name: row for row, name in enumerate(data.names.tolist())}
        known = protocols().get(protocol)
        self.prepare = known.prepare if known else None

    def of(self, name: str, true: int) -> list[Signal]:
        """A segment, a window of one, or the segments of a pooled row. Empty if none is known."""
        if self.prepare is windows_as_rows:
            segment, _, number = name.rpartition("#")
            whole, start = self._segment(segment), (int(number) - 1) * WINDOW
            return [Signal(name, whole.label, whole.samples[start : start + WINDOW], start)]
        if self.prepare:
            return self._pooled(name, self.task.groups[true])
        return [self._segment(name)] if name in self.rows else []

    def _segment(self, name: str) -> Signal:
        row = self.rows[name]
        return Signal(name, str(self.data.labels[row]), self.data.signals[row])

    def _pooled(self, name: str, labels: tuple[str, ...]) -> list[Signal]:
        """One segment of each label, joined by "+", which a segment's own name may hold too."""
        pieces = name.split("+")
        for cut in range(1, len(pieces) + 1):
            head, tail = "+".join(pieces[:cut]), "+".join(pieces[cut:])
            if head not in self.rows or (first := self._segment(head)).label != labels[0]:
                continue
            if len(labels) == 1 and not tail:
                return [first]
            if len(labels) > 1 and (rest := self._pooled(tail, labels[1:])):
                return [first, *rest]
        return []
