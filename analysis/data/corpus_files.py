"""A corpus as files, from which any stretch of any channel is read without the rest."""

import json
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass
from typing import IO

import numpy as np

from analysis.arrays import Array
from analysis.data.corpus import Corpus, Preparation, Recording

INDEX = "corpus.json"
"""It is written last, and names the other files."""

Writing = Callable[[str], AbstractContextManager[IO[bytes]]]
"""Opens the file of that name, to be written once from start to end."""
Reading = Callable[[str, int, int | None], bytes]
"""(name, offset, size or None for the rest) → those bytes."""


def file_names(recordings: int) -> list[str]:
    return [*(f"{i}.samples" for i in range(recordings)), INDEX]


def save(
    corpus: Corpus, writing: Writing, on_progress: Callable[[float], None] = lambda done: None
) -> None:
    listed = []
    for i, (each, name) in enumerate(
        zip(corpus.recordings, file_names(len(corpus.recordings)), strict=False)
    ):
        on_progress(i / len(corpus.recordings))
        with writing(name) as file:
            for _, blocks in each.read():
                file.writelines(block.T.astype("<f4").tobytes() for block in blocks)
        listed.append({key: value for key, value in vars(each).items() if key != "samples"})
    with writing(INDEX) as file:
        index = {"preparation": asdict(corpus.preparation), "recordings": listed}
        file.write(json.dumps(index).encode())


def load(reading: Reading) -> Corpus:
    index = json.loads(reading(INDEX, 0, None))
    recordings = []
    for each, name in zip(index["recordings"], file_names(len(index["recordings"])), strict=False):
        each["channels"] = tuple(each["channels"])
        for key in ("stretches", "seizures"):
            each[key] = list(map(tuple, each[key]))
        recordings.append(Recording(**each, samples=_Stored(reading, name, len(each["channels"]))))
    return Corpus(recordings, Preparation(**index["preparation"]))


@dataclass(frozen=True)
class _Stored:
    reading: Reading
    name: str
    channels: int

    def __call__(self, first: int, end: int, channels: Sequence[int] | None = None) -> Array:
        data = self.reading(self.name, 4 * self.channels * first, 4 * self.channels * (end - first))
        samples = np.frombuffer(data, "<f4").reshape(-1, self.channels).T
        return samples if channels is None else samples[list(channels)]
