"""One method on one board: planned, so that it can be refused early, and then run."""

import functools
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from analysis.arrays import Floats, Ints
from analysis.components.insights import merge
from analysis.data.dataset import Dataset
from analysis.errors import InputError
from analysis.evaluation import protocols
from analysis.evaluation.conducting import Progress, conduct
from analysis.evaluation.folds import Fold, Protocol
from analysis.evaluation.parts import Experiment, Outcome, Work
from analysis.evaluation.predictions import Predictions
from analysis.evaluation.report import score
from analysis.evaluation.tasks import Task
from analysis.methods.extraction import EXTRACTING, Block, Cache, OnProgress, no_cache
from analysis.methods.method import Method, digest_of
from analysis.methods.model import Choice, Decisions, FeatureModel
from analysis.methods.provenance import code_of, versions
from analysis.methods.tuning import Candidates, candidate_blocks, choices_table

MAX_SEED = 2**31 - 1


@dataclass(frozen=True)
class Board:
    """A dataset, task, protocol and seed, and the folds that they give every method."""

    dataset: Dataset
    task: Task
    protocol: Protocol
    seed: int
    folds: list[Fold]

    @classmethod
    def plan(
        cls, dataset: Dataset, task: str | None = None, protocol: str | None = None, seed: int = 0
    ) -> Self:
        if not 0 <= seed <= MAX_SEED:
            raise InputError(f"The seed must be between 0 and {MAX_SEED}.", "seed")
        parsed = Task.parse(task, dataset.classes)
        chosen = protocols.protocol(protocol or protocols.DEFAULT)
        if chosen.prepare:
            dataset = chosen.prepare(dataset, parsed)
        return cls(dataset, parsed, chosen, seed, chosen.split(dataset, parsed, seed))

    def check(self, method: Method) -> None:
        method.check(self.dataset.samples, self.dataset.sampling_rate)
        method.check_rows(max(len(fold.train) for fold in self.folds), self.dataset.samples)

    def predictions(self, predicted: Ints, scores: Floats, votes: Ints) -> Predictions:
        """From a row for each test, fold after fold, to rows by repeat and in reading order."""
        rows = np.concatenate([fold.test for fold in self.folds])
        sizes = [len(fold.test) for fold in self.folds]
        predictions = Predictions(
            segment=self.dataset.names[rows],
            repeat=np.repeat([fold.repeat for fold in self.folds], sizes),
            fold=np.repeat([fold.number for fold in self.folds], sizes),
            true=self.task.encode(self.dataset.labels)[rows],
            predicted=predicted,
            scores=scores,
            votes=votes,
            group=self.dataset.groups[rows],
        )
        position = np.argsort(self.dataset.reading_order)
        return predictions[np.lexsort((position[rows], predictions.repeat))]


@dataclass(frozen=True)
class Result:
    predictions: Predictions
    report: dict[str, Any]
    """Scores, timings, package versions and the code's fingerprint, as plain JSON."""


class SegmentExperiment(Experiment[Result]):
    def __init__(self, method: Method, board: Board, cache: Cache = no_cache) -> None:
        board.check(method)
        self.method, self.board, self.cache = method, board, cache
        self.folds = len(board.folds)
        self._candidates: Candidates | None = None

    @functools.cached_property
    def code(self) -> str:
        return code_fingerprint(self.method, self.board.protocol)

    def blocks(self) -> list[Block]:
        return candidate_blocks(self.method, self.board.dataset)

    def load(self, on_progress: OnProgress) -> None:
        self._loaded(on_progress)

    def _loaded(self, on_progress: OnProgress) -> Candidates:
        if self._candidates is None:
            self._candidates = Candidates(self.method, self.board.dataset, self.cache, on_progress)
        return self._candidates

    def test(self, fold: int, on_progress: OnProgress) -> Outcome:
        return _test(self.board, fold, self._loaded(lambda done: on_progress(0)), on_progress)

    def result(self, folds: Sequence[Outcome], feature_seconds: float) -> Result:
        result = _scored(self.method, self.board, folds, intervals=True)
        result.report["timings"]["features"] = feature_seconds
        result.report.update(
            versions=versions(self.method.steps),
            code=self.code,
            feature_keys=folds[0].facts["keys"],
        )
        return result


def evaluate(
    method: Method,
    board: Board,
    cache: Cache = no_cache,
    progress: Progress = lambda stage, done: None,
) -> Result:
    """Fit a fresh model to each fold's training rows, and score its test rows."""
    with Work(SegmentExperiment(method, board, cache)) as work:
        return conduct(work, progress)


def over_seeds(
    method: Method,
    board: Board,
    seeds: range,
    cache: Cache = no_cache,
    progress: Progress = lambda stage, done: None,
) -> Iterator[dict[str, Any]]:
    """The scores, insights and timings of `evaluate` for each seed, without intervals.

    The features are loaded once, and are timed as when they were computed.
    """
    board.check(method)
    before = seeds.start / seeds.stop
    candidates = Candidates(method, board.dataset, cache, lambda _: progress(EXTRACTING, before))
    for seed in seeds:
        folds = board.protocol.split(board.dataset, board.task, seed)
        seeded, outcomes = replace(board, seed=seed, folds=folds), []
        for number in range(len(folds)):

            def report(done: float = 0, at: float = seed + number / len(folds)) -> None:
                progress(f"Seed {int(at) + 1} of {seeds.stop}", at / seeds.stop)

            report()
            outcomes.append(_test(seeded, number, candidates, report))
        yield _scored(method, seeded, outcomes, intervals=False).report


def _test(board: Board, number: int, candidates: Candidates, on_progress: OnProgress) -> Outcome:
    started, fold = time.perf_counter(), board.folds[number]
    rows, groups = fold.train, board.dataset.groups[fold.train]
    y = board.task.encode(board.dataset.labels)[rows]
    choice = candidates.choose(rows, y, board.seed, on_progress)
    features = candidates.features(choice.method)
    model = FeatureModel(choice.method, features.values[rows], y, groups, board.seed)
    decisions = model.decide(features.values[fold.test])
    facts: dict[str, Any] = {"setting": choice.setting, "inner_accuracy": choice.inner_accuracy}
    insights = model.insights(features.names)
    if number == 0:  # It speaks for the features, so that scoring need not load them.
        facts |= {"keys": candidates.keys, "feature_seconds": candidates.seconds}
        insights[:0] = candidates.insights
    return Outcome(vars(decisions), time.perf_counter() - started, facts, insights)


def _scored(method: Method, board: Board, outcomes: Sequence[Outcome], intervals: bool) -> Result:
    started = time.perf_counter()
    predictions = _collect(board, [Decisions(**each.arrays) for each in outcomes])
    report = score(predictions, board.task.classes, intervals)
    report["insights"] = merge([each for outcome in outcomes for each in outcome.insights])
    if method.tuning:
        chosen = [(each.facts["setting"], each.facts["inner_accuracy"]) for each in outcomes]
        choices = [Choice(method.fixed(setting), setting, inner) for setting, inner in chosen]
        if len({choice.method.window for choice in choices}) > 1:
            report.pop("windows", None)  # Windows of several lengths give no one score.
        by_fold = list(zip(board.folds, choices, strict=True))
        report["insights"][:0] = merge(
            [choices_table({_name(fold, board): each for fold, each in by_fold})]
        )
        report["choices"] = [
            {"repeat": fold.repeat, "fold": fold.number}
            | {"setting": choice.setting, "inner_accuracy": choice.inner_accuracy}
            for fold, choice in by_fold
        ]
    seconds = sum(each.seconds for each in outcomes) + time.perf_counter() - started
    report["timings"] = {"features": outcomes[0].facts["feature_seconds"], "folds": seconds}
    report["cost"] = sum(report["timings"].values())
    return Result(predictions, report)


def code_fingerprint(method: Method, protocol: Protocol) -> str:
    """Of all the code with which this process splits, extracts, fits and scores such a run."""
    modules, arguments = [__name__], list[Any]()
    for function in filter(None, (protocol.split, protocol.prepare)):
        if isinstance(function, functools.partial):
            modules.append(function.func.__module__)
            arguments.append([function.args, function.keywords])
        else:
            modules.append(function.__module__)
    return digest_of([code_of(method.steps, *modules), arguments])


def _name(fold: Fold, board: Board) -> str:
    repeated = board.folds[0].repeat != board.folds[-1].repeat
    return f"Repeat {fold.repeat}, fold {fold.number}" if repeated else f"Fold {fold.number}"


def _collect(board: Board, decisions: list[Decisions]) -> Predictions:
    # Folds that tune the window may differ in how many a segment has.
    classes = np.arange(len(board.task.groups))
    votes = [(each.by_window[:, :, None] == classes).sum(axis=1) for each in decisions]
    predictions = board.predictions(
        predicted=np.concatenate([each.predicted for each in decisions]),
        scores=np.concatenate([each.scores for each in decisions]),
        votes=np.concatenate(votes),
    )
    if not (finite := np.isfinite(predictions.scores).all(axis=1)).all():
        name = predictions.segment[finite.argmin()]
        raise InputError(f"The classifier gave no finite score for the segment “{name}”.")
    return predictions
