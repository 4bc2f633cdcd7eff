"""Measuring a function in a process of its own, and printing the figures as Markdown."""

import os
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import Any

from threadpoolctl import threadpool_limits


@dataclass(frozen=True)
class Measured:
    answer: Any
    seconds: float
    """By the clock, with one thread."""
    peak_megabytes: float
    added_megabytes: float
    """The peak, less that of the process before the call."""


def measure(function: Callable[..., Any], *arguments: Any) -> Measured:
    """One call."""
    return _apart(_once, function, *arguments)


def measure_warm(
    prepare: Callable[..., Callable[[], Any]], *arguments: Any, repeats: int = 5
) -> Measured:
    """The median of several calls of what ``prepare`` returns, after one that is not counted."""
    return _apart(_repeatedly, prepare, repeats, *arguments)


def _apart(function: Callable[..., Measured], *arguments: Any) -> Measured:
    # A forked server is small, whereas a spawned child inherits its parent's peak on Linux.
    with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
        return pool.submit(function, *arguments).result()


def _once(function: Callable[..., Any], *arguments: Any) -> Measured:
    with threadpool_limits(1):
        before, started = _peak(), time.perf_counter()
        answer = function(*arguments)
        return Measured(answer, time.perf_counter() - started, _peak(), _peak() - before)


def _repeatedly(prepare: Callable[..., Any], repeats: int, *arguments: Any) -> Measured:
    call = prepare(*arguments)
    first, *rest = (_once(call) for _ in range(1 + repeats))
    seconds = median(each.seconds for each in rest)
    return Measured(first.answer, seconds, _peak(), first.added_megabytes)


def _peak() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def shared(name: str) -> Path:
    """A file of real EEG or of reference results, from the folder that the tests use."""
    path = Path(os.environ.get("EEGPORTAL_TEST_DATA", ""), name).resolve()
    if not path.exists():
        sys.exit(f"This benchmark needs {name} in the folder that EEGPORTAL_TEST_DATA names.")
    return path


def agree(condition: object, what: str) -> None:
    if not condition:
        sys.exit(f"The answers differ: {what}.")


def duration(seconds: float) -> str:
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size or unit == "µs":
            break
    value = seconds / size
    return f"{value:.{1 if value < 10 else 0}f} {unit}"


def against(budget: str, met: bool) -> str:
    return budget if met else f"{budget}: **missed**"


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def header(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))
