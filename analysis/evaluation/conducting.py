"""Taking an experiment through its parts, with or without help, and telling how far it is."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import partial

from analysis.evaluation.parts import R, Stage, Work
from analysis.methods.extraction import EXTRACTING

Progress = Callable[[str, float], None]
"""Receives the current stage and the fraction of the whole that is done. It may raise to stop."""

SCORING = "Scoring"
FOLD_SECONDS = 20
"""What the folds are taken to need before one has been timed, or a third of the features' time."""


def share_done(stage: Stage, fraction: float, feature_seconds: float) -> float:
    """Of the whole, from that of a stage and the seconds spent on features so far.

    Quick or cached features thus leave nearly all of a progress bar to the folds.
    """
    if stage == "features":
        whole = feature_seconds / fraction if fraction else 0
        return fraction * share_done("folds", 0, whole)
    before = feature_seconds / (feature_seconds + max(FOLD_SECONDS, feature_seconds / 3))
    return before + (0.99 - before) * fraction


class Backlog:
    """The parts of one stage that are still to be done. Any thread may take from it."""

    def __init__(self, stage: Stage, sizes: dict[int, float]) -> None:
        self.stage, self.sizes = stage, sizes
        self._waiting, self._total = deque(sizes), sum(sizes.values())
        self._begun: dict[int, float] = {}
        self._done = 0.0
        self._lock, self._started = threading.Lock(), time.monotonic()

    def __iter__(self) -> Iterator[int]:
        while True:
            with self._lock:
                if not self._waiting:
                    return
                self._begun[number := self._waiting.popleft()] = 0
            yield number

    def take_all(self) -> list[int]:
        with self._lock:
            taken, self._waiting = list(self._waiting), deque()
        return taken

    def report(self, number: int, done: float) -> None:
        with self._lock:
            self._done += (done - self._begun[number]) * self.sizes[number]
            self._begun[number] = done

    @property
    def begun(self) -> list[int]:
        with self._lock:
            return list(self._begun)

    @property
    def fraction(self) -> float:
        return min(1, self._done / self._total) if self._total else 1

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def pace(self) -> float:
        """Seconds for a unit of size. Until there is progress, the least that it can be."""
        return self.seconds / (self._done or sum(self.sizes[each] for each in self.begun) or 1)

    @property
    def waiting_seconds(self) -> float:
        """What the parts that nobody has begun would take at this pace."""
        begun = sum(self.sizes[each] for each in self.begun)
        return self.pace * (self._total - begun) if self._waiting and begun else 0


Help = Callable[[Backlog], AbstractContextManager[object]]
"""While entered, others may take parts. Leaving waits until theirs are on the shelf, or raises."""


def conduct(work: Work[R], progress: Progress, helped: Help = nullcontext) -> R:
    """Do in turn the parts that are missing and that no helper takes."""
    highest = 0.0

    def say(title: str, done: float = 0) -> None:
        nonlocal highest
        progress(title, highest := max(highest, done))

    def report(backlog: Backlog, number: int, done: float) -> None:
        backlog.report(number, done)
        stage = backlog.stage
        spent = backlog.seconds if stage == "features" else work.feature_seconds
        say(work.title(stage, number), share_done(stage, backlog.fraction, spent))

    def perform(stage: Stage) -> None:
        with helped(backlog := Backlog(stage, work.missing(stage))):
            for number in backlog:
                work.do(stage, number, partial(report, backlog, number))
                report(backlog, number, 1)

    if work.shelf:
        perform("features")
        work.gather(lambda done: say(EXTRACTING))
    else:
        started = time.perf_counter()
        work.experiment.load(
            lambda done: say(
                EXTRACTING, share_done("features", done, time.perf_counter() - started)
            )
        )
        work.feature_seconds = time.perf_counter() - started
    perform("folds")
    return work.result(lambda done: say(SCORING))
