"""A corpus as files, from which any stretch of any channel is read without the rest.

Each recording has a file of `sample_pages`. The index has all else, and each one's `Mixing`.
"""

import json
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any

from analysis.arrays import Array
from analysis.data import sample_pages
from analysis.data.corpus import Corpus, Preparation, Recording
from analysis.data.mixing import Mixing
from analysis.errors import InputError

FORMAT = 2
INDEX = "corpus.json"
"""It is written last, and names the other files."""

Writing = Callable[[str], AbstractContextManager[IO[bytes]]]
"""Opens the file of that name, to be written once from start to end."""
Reading = Callable[[str, int, int | None], bytes]
"""(name, offset, size or None for the rest) → those bytes."""


def file_names(recordings: int) -> list[str]:
    return [*map(_file_name, range(recordings)), INDEX]


@dataclass(frozen=True)
class Folder:
    """A `Reading` of the files in a folder."""

    path: Path

    def __call__(self, name: str, offset: int, size: int | None) -> bytes:
        with (self.path / name).open("rb") as file:
            file.seek(offset)
            return file.read(size)


class Writer:
    """For each recording in turn `samples` and `describe`, and then `finish`."""

    def __init__(self, writing: Writing) -> None:
        self._writing = writing
        self._listed: list[dict[str, Any]] = []
        self._mixings: dict[Mixing, int] = {}

    def samples(self, blocks: Iterable[Array], mixing: Mixing) -> None:
        """The (signals, samples) from which ``mixing`` makes the channels."""
        with self._writing(_file_name(len(self._listed))) as file:
            sizes_at = sample_pages.write(file, blocks)
        number = self._mixings.setdefault(mixing, len(self._mixings))
        self._listed.append({"sizes_at": sizes_at, "mixing": number})

    def describe(self, **fields: Any) -> None:
        """Those of a `Recording`, but for its samples."""
        self._listed[-1] |= fields

    def finish(self, preparation: Preparation) -> None:
        index = {
            "format": FORMAT,
            "preparation": asdict(preparation),
            "mixings": list(map(asdict, self._mixings)),
            "recordings": self._listed,
        }
        with self._writing(INDEX) as file:
            file.write(json.dumps(index, separators=(",", ":")).encode())


def save(
    corpus: Corpus, writing: Writing, on_progress: Callable[[float], None] = lambda done: None
) -> None:
    writer = Writer(writing)
    for i, each in enumerate(corpus.recordings):
        on_progress(i / len(corpus.recordings))
        if isinstance(each.samples, _Stored):
            writer.samples(each.samples.unmixed(), each.samples.mixing)
        else:
            blocks = (block.astype("f4") for _, blocks in each.read() for block in blocks)
            writer.samples(blocks, Mixing.unchanged(len(each.channels)))
        writer.describe(**{key: value for key, value in vars(each).items() if key != "samples"})
    writer.finish(corpus.preparation)


def load(reading: Reading) -> Corpus:
    index = json.loads(reading(INDEX, 0, None))
    if index.get("format") != FORMAT:
        raise InputError("These recordings were stored by another version. Upgrade to read them.")
    mixings = list(map(Mixing.from_json, index["mixings"]))
    recordings = []
    for i, each in enumerate(index["recordings"]):
        each["channels"] = tuple(each["channels"])
        for key in ("stretches", "seizures"):
            each[key] = list(map(tuple, each[key]))
        mixing, count = mixings[each.pop("mixing")], sum(count for _, count in each["stretches"])
        part = partial(reading, _file_name(i))
        pages = sample_pages.Pages(part, len(mixing.scales), count, each.pop("sizes_at"))
        recordings.append(Recording(**each, samples=_Stored(pages, mixing)))
    return Corpus(recordings, Preparation(**index["preparation"]))


def _file_name(recording: int) -> str:
    return f"{recording}.samples"


@dataclass(frozen=True)
class _Stored:
    pages: sample_pages.Pages
    mixing: Mixing

    def __call__(self, first: int, end: int, channels: Sequence[int] | None = None) -> Array:
        channels = range(len(self.mixing.terms)) if channels is None else channels
        first = min(max(first, 0), self.pages.samples)
        end = min(max(end, first), self.pages.samples)
        needed = self.mixing.needs(channels)
        signals = dict(zip(needed, self.pages.read(first, end, needed), strict=True))
        return self.mixing(signals, end - first, channels)

    def unmixed(self) -> Iterable[Array]:
        pages, step = self.pages, 8 * sample_pages.PAGE
        for first in range(0, pages.samples, step):
            block = pages.read(first, min(first + step, pages.samples), range(pages.signals))
            yield block if block.dtype.kind == "i" else block.astype("f4")
