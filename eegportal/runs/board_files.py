"""A board as plain files, on which a model in any language can be trained and tested."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any
from zipfile import ZipFile

import numpy as np

from analysis.arrays import Ints
from analysis.detection.external import check
from analysis.evaluation import external
from analysis.evaluation.experiment import Board
from eegportal.datasets.models import Dataset
from eegportal.runs import export
from eegportal.runs.recording_files import RecordingFiles
from eegportal.runs.submit import plan
from eegportal.ui.tables import Table


@dataclass(frozen=True)
class BoardFiles:
    dataset: Dataset
    board: Board

    def name(self, part: str) -> str:
        mark, board = "synthetic " if self.dataset.synthetic else "", self.board
        return (
            f"{mark}{self.dataset.name[:40]} {part} {board.protocol.name} {board.seed} {board.task}"
        )

    @property
    def address(self) -> dict[str, Any]:
        """The query that names the board."""
        return {
            "dataset": self.dataset.pk,
            "task": str(self.board.task),
            "protocol": self.board.protocol.name,
            "seed": self.board.seed,
        }

    @property
    def rows(self) -> Ints:
        """The segments that the task has a class for, in reading order."""
        order = self.board.dataset.reading_order
        return order[self._codes()[order] >= 0]

    def listed(self) -> Iterator[tuple[int, str, str, int]]:
        """Each of the `rows`, with its segment's name, class and group."""
        data, codes, classes = self.board.dataset, self._codes(), self.board.task.classes
        for row in self.rows:
            yield row, str(data.names[row]), classes[codes[row]], int(data.groups[row])

    def segments(self) -> Table:
        samples = (f"sample_{i}" for i in range(1, self.board.dataset.samples + 1))
        return Table(
            self.name("segments"), ["segment", "class", "group", *samples], self._signals()
        )

    def write_npz(self, file: IO[bytes]) -> None:
        """The signals are copied one by one, as they need not fit in memory."""
        data, rows, classes = self.board.dataset, self.rows, np.array(self.board.task.classes)
        small: dict[str, Any] = {
            "names": data.names[rows],
            "labels": classes[self._codes()[rows]],
            "groups": data.groups[rows],
            "classes": classes,
            "sampling_rate": data.sampling_rate,
            "citation": self.dataset.citation,
            "synthetic": self.dataset.synthetic,
        }
        header = np.lib.format.header_data_from_array_1_0(data.signals)
        header |= {"shape": (len(rows), data.samples), "fortran_order": False}
        with ZipFile(file, "w") as archive:
            with archive.open("signals.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array_header_1_0(member, header)
                member.writelines(data.signals[row].tobytes() for row in rows)
            for name, value in small.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.save(member, value, allow_pickle=False)

    def folds(self) -> Table:
        return export.assignments(self.name("folds"), self.board)

    def template(self) -> Table:
        """The file to upload, with the predictions and scores left blank."""
        tests, classes = external.expected(self.board), self.board.task.classes
        blank = ["predicted", *(external.SCORE + name for name in classes)]
        keys = zip(tests.segment.tolist(), tests.repeat.tolist(), tests.fold.tolist(), strict=True)
        rows = ([*key, *[None] * len(blank)] for key in keys)
        return Table(self.name("predictions"), ["segment", "repeat", "fold", *blank], rows)

    def _codes(self) -> Ints:
        return self.board.task.encode(self.board.dataset.labels)

    def _signals(self) -> Iterator[list[Any]]:
        for row, name, label, group in self.listed():
            yield [name, label, group, *self.board.dataset.signals[row].tolist()]


def files_of(
    dataset: Dataset,
    task: str | None = None,
    protocol: str | None = None,
    seed: int = 0,
    train_on: Dataset | None = None,
) -> BoardFiles | RecordingFiles:
    """Of the board that these name, if a model from elsewhere can join it."""
    board = plan(dataset, task, protocol, seed, train_on)
    if isinstance(board, Board):
        return BoardFiles(dataset, board)
    check(board)
    return RecordingFiles(dataset, board, train_on)
