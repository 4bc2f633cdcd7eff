"""One recording's signals in a file, compressed without loss in pieces that can be read alone.

A piece is `PAGE` samples of one signal: a byte for its kind, then the differences between its
samples, deflated. The file has each page's pieces in turn, and then all their sizes as uint32.
"""

import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import IO

import numpy as np

from analysis.arrays import Array
from analysis.errors import InputError

PAGE = 2**13
SKIPPED_BYTES = 2**16
"""So many unwanted bytes between two pieces cost less than a second request."""
READ_BYTES = 2**24

_SHORT, _LONG, _FLOAT = 0, 1, 2
_IN_TENTHS = 4


def write(file: IO[bytes], blocks: Iterable[Array]) -> int:
    """From (signals, samples) blocks of integers or float32. Returns where the sizes begin."""
    sizes: list[int] = []
    for page in pages(blocks):
        pieces = [_packed(row) for row in page]
        sizes += map(len, pieces)
        file.write(b"".join(pieces))
    file.write(np.array(sizes, "<u4").tobytes())
    return sum(sizes)


def pages(blocks: Iterable[Array]) -> Iterator[Array]:
    """The same samples, `PAGE` at a time."""
    held = None
    for block in blocks:
        held = np.concatenate([held, block], axis=1) if held is not None and held.size else block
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
        """(signals, end - first) as float64. ``signals`` ascend."""
        found = np.empty((len(signals), end - first))
        rows = {signal: row for row, signal in enumerate(signals)}
        numbers = range(first // PAGE, -(-end // PAGE) if end > first else 0)
        for piece, data in self._pieces([n * self.signals + s for n in numbers for s in signals]):
            number, signal = divmod(piece, self.signals)
            low, high = max(first, number * PAGE), min(end, (number + 1) * PAGE)
            values = _unpacked(data)[low - number * PAGE : high - number * PAGE]
            found[rows[signal], low - first : high - first] = values
        return found

    @cached_property
    def _offsets(self) -> Array:
        data = self.reading(self.sizes_at, None)
        if len(data) != 4 * self.signals * -(-self.samples // PAGE):
            raise _damaged()
        return np.concatenate([[0], np.cumsum(np.frombuffer(data, "<u4"), dtype=np.int64)])

    def _pieces(self, wanted: list[int]) -> Iterator[tuple[int, bytes]]:
        at = self._offsets
        requests: list[list[int]] = []
        for piece in wanted:
            if (
                not requests
                or at[piece] - at[requests[-1][-1] + 1] > SKIPPED_BYTES
                or at[piece] - at[requests[-1][0]] > READ_BYTES
            ):
                requests.append([])
            requests[-1].append(piece)
        for pieces in requests:
            start = int(at[pieces[0]])
            data = self.reading(start, int(at[pieces[-1] + 1]) - start)
            for piece in pieces:
                yield piece, data[at[piece] - start : at[piece + 1] - start]


def _packed(values: Array) -> bytes:
    kind = _SHORT
    if values.dtype.kind == "f":
        tenths = np.rint(values.astype(np.float64) * 10)
        if np.abs(tenths).max() < 2**31 and ((tenths / 10).astype(np.float32) == values).all():
            kind, values = _IN_TENTHS, tenths
        else:
            kind, values = _FLOAT, values.astype("<f4").view("<i4")
    if kind != _FLOAT and not -(2**15) <= values.min() <= values.max() < 2**15:
        kind |= _LONG
    width = _width(kind)
    whole = values.astype(f"<i{width}")
    steps = whole.copy()
    steps[1:] -= whole[:-1]  # An overflow wraps, and wraps back in the sum.
    # With the sign in the lowest bit, small steps have zeros for high bytes, which go together.
    folded = ((steps << 1) ^ (steps >> (8 * width - 1))).astype(f"<i{width}", copy=False)
    deflater = zlib.compressobj(1, memLevel=6, strategy=zlib.Z_RLE)
    parts = [bytes([kind])]
    for plane in folded.view(np.uint8).reshape(-1, width).T:
        parts += [deflater.compress(plane.tobytes()), deflater.flush(zlib.Z_BLOCK)]
    return b"".join([*parts, deflater.flush()])


def _unpacked(piece: bytes) -> Array:
    try:
        data = zlib.decompress(piece[1:])
    except zlib.error as error:
        raise _damaged() from error
    kind, width = piece[0], _width(piece[0])
    planes = np.frombuffer(data, np.uint8).reshape(width, -1)
    folded = planes[0].astype(f"u{width}")
    for place in range(1, width):
        folded |= planes[place].astype(folded.dtype) << 8 * place
    whole = np.cumsum((folded >> 1) ^ -(folded & 1), dtype=folded.dtype).view(f"i{width}")
    if kind == _FLOAT:
        return whole.view(np.float32)
    return whole / 10 if kind & _IN_TENTHS else whole


def _width(kind: int) -> int:
    return 4 if kind & (_LONG | _FLOAT) else 2


def _damaged() -> InputError:
    return InputError("A recording's stored samples are damaged. Import it again, or restore it.")
