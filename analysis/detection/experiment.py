"""One detector on one board of a corpus: planned, so that it can be refused early, and then run."""

import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain
from typing import Any, Self

import numpy as np

from analysis.arrays import Floats
from analysis.components import scratch
from analysis.components.insights import merge
from analysis.data.corpus import Corpus, Recording
from analysis.detection import protocols
from analysis.detection.detections import Detected, Detections
from analysis.detection.events import Rule
from analysis.detection.features import column_names, recording_blocks, settings_of
from analysis.detection.protocols import Fold, Piece, Protocol
from analysis.detection.report import score
from analysis.detection.tables import FeatureTables
from analysis.detection.training import Trained, smooth, window_scores
from analysis.detection.windows import Windows, shape_of
from analysis.errors import InputError
from analysis.evaluation.conducting import Progress, conduct
from analysis.evaluation.experiment import MAX_SEED
from analysis.evaluation.parts import Experiment, Outcome, Work
from analysis.methods import provenance
from analysis.methods.detection import Detection
from analysis.methods.extraction import Block, Cache, OnProgress, no_cache
from analysis.methods.method import Method

TASK = "background vs seizure"


@dataclass(frozen=True)
class CorpusBoard:
    """A corpus, protocol and seed, and the folds that they give every detector."""

    corpus: Corpus
    protocol: Protocol
    seed: int
    folds: list[Fold]
    untested: dict[str, str]
    """Why, by subject."""

    @classmethod
    def plan(
        cls,
        corpus: Corpus,
        protocol: str | None = None,
        seed: int = 0,
        train_on: Corpus | None = None,
    ) -> Self:
        if not 0 <= seed <= MAX_SEED:
            raise InputError(f"The seed must be between 0 and {MAX_SEED}.", "seed")
        chosen = protocols.protocol(protocol, transfers=train_on is not None)
        split = chosen.split(corpus, seed, train_on)
        return cls(corpus, chosen, seed, split.folds, split.untested)

    @property
    def tested(self) -> list[Piece]:
        """Of each recording, all that any fold tests."""
        starts: dict[Recording, float] = {}
        for piece in (piece for fold in self.folds for piece in fold.test):
            starts.setdefault(piece.recording, piece.start)
        return [Piece(each, starts[each]) for each in self.corpus.recordings if each in starts]

    @property
    def used(self) -> list[Recording]:
        pieces = (piece for fold in self.folds for piece in (*fold.train, *fold.test))
        return list(dict.fromkeys(piece.recording for piece in pieces))

    def check(self, method: Method) -> None:
        settings, rate = settings_of(method), self.corpus.sampling_rate
        if any(step.name == "raw" for step in method.extractors):
            raise InputError(
                "This method takes the raw samples, which mean nothing once they are pooled over "
                "channels. Whole recordings need a method that extracts features.",
                "method",
            )
        if method.tells_sources:
            raise InputError(
                f"{method.classifier.component.title} divides a segment's features among its "
                "members, and cannot take features that are pooled over channels.",
                "method",
            )
        if method.tunes_features:
            raise InputError(
                "On whole recordings a method can tune its reducer and its classifier, but not "
                "its window or its extractors.",
                "method",
            )
        width, _ = shape_of(settings, rate)
        try:
            method.check(width, rate)
        except InputError as error:
            where = f"A window of {settings.window:g} s at {rate:g} Hz is the method's segment."
            raise InputError(f"{where} {error}", "method") from None
        if all(count < width for each in self.corpus.recordings for _, count in each.stretches):
            raise InputError(f"No recording lasts a window of {settings.window:g} s.", "detection")
        if settings.channels == "side-by-side":
            self._check_side_by_side()

    def _check_side_by_side(self) -> None:
        if self.protocol is not protocols.PERSONAL:
            raise InputError(
                "Channels can be kept side by side only within one patient, under the protocol "
                "personal.",
                "detection",
            )
        for fold in self.folds:
            if len({piece.recording.channels for piece in (*fold.train, *fold.test)}) > 1:
                raise InputError(
                    f"The channels of {fold.subjects[0]} differ between recordings, so they "
                    "cannot be kept side by side.",
                    "detection",
                )


@dataclass(frozen=True)
class Result:
    detections: Detections
    report: dict[str, Any]
    """Scores, timings and package versions, as plain JSON."""


class CorpusExperiment(Experiment[Result]):
    def __init__(self, method: Method, board: CorpusBoard, cache: Cache = no_cache) -> None:
        board.check(method)
        self.method, self.board, self.cache = method, board, cache
        self.folds = len(board.folds)
        self._opened = ExitStack()

    @cached_property
    def code(self) -> str:
        return code_fingerprint(self.method)

    @cached_property
    def _tables(self) -> FeatureTables:
        return FeatureTables(self.method, self._opened.enter_context(scratch.folder()), self.cache)

    def close(self) -> None:
        self._opened.close()

    def blocks(self) -> list[Block]:
        method, used = self.method, self.board.used
        wholes = (recording_blocks(step, method, r) for r in used for step in method.extractors)
        return list(chain.from_iterable({each[0].key: each for each in wholes}.values()))

    def load(self, on_progress: OnProgress) -> None:
        def report(i: int, done: float) -> None:
            on_progress((i + done) / len(used))

        for i, recording in enumerate(used := self.board.used):
            report(i, 0)
            self._tables.prepare(recording, partial(report, i))

    def test(self, fold: int, on_progress: OnProgress) -> Outcome:
        own, tables, seed = self.board.folds[fold], self._tables, self.board.seed
        for piece in (*own.train, *own.test):
            on_progress(0)
            tables.prepare(piece.recording, lambda done: on_progress(0))
        started, arrays = time.perf_counter(), {}
        trained = Trained.on(own.units, tables, seed, on_progress)
        for i, piece in enumerate(own.test):
            on_progress(0.75 + 0.25 * i / len(own.test))
            arrays[f"windows{i}"] = np.column_stack(
                window_scores(trained.model, piece, tables, seed)
            )
        insights = trained.model.insights(column_names(self.method, own.test[0].recording))
        facts = {"threshold": trained.threshold, "chosen": trained.chosen}
        extraction = {"extraction": dict(tables.seconds)}
        return Outcome(arrays, time.perf_counter() - started, facts | extraction, insights)

    def result(self, folds: Sequence[Outcome], feature_seconds: float) -> Result:
        started = time.perf_counter()
        result = _collect(self.method, self.board, folds)
        seconds = sum(each.seconds for each in folds) + time.perf_counter() - started
        extraction = dict(chain.from_iterable(each.facts["extraction"].items() for each in folds))
        result.report.update(
            timings={"features": feature_seconds, "folds": seconds},
            cost=sum(extraction.values()) + seconds,
            versions=provenance.versions(self.method.steps),
            code=self.code,
        )
        return result


def evaluate(
    method: Method,
    board: CorpusBoard,
    cache: Cache = no_cache,
    progress: Progress = lambda stage, done: None,
) -> Result:
    """Fit a fresh detector to each fold's training part, and let it scan the part to be tested."""
    with Work(CorpusExperiment(method, board, cache)) as work:
        return conduct(work, progress)


def _collect(method: Method, board: CorpusBoard, outcomes: Sequence[Outcome]) -> Result:
    settings, scored = settings_of(method), defaultdict(list)
    for fold, outcome in zip(board.folds, outcomes, strict=True):
        for piece, windows in zip(fold.test, outcome.arrays.values(), strict=True):
            # Smoothing stops where a later detector, trained on this one's test, takes over.
            more = np.tile([outcome.facts["threshold"], piece.start], (len(windows), 1))
            scored[piece.recording].append(np.column_stack([windows, more]))
    detected = {
        piece.recording.name: detect(piece, np.concatenate(scored[piece.recording]), settings)
        for piece in board.tested
    }
    report = score(Detections(detected), board.corpus, settings.min_duration)
    report["notes"] += _notes(detected, settings)
    report |= {
        "untested": [{"name": name, "reason": why} for name, why in board.untested.items()],
        "folds": [
            {"fold": fold.number, "subjects": fold.subjects}
            | {name: outcome.facts[name] for name in ("threshold", "chosen")}
            for fold, outcome in zip(board.folds, outcomes, strict=True)
        ],
        "insights": merge([each for outcome in outcomes for each in outcome.insights]),
    }
    return Result(Detections(detected), report)


def code_fingerprint(method: Method) -> str:
    return provenance.code_of(method.steps, __name__)


def detect(piece: Piece, scored: Floats, settings: Detection) -> Detected:
    """``scored`` is (windows, 4): the window's number, score, threshold, and its step's start."""
    numbers, scores, limits, steps = scored[np.argsort(scored[:, 0])].T
    windows, rows = Windows.of(piece.recording, settings), numbers.astype(np.intp)
    parts = windows.stretch[rows] + np.unique(steps, return_inverse=True)[1]
    smoothed, spans = smooth(scores, parts, settings), windows.spoken[rows]
    passing = np.column_stack([spans, np.where(smoothed >= limits, smoothed, np.nan)])
    events = Rule(0, settings.min_duration).events(passing)
    return Detected.of(piece, events, np.column_stack([spans, smoothed, limits, scores]))


def _notes(detected: dict[str, Detected], settings: Detection) -> list[str]:
    notes = []
    if short := [name for name, each in detected.items() if not len(each.windows)]:
        notes.append(
            f"Recordings shorter than a window of {settings.window:g} s ({len(short):,}, such as "
            f"“{short[0]}”) have no detections, and their seizures count as missed."
        )
    if flat := sum(int(np.isnan(each.windows[:, -1]).sum()) for each in detected.values()):
        notes.append(
            f"Windows in which every channel is flat, or a feature has no value ({flat:,}), have "
            "no score and are in no event."
        )
    return notes
