"""A corpus's recordings and folds, and a detector's events as SzCORE's files."""

import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
from numpy.typing import NDArray

Interval = tuple[float, float]
"""Onset and end, in seconds after a recording's first sample."""


@dataclass(frozen=True)
class Recording:
    """All of one, or its part in a fold. Times are seconds after its first sample."""

    dataset: int
    name: str
    subject: str
    start: float
    end: float
    seizures: tuple[Interval, ...]
    """Cut to ``start`` and ``end``."""

    def part(self, start: float, end: float) -> "Recording":
        start, end = max(start, self.start), min(end, self.end)
        cut = ((max(onset, start), min(stop, end)) for onset, stop in self.seizures)
        seizures = tuple((onset, stop) for onset, stop in cut if onset < stop)
        return Recording(self.dataset, self.name, self.subject, start, end, seizures)


@dataclass(frozen=True)
class RecordingFold:
    number: int
    train: list[Recording]
    test: list[Recording]


@dataclass(frozen=True, eq=False)
class Samples:
    signals: NDArray[np.float32]
    """(channels, samples) in µV. A gap in the recording is NaN."""
    channels: list[str]
    sampling_rate: float
    start: float
    """The time of the first column."""


def events_zip(events: Mapping[str, Iterable[Interval]], folds: list[dict[str, Any]]) -> bytes:
    """``folds`` are the rows of /board/folds, which name each tested recording's file."""
    paths = {row["recording"]: row["file"] for row in folds if row["role"] == "test"}
    if unknown := events.keys() - paths.keys():
        raise ValueError(f"This board tests no recording “{min(unknown)}”.")
    if missing := paths.keys() - events.keys():
        raise ValueError(f"Give the events of “{min(missing)}” too, or an empty list.")
    content = io.BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED) as archive:
        for name, found in events.items():
            rows = (f"{onset:.7f}\t{end - onset:.7f}\tsz\n" for onset, end in found)
            archive.writestr(paths[name], "onset\tduration\teventType\n" + "".join(rows))
    return content.getvalue()
