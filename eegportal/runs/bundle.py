"""A run as one zip of plain files, from which it can be repeated with no server."""

import io
import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Self
from zipfile import BadZipFile, ZipFile

import numpy as np
from django.template.loader import render_to_string
from pydantic import BaseModel, ValidationError

from analysis.components import refusals
from analysis.data.dataset import Dataset
from analysis.errors import InputError
from analysis.evaluation.experiment import Board
from analysis.evaluation.predictions import Predictions
from analysis.methods.method import Method
from eegportal.datasets import npz
from eegportal.runs import export
from eegportal.runs.models import Run
from eegportal.runs.replay import board_of, require_method

SCORE_TOLERANCE = 1e-6
"""Scores may differ by rounding between processors. Predicted classes may not differ at all."""


class BoardFile(BaseModel):
    dataset_name: str
    dataset_digest: str
    synthetic: bool
    citation: str
    task: str
    classes: list[str]
    protocol: str
    seed: int
    code: str | None = None
    """The fingerprint of the code that made the run, if it recorded one."""


def write(run: Run, file: IO[bytes]) -> None:
    require_method(run)
    board = BoardFile(
        dataset_name=run.dataset.name,
        dataset_digest=run.dataset.digest,
        synthetic=run.dataset.synthetic,
        citation=run.dataset.citation,
        task=run.task,
        classes=run.classes,
        protocol=run.protocol,
        seed=run.seed,
        code=run.report.get("code"),
    )
    with ZipFile(file, "w") as archive:
        archive.writestr("README.txt", render_to_string("runs/bundle.txt", {"run": run}))
        archive.writestr("board.json", board.model_dump_json(indent=2))
        archive.writestr("method.json", json.dumps(run.definition, indent=2))
        archive.writestr("versions.json", json.dumps(run.report["versions"], indent=2))
        archive.writestr("folds.csv", export.assignments("folds", board_of(run)).csv())
        archive.writestr("predictions.csv", export.predictions_table(run).csv())
        with archive.open("predictions.npz", "w", force_zip64=True) as member:
            run.predictions.save(member)
        with archive.open("data.npz", "w", force_zip64=True) as member:
            member.writelines(npz.chunks(run.dataset.load()))


@contextmanager
def opened(path: Path) -> Iterator[ZipFile]:
    """Whatever goes wrong in reading it becomes an `InputError`."""
    try:
        with ZipFile(path) as archive:
            yield archive
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}.") from error
    except ValidationError as error:
        first = error.errors()[0]
        cause = refusals.sentences([{**first, "loc": (error.title, *first["loc"])}])
        raise InputError(f"{path} cannot be repeated. {cause}") from error
    except (BadZipFile, EOFError, KeyError, TypeError, ValueError, zlib.error) as error:
        raise InputError(f"{path} is not a whole run bundle: {error}") from error


@dataclass(frozen=True)
class Bundle:
    described: BoardFile
    data: Dataset
    method: Method
    predictions: Predictions
    versions: dict[str, str]

    @classmethod
    def read(cls, path: Path) -> Self:
        with opened(path) as archive:
            with archive.open("data.npz") as member, np.load(member) as stored:
                data = Dataset.of(
                    stored["signals"],
                    stored["labels"],
                    stored["names"],
                    sampling_rate=float(stored["sampling_rate"]),
                    subjects=stored["subjects"],
                    recordings=stored["recordings"],
                )
            bundle = cls(
                BoardFile.model_validate_json(archive.read("board.json")),
                data,
                Method.model_validate_json(archive.read("method.json")),
                Predictions.load(io.BytesIO(archive.read("predictions.npz"))),
                dict(json.loads(archive.read("versions.json"))),
            )
        if data.digest != bundle.described.dataset_digest:
            raise InputError(f"The data in {path} are not those that the run was made from.")
        return bundle

    def board(self) -> Board:
        described = self.described
        return Board.plan(self.data, described.task, described.protocol, described.seed)


class Agreement(BaseModel):
    same: bool
    predictions: int
    same_folds: bool
    different_classes: int | None = None
    largest_score_difference: float | None = None

    @classmethod
    def of(cls, then: Predictions, now: Predictions) -> Self:
        if then.scores.shape != now.scores.shape or not all(
            np.array_equal(getattr(then, name), getattr(now, name))
            for name in ("segment", "repeat", "fold", "true")
        ):
            return cls(same=False, predictions=len(then), same_folds=False)
        different = int((then.predicted != now.predicted).sum())
        largest = float(np.abs(then.scores - now.scores).max())
        return cls(
            same=different == 0 and largest <= SCORE_TOLERANCE,
            predictions=len(then),
            same_folds=True,
            different_classes=different,
            largest_score_difference=largest,
        )

    def __str__(self) -> str:
        if not self.same_folds:
            return "The predictions differ: other segments were tested in the folds."
        return (
            f"The predictions {'are the same' if self.same else 'differ'}: "
            f"{self.different_classes} of {self.predictions} classes changed, and scores by at "
            f"most {self.largest_score_difference:.3g}."
        )
