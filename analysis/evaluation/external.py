"""Predictions that were made elsewhere, checked against a board and scored like any others."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import IO, Self

import numpy as np

from analysis.errors import InputError
from analysis.evaluation import prediction_file
from analysis.evaluation.experiment import Board, Result
from analysis.evaluation.predictions import Predictions
from analysis.evaluation.report import score
from analysis.readers.tables.cells import as_name, is_index_name, rough

SCORE = "score_"
COLUMNS = ("segment", "repeat", "fold", "true", "predicted")
ROUNDING = 0.005
"""How far each score may be off, as when it is written with two decimals."""
EXAMPLES = 5
SPARE_ROWS = 1000
"""A file that has twice the board's tests and this many more is not read to its end."""

_SCORE_LIKE = re.compile(r"score|prob(?!lem)|logit|margin|confidence|^p[_(]", re.IGNORECASE)


def expected(board: Board) -> Predictions:
    """The board's tests, by repeat and then in reading order, with nothing predicted yet."""
    shape = (sum(len(fold.test) for fold in board.folds), len(board.task.groups))
    return board.predictions(np.full(shape[0], -1), np.zeros(shape), np.zeros(shape, dtype=int))


def evaluate_file(stream: IO[bytes], board: Board) -> Result:
    """Score a CSV that has one row for each of the board's tests, in any order."""
    sheet = _Sheet(board)
    try:
        header, rows = prediction_file.read(stream)
        columns = _Columns.of(header, board)
        for number, cells in islice(rows, 2 * len(sheet.tests) + SPARE_ROWS):
            sheet.add(number, cells, columns)
        if next(rows, None):
            raise InputError(f"it has far more rows than the board's {len(sheet.tests):,} tests.")
    except InputError as error:
        raise InputError(f"The file cannot be used: {error}", "file") from error
    predictions = sheet.finish()
    report = score(predictions, board.task.classes)
    return Result(predictions, report | {"notes": columns.notes + _disagreement(predictions)})


def _disagreement(predictions: Predictions) -> list[str]:
    """A threshold or a vote can cause it, but so can scores that are under the wrong classes."""
    chosen = predictions.scores[np.arange(len(predictions)), predictions.predicted]
    if not (count := int((chosen < predictions.scores.max(axis=1)).sum())):
        return []
    return [
        f"In {count:,} of {len(predictions):,} rows the predicted class does not have the highest "
        "score. If that is not intended, check that each score is under its own class."
    ]


class _Names:
    """Finds a name as it is, or as a spreadsheet gives it back if only one is spelled so."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = {name: name for name in names}
        # An export puts an apostrophe before a name that looks like a formula.
        self._exact = {f"'{name}": name for name in self._exact} | self._exact
        self._alike: dict[str, set[str]] = defaultdict(set)
        for spelling, name in self._exact.items():
            self._alike[as_name(spelling).casefold()].add(name)

    def find(self, cell: str) -> str | None:
        if cell in self._exact:
            return self._exact[cell]
        alike = self._alike.get(as_name(cell).casefold(), ())
        return next(iter(alike)) if len(alike) == 1 else None


@dataclass(frozen=True)
class _Columns:
    width: int
    named: dict[str, int]
    scores: dict[int, int]
    """Each class's column, by the class's number."""
    notes: list[str]

    @classmethod
    def of(cls, header: Sequence[str], board: Board) -> Self:
        classes = board.task.classes
        known = _Names(classes)
        found: dict[str, int] = {}
        ignored = []
        for position, cell in enumerate(header):
            name = as_name(cell).casefold()
            if prefix := re.match(r"score[_ .-]", cell, re.IGNORECASE):
                if (label := known.find(cell[prefix.end() :])) is None:
                    raise InputError(
                        f"the column {_quoted(cell)} names no class of this task, whose classes "
                        f"are: {', '.join(classes)}."
                    )
                name = SCORE + label
            elif name not in COLUMNS:
                ignored += [] if is_index_name(name) else [as_name(cell)]
                continue
            if found.setdefault(name, position) != position:
                raise InputError(f"it has the column “{name}” twice.")

        scores = {i: found[SCORE + name] for i, name in enumerate(classes) if SCORE + name in found}
        needed = ["segment", "fold"]
        needed += ["repeat"] if any(fold.repeat > 1 for fold in board.folds) else []
        needed += [SCORE + name for name in classes] if scores and len(classes) > 2 else []
        if lacking := [f"“{name}”" for name in needed if name not in found]:
            raise InputError(f"it has no column {' and no '.join(lacking)}.")
        wanted = ", ".join(f"“{SCORE}{name}”" for name in classes)
        for name in [] if scores else ignored:  # To drop scores would silently change the AUC.
            if _SCORE_LIKE.search(name) or known.find(re.sub(r"^\W*pred\w*?[_.]", "", name)):
                raise InputError(f"{_quoted(name)} looks like a score. Name the scores {wanted}.")
        if not scores and "predicted" not in found:
            raise InputError(f"it needs the column “predicted”, or the columns {wanted}.")

        unread = ", ".join(map(_quoted, ignored[:20]))
        notes = [f"These columns were not read: {unread}."] if unread else []
        if not scores:
            notes.append("The file has no scores, so AUC and the curves rest on one threshold.")
        elif "predicted" not in found:
            notes.append("Each prediction is the class with the highest score.")
        return cls(len(header), found, scores, notes)


class _Fault(ValueError):
    """What is wrong with one row: the kind of fault, and this case of it."""


class _Sheet:
    """The board's tests, filled in row by row. It keeps every kind of fault that it meets."""

    def __init__(self, board: Board) -> None:
        self.tests, self._classes = expected(board), board.task.classes
        keys = zip(self.tests.segment.tolist(), self.tests.repeat.tolist(), strict=True)
        self._places = {key: place for place, key in enumerate(keys)}
        self._segments, self._labels = _Names(board.dataset.names.tolist()), _Names(self._classes)
        self._repeated = self.tests.repeat.max() > 1
        self._rows: dict[int, int] = {}
        self._counts: Counter[str] = Counter()
        self._examples: dict[str, list[str]] = defaultdict(list)

    def add(self, number: int, cells: list[str], columns: _Columns) -> None:
        cells = cells + [""] * (columns.width - len(cells))
        named = {name: cells[position] for name, position in columns.named.items()}
        try:
            place = self._place(named)
            if (first := self._rows.setdefault(place, number)) != number:
                raise _Fault("Repeated segments", f"repeats {self._test(place)} of row {first}")
            if len(cells) > columns.width:
                raise _Fault("Too many cells", f"has {len(cells)} for {columns.width} columns")
            self._check(place, named)
            self._fill(place, named, {i: cells[column] for i, column in columns.scores.items()})
        except _Fault as fault:
            kind, case = fault.args
            self._note(kind, f"row {number} {case}")

    def finish(self) -> Predictions:
        for place in range(len(self.tests)):
            if place not in self._rows:
                self._note("Missing segments", self._test(place))
        if self._counts:
            raise InputError(" ".join(map(self._sentence, self._counts)), "file")
        return self.tests

    def _place(self, named: dict[str, str]) -> int:
        if (segment := self._segments.find(named["segment"])) is None:
            raise _Fault("Unknown segments", f"has {_quoted(named['segment'])}")
        repeat = named.get("repeat", "1")
        if (place := self._places.get((segment, rough(repeat)))) is None:
            when = f" in repeat {_quoted(repeat)}" if self._repeated or rough(repeat) != 1 else ""
            raise _Fault("Segments that this board does not test", f"has {_quoted(segment)}{when}")
        return place

    def _check(self, place: int, named: dict[str, str]) -> None:
        fold, true = self.tests.fold[place], self._classes[self.tests.true[place]]
        if rough(named["fold"]) != fold:
            case = f"has {_quoted(named['fold'])}, but fold {fold} tests {self._test(place)}"
            raise _Fault("Wrong folds, as from another task, protocol or seed", case)
        if "true" in named and self._labels.find(named["true"]) != true:
            case = f"has {_quoted(named['true'])}, but {self._test(place)} is “{true}”"
            raise _Fault("Wrong true classes", case)

    def _fill(self, place: int, named: dict[str, str], cells: dict[int, str]) -> None:
        scores = self._scores(cells)
        if "predicted" not in named:
            predicted = int(np.argmax(scores))
        elif (label := self._labels.find(named["predicted"])) is not None:
            predicted = self._classes.index(label)
        else:
            kind = f"Predictions that are none of {', '.join(self._classes)}"
            raise _Fault(kind, f"has {_quoted(named['predicted'])}")
        self.tests.predicted[place], self.tests.votes[place, predicted] = predicted, 1
        self.tests.scores[place] = scores or self.tests.votes[place]

    def _scores(self, cells: dict[int, str]) -> list[float]:
        # No score reaches a thousand, so a comma or a point in one can only mark decimals.
        scores = {i: rough(cell) for i, cell in cells.items()}
        for i, value in scores.items():
            if not 0 <= value <= 1 + 1e-6:
                kind = (
                    "Scores that are not numbers" if math.isnan(value) else "Scores outside 0 to 1"
                )
                raise _Fault(kind, f"has {_quoted(cells[i])} for “{self._classes[i]}”")
        if len(scores) == 1:
            [(i, value)] = scores.items()
            scores[1 - i] = max(0.0, 1 - value)
        if scores and abs((total := sum(scores.values())) - 1) > ROUNDING * len(scores) + 1e-9:
            raise _Fault("Scores that do not sum to 1", f"sums to {total:.4g}")
        return [scores[i] for i in sorted(scores)]

    def _test(self, place: int) -> str:
        when = f" in repeat {self.tests.repeat[place]}" if self._repeated else ""
        return f"“{self.tests.segment[place]}”{when}"

    def _note(self, kind: str, case: str) -> None:
        self._counts[kind] += 1
        if self._counts[kind] <= EXAMPLES:
            self._examples[kind].append(case)

    def _sentence(self, kind: str) -> str:
        rest = self._counts[kind] - EXAMPLES
        more = [f"and {rest:,} more"] if rest > 0 else []
        return f"{kind}: {'; '.join(self._examples[kind] + more)}."


def _quoted(cell: str) -> str:
    return f"“{cell[:60]}{'…' * (len(cell) > 60)}”" if cell else "a blank"
