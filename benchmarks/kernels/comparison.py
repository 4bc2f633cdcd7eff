"""One line of the table: ours and a peer on the same work."""

from collections.abc import Callable
from dataclasses import replace

from analysis.arrays import Array, Floats
from analysis.methods.extraction import extract
from analysis.methods.method import ExtractorStep
from benchmarks.harness import Measured, against, duration, row

COLUMNS = ("Work", "Peer", "Ours", "Peer's", "Ratio", "Budget", "Our peak", "Peer's peak")


def extraction(step: ExtractorStep, signals: Array, rate: float) -> Callable[[], Floats]:
    """(segments, features), by the call that a worker makes."""
    return lambda: extract(step, None, signals, rate)[:, 0]


def per_row(measured: Measured) -> Measured:
    return replace(measured, seconds=measured.seconds / len(measured.answer))


def show(work: str, peer: str, ours: Measured, theirs: Measured, budget: int) -> None:
    ratio = theirs.seconds / ours.seconds
    times = (duration(each.seconds) for each in (ours, theirs))
    peaks = (f"{each.peak_megabytes:.0f} MB" for each in (ours, theirs))
    row(work, peer, *times, f"{ratio:,.0f}×", against(f"{budget}×", ratio >= budget), *peaks)
