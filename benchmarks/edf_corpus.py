"""Synthetic EDF files of any length, made as they are read.

A subject's background is a few pages of `synthetic_corpus`, over and over in a random order, so
only a run's cost means anything, and not its scores.
"""

import io
import re
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path, PurePosixPath

import numpy as np

from analysis.arrays import Array
from analysis.data.corpus import Interval
from analysis.data.synthetic_corpus import CHANNELS, PAGE_SECONDS, Signals
from analysis.readers.annotations.chbmit import parse_summary
from analysis.readers.files.file import File
from analysis.readers.recordings.names import named_subject
from benchmarks.harness import shared

RATE, HOUR, POOL = 256, 3600, 12
RECORD_BYTES = 2 * len(CHANNELS) * RATE


@dataclass(frozen=True)
class Planned:
    subject: int
    seconds: int = HOUR
    seizures: tuple[Interval, ...] = ()


def hourly(subjects: int, hours: int) -> list[Planned]:
    """Each subject has so many recordings of an hour, with a seizure in every third."""
    onsets = np.random.default_rng(0).integers(100, 3400, (subjects, hours)).tolist()
    return [
        Planned(subject, HOUR, () if hour % 3 else ((onset, onset + 60),))
        for subject, own in enumerate(onsets)
        for hour, onset in enumerate(own)
    ]


def chbmit() -> list[Planned]:
    """CHB-MIT's subjects, lengths and seizures. One that has no clock times lasts an hour."""
    folder, seizures, seconds = shared("data/chbmit-metadata"), {}, {}
    clock = r"\s+File \w+ Time: (\d+):(\d+):(\d+)"
    for path in folder.glob("*/*-summary.txt"):
        seizures |= parse_summary(text := path.read_text(), path.name)
        for name, *times in re.findall(rf"File Name: (\S+){clock}{clock}", text):
            start, end = np.array(times, int).reshape(2, 3) @ [HOUR, 60, 1]
            seconds[name] = int(end - start) % (24 * HOUR)
    paths = list(map(PurePosixPath, (folder / "RECORDS").read_text().split()))
    subjects = sorted(set(map(named_subject, paths)))
    return [
        Planned(
            subjects.index(named_subject(path)),
            seconds.get(path.name, HOUR),
            tuple((x.onset, x.onset + x.duration) for x in seizures.get(path.name, ())),
        )
        for path in paths
    ]


def files(plan: Sequence[Planned]) -> Iterator[File]:
    """A BIDS folder that lies on no disk."""
    for number, each in enumerate(plan):
        subject = f"sub-synthetic{each.subject + 1:02}"
        stem, pages = f"{subject}/{subject}_run-{number + 1:03}", _pages(each, number)
        header = _header(each.seconds)
        size = len(header) + each.seconds * RECORD_BYTES
        stream = partial(_Stream, header, pages, size)
        yield File(PurePosixPath(f"{stem}_eeg.edf"), (subject,), size, stream)
        rows = [f"{onset}\t{end - onset}\tsz" for onset, end in each.seizures] or ["0\t1\tbckg"]
        events = "\n".join(["onset\tduration\teventType", *rows]).encode()
        path = PurePosixPath(f"{stem}_events.tsv")
        yield File(path, (subject,), len(events), partial(io.BytesIO, events))


def write(plan: Sequence[Planned], folder: Path) -> Path:
    for each in files(plan):
        (path := folder / each.path).parent.mkdir(parents=True, exist_ok=True)
        with each.open() as source, path.open("wb") as target:
            shutil.copyfileobj(source, target, 2**22)
    return folder


def _pages(planned: Planned, number: int) -> list[Array]:
    drawn = np.random.default_rng(number).integers(POOL, size=-(-planned.seconds // PAGE_SECONDS))
    pages = [_page(planned.subject, (), each) for each in drawn.tolist()]
    for onset, end in planned.seizures:
        for page in range(int(onset // PAGE_SECONDS), int((end - 1) // PAGE_SECONDS) + 1):
            pages[page] = _page(planned.subject, planned.seizures, page)
    pages[0] = pages[0].copy()
    pages[0][0, 0, 0] = number  # No two recordings have one digest.
    return pages


@cache
def _page(subject: int, seizures: tuple[Interval, ...], number: int) -> Array:
    """(records, channels, samples), in tenths of a µV."""
    signals, size = Signals((0, subject, 0), len(CHANNELS), RATE, seizures), PAGE_SECONDS * RATE
    tenths = np.rint(10 * signals(number * size, (number + 1) * size)).astype("<i2")
    return tenths.reshape(len(CHANNELS), PAGE_SECONDS, RATE).swapaxes(0, 1).copy()


def _header(seconds: int) -> bytes:
    count = len(CHANNELS)
    fields = [(0, 8), ("X X X X", 80), ("Synthetic", 80), ("01.01.00", 8), ("00.00.00", 8)]
    fields += [(256 * (count + 1), 8), ("", 44), (seconds, 8), (1, 8), (count, 4)]
    fields += [(name, 16) for name in CHANNELS]
    scale = [(limit, 8) for limit in (-3276.8, 3276.7, -32768, 32767)]
    for field in [("", 80), ("uV", 8), *scale, ("", 80), (RATE, 8), ("", 32)]:
        fields += [field] * count
    return "".join(str(value).ljust(width) for value, width in fields).encode()


class _Stream(io.BufferedIOBase):
    def __init__(self, header: bytes, pages: list[Array], size: int) -> None:
        self._header, self._pages, self._size, self._at = header, pages, size, 0

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._at = offset + (0, self._at, self._size)[whence]
        return self._at

    def read(self, size: int | None = -1) -> bytes:
        end = self._size if size is None or size < 0 else min(self._size, self._at + size)
        parts = [self._header[self._at : end]]
        self._at += len(parts[0])
        while self._at < end:
            page, first = divmod(self._at - len(self._header), PAGE_SECONDS * RECORD_BYTES)
            parts.append(self._pages[page].data.cast("B")[first : first + end - self._at])
            self._at += len(parts[-1])
        return b"".join(parts)
