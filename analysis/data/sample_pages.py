"""One recording's signals in a file, compressed without loss in pieces that can be read alone.

A piece is `PAGE` samples of one signal, as uint32: a checksum, the samples' kind, and their
`packing`. The file has each page's pieces in turn, and then all their sizes in bytes.
"""

import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import IO

import numpy as np

from analysis.arrays import Array
from analysis.data import packing
from analysis.errors import InputError

PAGE = 2**13
SKIPPED_BYTES = 2**16
"""So many unwanted bytes between two pieces cost less than a second request."""
READ_BYTES = 2**24

_WHOLE, _TENTHS, _FLOAT = range(3)


def write(file: IO[bytes], blocks: Iterable[Array]) -> int:
    """From (signals, samples) blocks of integers or float32. Returns where the sizes begin."""
    sizes: list[int] = []
    for page in pages(blocks):
        pieces = [_packed(row, number) for number, row in enumerate(page, len(sizes))]
        sizes += map(len, pieces)
        file.write(b"".join(pieces))
    file.write(np.array(sizes, "<u4").tobytes())
    return sum(sizes)


def pages(blocks: Iterable[Array]) -> Iterator[Array]:
    """The same samples, `PAGE` at a time."""
    held = None
    for block in blocks:
        if held is not None and held.size:
            lacking = PAGE - held.shape[1]
            held, block = np.concatenate([held, block[:, :lacking]], axis=1), block[:, lacking:]
            if held.shape[1] < PAGE:
                continue
            yield held
        held = block
        while held.shape[1] >= PAGE:
            yield held[:, :PAGE]
            held = held[:, PAGE:]
    if held is not None and held.shape[1]:
        yield held


@dataclass(frozen=True)
class Pages:
    reading: Callable[[int, int | None], bytes]
    """(offset, size or None for the rest) → those bytes of the file."""
    signals: int
    samples: int
    sizes_at: int

    def read(self, first: int, end: int, signals: Sequence[int]) -> Array:
        """(signals, end - first), as int32 if all are whole or else float64. ``signals`` ascend."""
        numbers = range(first // PAGE, -(-end // PAGE) if end > first else 0)
        start = numbers.start * PAGE
        found = np.empty((len(signals), min(len(numbers) * PAGE, self.samples - start)), np.int32)
        rows, fractions = {signal: row for row, signal in enumerate(signals)}, []
        for piece, words in self._pieces([n * self.signals + s for n in numbers for s in signals]):
            number, signal = divmod(piece, self.signals)
            place = rows[signal], slice(number * PAGE - start, (number + 1) * PAGE - start)
            if (kind := _unpack(words, piece, found[place])) != _WHOLE:
                whole = found[place]
                fractions.append((place, whole / 10 if kind == _TENTHS else whole.view(np.float32)))
        values = found.astype(float) if fractions else found
        for place, part in fractions:
            values[place] = part
        return values[:, first - start : end - start]

    @cached_property
    def _offsets(self) -> Array:
        data = self.reading(self.sizes_at, None)
        if len(data) != 4 * self.signals * -(-self.samples // PAGE):
            raise _damaged()
        sizes = np.frombuffer(data, "<u4")
        if sizes.sum() != self.sizes_at or (sizes % 4).any():
            raise _damaged()
        return np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])

    def _pieces(self, wanted: list[int]) -> Iterator[tuple[int, Array]]:
        numbers = np.array(wanted, np.intp)
        starts, ends = self._offsets[numbers].tolist(), self._offsets[numbers + 1].tolist()
        requests: list[list[tuple[int, int, int]]] = []
        for piece, start, end in zip(wanted, starts, ends, strict=True):
            if (
                not requests
                or start - requests[-1][-1][2] > SKIPPED_BYTES
                or start - requests[-1][0][1] > READ_BYTES
            ):
                requests.append([])
            requests[-1].append((piece, start, end))
        for pieces in requests:
            first, size = pieces[0][1], pieces[-1][2] - pieces[0][1]
            if len(data := self.reading(first, size)) != size:
                raise _damaged()
            words = np.frombuffer(data, "<u4")
            for piece, start, end in pieces:
                yield piece, words[(start - first) // 4 : (end - first) // 4]


def _packed(values: Array, number: int) -> bytes:
    kind = _WHOLE
    if values.dtype.kind == "f":
        tenths = np.rint(values.astype(np.float64) * 10)
        if np.abs(tenths).max() < 2**31 and ((tenths / 10).astype(np.float32) == values).all():
            kind, values = _TENTHS, tenths
        else:
            kind, values = _FLOAT, values.astype(np.float32).view(np.int32)
    words = packing.pack(values.astype(np.int32)).astype("<u4", copy=False)
    content = kind.to_bytes(4, "little") + words.tobytes()
    # Starting from the piece's number, the checksum also tells one that is out of place.
    return zlib.crc32(content, number).to_bytes(4, "little") + content


def _unpack(words: Array, number: int, values: Array) -> int:
    """Fills ``values``, and returns their kind."""
    intact = len(words) > 2 and zlib.crc32(words[1:].data, number) == words[0]
    if not (intact and packing.unpack(words[2:], values)):
        raise _damaged()
    return int(words[1])


def _damaged() -> InputError:
    return InputError("A recording's stored samples are damaged. Import it again, or restore it.")
