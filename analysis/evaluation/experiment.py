"""One method on one board: planned, so that it can be refused early, and then run."""

import functools
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from analysis.arrays import Floats, Ints
from analysis.components.insights import merge
from analysis.data.dataset import Dataset
from analysis.errors import InputError
from analysis.evaluation import protocols
from analysis.evaluation.folds import Fold, Protocol
from analysis.evaluation.predictions import Predictions
from analysis.evaluation.report import score
from analysis.evaluation.tasks import Task
from analysis.methods.extraction import Cache, no_cache
from analysis.methods.method import Method, digest_of
from analysis.methods.model import Decisions, FeatureModel
from analysis.methods.provenance import code_of, versions
from analysis.methods.tuning import Candidates, choices_table

MAX_SEED = 2**31 - 1

Progress = Callable[[str, float], None]
"""Receives the current stage and the fraction of the whole that is done. It may raise to stop."""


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


def evaluate(
    method: Method,
    board: Board,
    cache: Cache = no_cache,
    progress: Progress = lambda stage, done: None,
) -> Result:
    """Fit a fresh model to each fold's training rows, and score its test rows."""
    features, seconds = _features(method, board, cache, progress)
    result = _test(method, board, features, progress, intervals=True)
    report = result.report
    report["timings"] = {"features": seconds, "folds": report["timings"]["folds"]}
    report["versions"] = versions(method.steps)
    report["code"] = code_fingerprint(method, board.protocol)
    report["feature_keys"] = features.keys
    return result


def over_seeds(
    method: Method,
    board: Board,
    seeds: int,
    cache: Cache = no_cache,
    progress: Progress = lambda stage, done: None,
) -> Iterator[dict[str, Any]]:
    """The scores, insights and timings of `evaluate` for seeds from 0, without intervals.

    The features are loaded once, and are timed as when they were computed.
    """
    features, _ = _features(method, board, cache, lambda stage, done: progress(stage, 0))
    for seed in range(seeds):

        def report(stage: str, done: float, seed: int = seed) -> None:
            progress(f"Seed {seed + 1} of {seeds}", (seed + 2 * done - 1) / seeds)

        folds = board.protocol.split(board.dataset, board.task, seed)
        seeded = replace(board, seed=seed, folds=folds)
        yield _test(method, seeded, features, report, intervals=False).report


def _features(
    method: Method, board: Board, cache: Cache, progress: Progress
) -> tuple[Candidates, float]:
    """The first half of the progress. Also gives the seconds that it took."""
    board.check(method)
    started = time.perf_counter()
    features = Candidates(
        method, board.dataset, cache, lambda done: progress("Extracting features", done / 2)
    )
    return features, time.perf_counter() - started


def _test(
    method: Method, board: Board, candidates: Candidates, progress: Progress, intervals: bool
) -> Result:
    """The second half of the progress."""
    dataset, started = board.dataset, time.perf_counter()
    codes, groups = board.task.encode(dataset.labels), dataset.groups
    decisions, choices, insights = [], [], list(candidates.insights)
    for i, fold in enumerate(board.folds):
        stage, done = f"Fold {i + 1} of {len(board.folds)}", (1 + i / len(board.folds)) / 2
        progress(stage, done)
        rows = fold.train
        choice = candidates.choose(
            rows, codes[rows], board.seed, functools.partial(progress, stage, done)
        )
        choices.append((fold, choice))
        chosen, features = choice.method, candidates.features(choice.method)
        model = FeatureModel(chosen, features.values[rows], codes[rows], groups[rows], board.seed)
        decisions.append(model.decide(features.values[fold.test]))
        insights += model.insights(features.names)

    predictions = _collect(board, decisions)
    report = score(predictions, board.task.classes, intervals)
    report["insights"] = merge(insights)
    if len({choice.method.window for _, choice in choices}) > 1:
        report.pop("windows", None)  # Windows of several lengths give no one score.
    if method.tuning:
        report["insights"][:0] = merge(
            [choices_table({_name(fold, board): each for fold, each in choices})]
        )
        report["choices"] = [
            {"repeat": fold.repeat, "fold": fold.number}
            | {"setting": choice.setting, "inner_accuracy": choice.inner_accuracy}
            for fold, choice in choices
        ]
    report["timings"] = {"features": candidates.seconds, "folds": time.perf_counter() - started}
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
