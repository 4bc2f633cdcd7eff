"""Channels on disk, each with a pyramid of minima and maxima for drawing any part of it.

The file is little-endian float32: the samples, then a (minimum, maximum) pair for every `FACTOR`
samples, then one for every `FACTOR` of those pairs, and so on. A montage's channels, which are
equally long, follow one another in that form. The file holds nothing else.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise
from pathlib import Path
from typing import IO

import numpy as np

from analysis.arrays import Array, Floats
from analysis.data.corpus import Stretches
from analysis.errors import InputError
from analysis.readers.corpus import Prepared
from analysis.readers.recordings import matching
from analysis.readers.recordings.edf import Recording
from analysis.readers.recordings.edf_header import Channel

FACTOR = 16
BLOCK = FACTOR * 2**15
SAMPLE = np.dtype("<f4")


def stretches_of(recording: Recording, channel: Channel) -> Stretches:
    return [(each.onset, recording.length(channel, each)) for each in recording.stretches]


def write_signal(recording: Recording, channel: Channel, file: IO[bytes]) -> None:
    """Fill an empty file, which must be open for reading too."""
    for _, blocks in matching.read(recording, channel):
        for block in blocks:
            if np.abs(block).max() > np.finfo(SAMPLE).max:
                raise InputError(f"Channel “{channel.name}” has an impossible range.", "channel")
            file.write(block.astype(SAMPLE).tobytes())
    _write_pyramid(file, _levels(file.tell() // SAMPLE.itemsize))


def write_montage(recording: Prepared, file: IO[bytes]) -> None:
    """As `write_signal`, for all channels in one pass."""
    samples, done = sum(count for _, count in recording.stretches), 0
    layouts = [_levels(samples, index) for index in range(len(recording.channels))]
    for _, blocks in recording.read():
        for block in blocks:
            for levels, row in zip(layouts, block, strict=True):
                _write(file, levels[0][0] + done, row)
            done += block.shape[1]
    for levels in layouts:
        _write_pyramid(file, levels)


def _write_pyramid(file: IO[bytes], levels: list[tuple[int, int, int]]) -> None:
    for (offset, rows, width), (above, _, _) in pairwise(levels):
        for first in range(0, rows, BLOCK):
            block = _read(file, offset, width, first, min(first + BLOCK, rows))
            pairs = _extremes(block, np.arange(0, len(block), FACTOR))
            _write(file, above + 2 * first // FACTOR, pairs)


@dataclass(frozen=True)
class Signal:
    path: Path
    rate: Fraction
    """Hz."""
    stretches: Stretches
    index: int = 0
    """Which of the file's channels it is."""

    def samples(self, first: int, end: int) -> Array:
        """They are numbered through all stretches."""
        with self.path.open("rb") as file:
            return _read(file, _levels(self._ends[-1], self.index)[0][0], 1, first, end)[:, 0]

    def read(self) -> Iterator[tuple[float, Iterator[Floats]]]:
        """Each stretch's onset, and its samples in blocks."""
        for (onset, count), end in zip(self.stretches, self._ends, strict=True):
            yield onset, self._blocks(end - count, end)

    def outline(self, start: float, end: float, columns: int) -> Floats:
        """(points, 3): time, minimum and maximum. The cost follows ``columns``, not the span.

        Where there are few samples, they are the points. A gap is a point whose values are NaN.
        """
        onsets, counts = np.array(self.stretches).T
        ends, rate = np.array(self._ends), float(self.rate)
        times = np.linspace(start, end, columns + 1)
        within = np.maximum(np.searchsorted(onsets, times, "right") - 1, 0)
        passed = np.clip(np.ceil((times - onsets[within]) * rate), 0, counts[within])
        edges = (ends[within] - counts[within] + passed).astype(np.intp)
        with self.path.open("rb") as file:
            if edges[-1] - edges[0] <= 2 * columns:
                index = np.arange(edges[0], edges[-1])
                within = np.searchsorted(ends, index, "right")
                times = onsets[within] + (index - ends[within] + counts[within]) / rate
                values = self.samples(edges[0], edges[-1])
                points = np.column_stack([times, values, values])
                gaps = np.flatnonzero(np.diff(within)) + 1
                return np.insert(points, gaps, points[gaps] * [1, np.nan, np.nan], axis=0)

            levels = _levels(ends[-1], self.index)
            depth = sum(FACTOR**i <= np.diff(edges).max() / 2 for i in range(1, len(levels)))
            (offset, _, width), size = levels[depth], FACTOR**depth
            filled = np.diff(edges) > 0
            firsts = edges[:-1][filled] // size
            block = _read(file, offset, width, firsts[0], -(-edges[-1] // size))
        points = np.full((columns, 3), np.nan)
        points[:, 0] = (times[:-1] + times[1:]) / 2
        # A pair that straddles two columns counts in both, so no peak is missing from its own.
        straddling = block[(edges[1:][filled] - 1) // size - firsts[0]]
        low, high = _extremes(block, firsts - firsts[0]).T
        points[filled, 1] = np.minimum(low, straddling[:, 0])
        points[filled, 2] = np.maximum(high, straddling[:, -1])
        return points

    @property
    def _ends(self) -> list[int]:
        return list(accumulate(count for _, count in self.stretches))

    def _blocks(self, first: int, end: int) -> Iterator[Floats]:
        for at in range(first, end, BLOCK):
            yield self.samples(at, min(at + BLOCK, end)).astype(float)


def _levels(samples: int, index: int = 0) -> list[tuple[int, int, int]]:
    """Each level's offset in values, its rows and its values a row."""
    levels = [(0, samples, 1)]
    while levels[-1][1] > FACTOR:
        offset, rows, width = levels[-1]
        levels.append((offset + rows * width, -(-rows // FACTOR), 2))
    size = sum(rows * width for _, rows, width in levels)
    return [(index * size + offset, rows, width) for offset, rows, width in levels]


def _write(file: IO[bytes], offset: int, values: Array) -> None:
    file.seek(offset * SAMPLE.itemsize)
    file.write(values.astype(SAMPLE).tobytes())


def _read(file: IO[bytes], offset: int, width: int, first: int, end: int) -> Array:
    file.seek((offset + first * width) * SAMPLE.itemsize)
    data = file.read((end - first) * width * SAMPLE.itemsize)
    return np.frombuffer(data, SAMPLE).reshape(-1, width)


def _extremes(rows: Array, firsts: Array) -> Array:
    low, high = np.minimum.reduceat(rows[:, 0], firsts), np.maximum.reduceat(rows[:, -1], firsts)
    return np.column_stack([low, high])
