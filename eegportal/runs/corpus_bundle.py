"""The bundle of a run on a corpus. Recordings too large to send are named by their digest."""

import io
import json
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self
from zipfile import ZipFile

import numpy as np
from django.template.loader import render_to_string
from pydantic import BaseModel, Field

from analysis.data import corpus_files
from analysis.data.corpus import Corpus
from analysis.detection import szcore
from analysis.detection.detections import SCORE, Detections
from analysis.methods.method import Method
from eegportal.datasets.models import Dataset, Import
from eegportal.jobs import storage
from eegportal.runs import streaming
from eegportal.runs.bundle import SCORE_TOLERANCE, opened
from eegportal.runs.models import Run
from eegportal.runs.replay import require_method

MOST_BYTES = 2 * 10**9
"""Larger recordings go in only if they are asked for."""
CHUNK_BYTES = 2**23
BOARD = "corpus-board.json"


class CorpusFile(BaseModel):
    name: str
    digest: str
    synthetic: bool
    citation: str
    recordings: int = Field(ge=1, le=1_000_000)
    options: dict[str, Any]
    """Those with which its files were read."""

    @classmethod
    def of(cls, dataset: Dataset) -> Self:
        options = Import.objects.filter(dataset=dataset).values_list("options", flat=True).first()
        return cls(
            name=dataset.name,
            digest=dataset.digest,
            synthetic=dataset.synthetic,
            citation=dataset.citation,
            recordings=dataset.contents["recordings"],
            options=options or {},
        )


class CorpusBoardFile(BaseModel):
    data: CorpusFile
    train_on: CorpusFile | None
    has_recordings: bool
    protocol: str
    seed: int
    code: str | None


def chunks(run: Run, with_recordings: bool | None = None) -> Iterator[bytes]:
    """The zip, made as it is sent. Whatever refuses it does so before the first chunk."""
    require_method(run)
    datasets = {"data": run.dataset} | ({"train_on": run.train_on} if run.train_on else {})
    sizes = {f.name: f.size for each in datasets.values() for f in storage.inventory(each.folder)}
    if with_recordings is None:
        with_recordings = sum(sizes.values()) <= MOST_BYTES
    board = CorpusBoardFile(
        data=CorpusFile.of(run.dataset),
        train_on=run.train_on and CorpusFile.of(run.train_on),
        has_recordings=with_recordings,
        protocol=run.protocol,
        seed=run.seed,
        code=run.report.get("code"),
    )
    events = szcore.event_files(run.detections(windows=False), run.dataset.corpus())
    texts = {
        "README.txt": render_to_string("runs/corpus_bundle.txt", {"run": run, "board": board}),
        BOARD: board.model_dump_json(indent=2),
        "method.json": json.dumps(run.definition, indent=2),
        "versions.json": json.dumps(run.report["versions"], indent=2),
        "folds.json": json.dumps(run.report["folds"], indent=2),
        **{f"events/{path}": text for path, text in events},
    }
    members = {name: iter([text.encode()]) for name, text in texts.items()}
    members["detections.npz"] = iter([storage.read_part(run.predictions_file)])
    for folder, dataset in datasets.items() if with_recordings else ():
        for name in dataset.file_names:
            members[f"{folder}/{Path(name).name}"] = _parts(name, sizes[name])
    return streaming.zipped(members)


def _parts(name: str, size: int) -> Iterator[bytes]:
    for offset in range(0, size, CHUNK_BYTES):
        yield storage.read_part(name, offset, min(CHUNK_BYTES, size - offset))


def is_of_a_corpus(path: Path) -> bool:
    with opened(path) as archive:
        return BOARD in archive.namelist()


@dataclass(frozen=True)
class CorpusBundle:
    path: Path
    described: CorpusBoardFile
    method: Method
    detections: Detections
    versions: dict[str, str]

    @classmethod
    def read(cls, path: Path) -> Self:
        with opened(path) as archive:
            return cls(
                path,
                CorpusBoardFile.model_validate_json(archive.read(BOARD)),
                Method.model_validate_json(archive.read("method.json")),
                Detections.load(io.BytesIO(archive.read("detections.npz"))),
                dict(json.loads(archive.read("versions.json"))),
            )

    def unpack(self, folder: str, scratch: Path) -> Corpus:
        """``data`` or ``train_on``. A zip's members cannot be read at random."""
        described: CorpusFile = getattr(self.described, folder)
        with opened(self.path) as archive:
            for name in corpus_files.file_names(described.recordings):
                _copy(archive, f"{folder}/{name}", scratch / name)
            return corpus_files.load(corpus_files.Folder(scratch))


def _copy(archive: ZipFile, member: str, target: Path) -> None:
    with archive.open(member) as source, target.open("wb") as file:
        shutil.copyfileobj(source, file)


class EventAgreement(BaseModel):
    same: bool
    recordings: int
    same_folds: bool
    different_recordings: int | None = None
    """Those whose events differ."""
    largest_score_difference: float | None = None

    @classmethod
    def of(cls, then: Detections, now: Detections) -> Self:
        count, (tested_then, tested_now) = len(then.recordings), map(_tested, (then, now))
        if tested_then != tested_now:
            return cls(same=False, recordings=count, same_folds=False)
        different, largest = 0, 0.0
        for name, old in then.recordings.items():
            new = now.recordings[name]
            times = [[(each.onset, each.end) for each in found.events] for found in (old, new)]
            different += times[0] != times[1]
            # A window with no score is as far as can be from one that has any.
            scores = [np.nan_to_num(found.windows[:, SCORE], nan=-1) for found in (old, new)]
            largest = max(largest, float(np.abs(scores[0] - scores[1]).max(initial=0)))
        return cls(
            same=different == 0 and largest <= SCORE_TOLERANCE,
            recordings=count,
            same_folds=True,
            different_recordings=different,
            largest_score_difference=largest,
        )

    def __str__(self) -> str:
        if not self.same_folds:
            return "The detections differ: other recordings or windows were tested."
        return (
            f"The detections {'are the same' if self.same else 'differ'}: events changed in "
            f"{self.different_recordings} of {self.recordings} recordings, and scores by at most "
            f"{self.largest_score_difference:.3g}."
        )


def _tested(detections: Detections) -> dict[str, object]:
    return {name: (each.tested, len(each.windows)) for name, each in detections.recordings.items()}
