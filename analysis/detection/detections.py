"""What a detector said of each tested recording: the record from which every score is computed."""

from collections.abc import Collection, Mapping
from dataclasses import astuple, dataclass, field
from typing import IO, Any, Self
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np

from analysis.arrays import Floats
from analysis.data.corpus import Interval, Recording
from analysis.detection import scoring
from analysis.detection.events import Event
from analysis.detection.protocols import Piece

START, END, SMOOTHED, THRESHOLD, SCORE = range(5)
"""The columns of `Detected.windows`."""


@dataclass(frozen=True, eq=False)
class Detected:
    tested: Interval
    """In whole seconds. It is all of the recording, unless the rest was trained on."""
    events: list[Event]
    """In whole seconds, as SzCORE scores them."""
    windows: Floats = field(default_factory=lambda: np.empty((0, 5)))
    """The time that each speaks for, and its scores. An outside detector has none."""

    @classmethod
    def of(cls, piece: Piece, events: list[Event], windows: Floats | None = None) -> Self:
        """The events are cut to the piece and to whole seconds, and joined where they touch."""
        tested = int(piece.start), int(min(piece.end, piece.recording.seconds))
        onsets = np.array([each.onset for each in events])
        order, whole = np.argsort(onsets), []
        for start, end in scoring.on_seconds([(e.onset, e.end) for e in events], *tested):
            first, last = np.searchsorted(onsets[order], [start, end])
            within = order[min(first, last - 1) if first == last else first : last]
            whole.append(Event(start, end - start, max(events[i].score for i in within)))
        return cls(tested, whole) if windows is None else cls(tested, whole, windows)

    def scoring(self, recording: Recording) -> scoring.Scoring:
        start, end = self.tested
        reference = scoring.on_seconds(recording.seizures, start, end)
        # The floors only keep a recording of under a second from dividing by zero.
        seconds = max(recording.recorded(start, end), 1e-9)
        return scoring.score(self.events, reference, max(end, 1), seconds)


@dataclass(frozen=True, eq=False)
class Detections:
    recordings: Mapping[str, Detected]
    """By name."""

    def save(self, file: IO[bytes]) -> None:
        """A recording has members of its own, so that a page can load it alone."""
        members: dict[str, Any] = {
            "names": np.array(list(self.recordings)),
            "tested": np.array([each.tested for each in self.recordings.values()]),
        }
        for i, each in enumerate(self.recordings.values()):
            members[f"events{i}"] = np.array(list(map(astuple, each.events)), float).reshape(-1, 3)
            members[f"windows{i}"] = each.windows
        # NumPy's own level of compression takes several times as long, for little less space.
        with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
            for name, values in members.items():
                with archive.open(f"{name}.npy", "w") as member:
                    np.save(member, values, allow_pickle=False)

    @classmethod
    def load(
        cls, file: IO[bytes], names: Collection[str] | None = None, windows: bool = True
    ) -> Self:
        found = {}
        with np.load(file) as stored:
            listed = zip(stored["names"].tolist(), stored["tested"].tolist(), strict=True)
            for i, (name, (start, end)) in enumerate(listed):
                if names is None or name in names:
                    events = [Event(*row) for row in stored[f"events{i}"].tolist()]
                    more = [stored[f"windows{i}"]] if windows else []
                    found[name] = Detected((start, end), events, *more)
        return cls(found)
