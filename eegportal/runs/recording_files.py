"""A corpus's board as plain files, on which a detector in any language can be tested."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import IO, Any

import numpy as np

from analysis.arrays import Array
from analysis.data.corpus import Recording
from analysis.detection import external, szcore
from analysis.detection.detections import Detected, Detections
from analysis.detection.experiment import TASK, CorpusBoard
from analysis.errors import InputError
from eegportal.datasets.models import Dataset
from eegportal.ui.tables import Table

MOST_VALUES = 2**24
"""Samples times channels in one answer, which is 64 MB."""


@dataclass(frozen=True)
class RecordingFiles:
    dataset: Dataset
    board: CorpusBoard
    train_on: Dataset | None = None

    def name(self, part: str) -> str:
        mark, board = "synthetic " if self.dataset.synthetic else "", self.board
        return f"{mark}{self.dataset.name[:40]} {part} {board.protocol.name} {board.seed}"

    @property
    def address(self) -> dict[str, Any]:
        """The query that names the board."""
        return {
            "dataset": self.dataset.pk,
            "task": TASK,
            "protocol": self.board.protocol.name,
            "seed": self.board.seed,
        } | ({"train_on": self.train_on.pk} if self.train_on else {})

    def folds(self) -> Table:
        header = ["fold", "role", "dataset", "subject", "recording", "start", "end", "file"]
        return Table(self.name("folds"), header, self._pieces())

    def write_template(self, file: IO[bytes]) -> None:
        """The zip to upload, with no detection in it yet."""
        empty = {piece.recording.name: Detected.of(piece, []) for piece in self.board.tested}
        write_events(file, Detections(empty), self.dataset)

    def write_reference(self, file: IO[bytes]) -> None:
        write_events(file, external.reference(self.board), self.dataset)

    def _pieces(self) -> Iterator[list[Any]]:
        where = szcore.paths(self.board.corpus)
        sources = {"train": self.train_on or self.dataset, "test": self.dataset}
        for fold in self.board.folds:
            for role, pieces in (("train", fold.train), ("test", fold.test)):
                for piece in pieces:
                    each = piece.recording
                    span = piece.start, min(piece.end, each.seconds)
                    file = where[each.name] if role == "test" else None
                    yield [
                        fold.number,
                        role,
                        sources[role].pk,
                        each.subject,
                        each.name,
                        *span,
                        file,
                    ]


def write_events(file: IO[bytes], detections: Detections, dataset: Dataset) -> None:
    notes = ["These recordings are synthetic."] if dataset.synthetic else []
    szcore.write_zip(file, detections, dataset.corpus(), notes)


def samples(
    recording: Recording, start: float, end: float | None, channels: Sequence[str]
) -> Array:
    """(channels, samples) in µV between two times, with NaN in gaps, so that a column is a time."""
    rate, seconds = recording.sampling_rate, recording.seconds
    if start > seconds:
        raise InputError(f"The recording ends at {seconds:g} s.", "start")
    if end is not None and end < start:
        raise InputError("It is before the start.", "end")
    if unknown := [name for name in channels if name not in recording.channels]:
        raise InputError(
            f"The recording has no “{unknown[0]}”. Choose from: {', '.join(recording.channels)}.",
            "channel",
        )
    first, last = round(start * rate), round((seconds if end is None else min(end, seconds)) * rate)
    if (last - first) * len(channels) > MOST_VALUES:
        most = MOST_VALUES // len(channels) // rate
        raise InputError(f"Ask for at most {most:.0f} s of so many channels at a time.", "end")
    rows = [recording.channels.index(name) for name in channels]
    found, before = np.full((len(rows), last - first), np.nan, np.float32), 0
    for onset, count in recording.stretches:
        at = round(onset * rate)
        low, high = max(first, at), min(last, at + count)
        if low < high:
            part = recording.samples(before + low - at, before + high - at, rows)
            found[:, low - first : high - first] = part
        before += count
    return found
