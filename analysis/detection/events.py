"""From the windows' scores to events, and to a BIDS ``events.tsv``."""

import csv
import io
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.errors import InputError

THRESHOLD = 0.5
MIN_DURATION = 5.0
LONGEST_MIN_DURATION = 3600

COLUMNS = (
    *("onset", "duration", "eventType", "confidence"),
    *("channels", "dateTime", "recordingDuration"),
)


@dataclass(frozen=True)
class Event:
    onset: float
    """Seconds after the recording's first sample."""
    duration: float
    score: float
    """The mean over its windows."""

    @property
    def end(self) -> float:
        return self.onset + self.duration


@dataclass(frozen=True)
class Rule:
    """Adjoining windows that reach the threshold are one event, if it lasts long enough."""

    threshold: float = THRESHOLD
    min_duration: float = MIN_DURATION
    """Seconds."""

    def __post_init__(self) -> None:
        if not 0 <= self.threshold <= 1:
            raise InputError("The threshold must be between 0 and 1.", "threshold")
        if not 0 <= self.min_duration <= LONGEST_MIN_DURATION:
            raise InputError(
                f"The minimum duration must be between 0 and {LONGEST_MIN_DURATION:,} seconds.",
                "min_duration",
            )

    def events(self, scores: Floats) -> list[Event]:
        """``scores`` is (windows, 3): start, end and score."""
        starts, ends, values = scores[scores[:, 2] >= self.threshold].T
        if not len(values):
            return []
        firsts = np.flatnonzero(np.r_[True, starts[1:] > ends[:-1]])
        counts = np.diff(firsts, append=len(values))
        durations = ends[firsts + counts - 1] - starts[firsts]
        means = np.add.reduceat(values, firsts) / counts
        table = np.column_stack([starts[firsts], durations, means]).round(6)
        return [Event(*row) for row in table[table[:, 1] >= self.min_duration].tolist()]


def peaks(scores: Floats, start: float, end: float, columns: int) -> Floats:
    """The scores between two times, with the windows of each column joined under their highest."""
    shown = scores[(scores[:, 1] > start) & (scores[:, 0] < end) & ~np.isnan(scores[:, 2])]
    if len(shown) <= columns:
        return shown
    _, firsts = np.unique((shown[:, 0] - start) // ((end - start) / columns), return_index=True)
    return np.column_stack([shown[firsts, 0], np.maximum.reduceat(shown[:, 1:], firsts)])


def as_tsv(events: list[Event], channel: str, duration: float) -> str:
    """With SzCORE's columns, where a recording with no seizure has one ``bckg`` row."""
    rows = [(each.onset, each.duration, "sz", f"{each.score:.3f}", channel) for each in events]
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow(COLUMNS)
    for onset, length, *cells in rows or [(0.0, duration, "bckg", "n/a", "n/a")]:
        writer.writerow([f"{onset:.3f}", f"{length:.3f}", *cells, "n/a", f"{duration:.3f}"])
    return text.getvalue()
