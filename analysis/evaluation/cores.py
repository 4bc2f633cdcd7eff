"""Sharing one experiment among the cores of this machine."""

import signal
import tempfile
import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from multiprocessing import get_context
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import joblib
from threadpoolctl import threadpool_limits

from analysis.components import scratch
from analysis.evaluation.conducting import Backlog, Progress, conduct
from analysis.evaluation.parts import Experiment, Outcome, R, Work
from analysis.methods.extraction import Cache, Extraction

WORTH_SECONDS = 4.0
"""Helpers are started for so much waiting work. Each needs about half of it to load."""
LOOK_SECONDS = 0.5


@dataclass(frozen=True)
class Folder:
    """Both the cache and the `Shelf`."""

    path: Path

    def __call__(self, key: str, compute: Callable[[], Extraction]) -> Extraction:
        if found := self.get(key):
            return found.as_extraction()
        extraction = compute()
        self.put(key, Outcome.of(extraction))
        return extraction

    def cached(self, keys: Collection[str]) -> set[str]:
        return self.names().intersection(keys)

    def names(self) -> set[str]:
        return {each.stem for each in self.path.glob("*.npz")}

    def get(self, name: str) -> Outcome | None:
        with suppress(FileNotFoundError), (self.path / f"{name}.npz").open("rb") as file:
            return Outcome.load(file)
        return None

    def put(self, name: str, outcome: Outcome) -> None:
        with tempfile.NamedTemporaryFile(dir=self.path, delete=False) as file:
            outcome.save(file)
        Path(file.name).replace(self.path / f"{name}.npz")


def on_cores(make: Callable[[Cache], Experiment[R]], cores: int, progress: Progress) -> R:
    """``make`` has to be one that can be pickled. A short experiment stays in this process."""
    with scratch.folder() as path, threadpool_limits(1):  # More threads would round differently.
        folder = Folder(path)
        work = Work(make(folder), folder)
        with work, closing(_Crew(make, work, folder, cores - 1)) as crew:
            return conduct(work, progress, crew.helping)


class _Crew:
    """Processes that take parts, each through a thread of ours."""

    def __init__(self, make: object, work: Work[Any], folder: Folder, size: int) -> None:
        self._make, self._work, self._folder, self._size = make, work, folder, size
        self._helpers: list[tuple[Any, Connection]] = []

    @contextmanager
    def helping(self, backlog: Backlog) -> Iterator[None]:
        left = threading.Event()
        watcher = threading.Thread(target=self._watch, args=[backlog, left], daemon=True)
        watcher.start()
        try:
            yield
        except BaseException:
            backlog.take_all()
            raise
        finally:
            left.set()
        watcher.join()

    def close(self) -> None:
        for process, _ in self._helpers:
            process.kill()
            process.join()

    def _watch(self, backlog: Backlog, left: threading.Event) -> None:
        while not self._helpers:
            if left.wait(LOOK_SECONDS) or not self._size:
                return
            if backlog.waiting_seconds >= WORTH_SECONDS:
                self._start()
        threads = [
            threading.Thread(target=self._feed, args=[pipe, backlog, left], daemon=True)
            for _, pipe in self._helpers
        ]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()

    def _start(self) -> None:
        joblib.dump(self._make, self._folder.path / "experiment")
        context = get_context("spawn")
        for _ in range(self._size):
            ours, theirs = context.Pipe()
            process = context.Process(target=_help, args=[self._folder, theirs], daemon=True)
            process.start()
            theirs.close()
            self._helpers.append((process, ours))

    def _feed(self, pipe: Connection, backlog: Backlog, left: threading.Event) -> None:
        """A helper's answer to a part is read only once another is to be sent."""
        with suppress(EOFError, OSError):
            while not pipe.poll(0.05):  # Nobody waits for a helper that is still loading.
                if left.is_set():
                    return
            for number in backlog:
                pipe.recv()
                started = time.perf_counter()
                pipe.send((backlog.stage, number))
                pipe.poll(None)
                backlog.report(number, 1)
                if backlog.stage == "features":
                    self._work.feature_seconds += time.perf_counter() - started


def _help(folder: Folder, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends us.
    tempfile.tempdir = str(folder.path)  # So our files go with the parent's.
    with suppress(Exception):  # The outermost frame. The parent does the part, and meets the error.
        make = joblib.load(folder.path / "experiment", mmap_mode="c")
        work = Work(make(folder), folder)
        with threadpool_limits(1):
            while True:
                pipe.send("ready")
                stage, number = pipe.recv()
                work.do(stage, number, lambda done: None)
                work.save()
