"""What a recording format provides, and the `Recording` that follows from it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from pathlib import PurePosixPath, PureWindowsPath

import numpy as np

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.readers.annotations.labels import Annotation
from analysis.readers.files.file import File
from analysis.readers.options import Options
from analysis.readers.recordings.edf import Recording, Stretch
from analysis.readers.recordings.edf_header import Channel, Header, distinct

BLOCK_VALUES = 2**19

_WORD = np.dtype("<i4")
_BITS = 23  # As many as a float32 has.
_COARSEST = 2.0**-4


@dataclass(frozen=True)
class Signals:
    """Channels at one rate, with no gap."""

    file: File
    """The one that names the recording."""
    names: Sequence[str]
    units: Sequence[str]
    rate: float
    blocks: Callable[[], Iterator[Array]]
    """One pass over the samples, as (samples, channels) blocks in ``units``."""
    annotations: Sequence[Annotation] = ()
    """They are looked at after the first pass, which may add to them."""
    parts: Sequence[File] = ()
    """The other files that it is made of."""
    notes: Sequence[str] = ()
    steps: Sequence[float] | None = None
    """Of each channel, if all its samples are whole multiples of one."""


class Folder:
    """The files of an import that lie side by side."""

    def __init__(self, files: Sequence[File]) -> None:
        self.files = files

    def find(self, name: str) -> File | None:
        """Case is ignored, as on the systems that write these formats."""
        alike = self._by_name.get(name.casefold(), [])
        return next((x for x in alike if x.path.name == name), alike[0] if alike else None)

    def part(self, header: File, suffix: str, named: str = "") -> File:
        """The file that a header names, or else the one that was renamed along with it."""
        name = PureWindowsPath(named.strip()).name
        if found := self.find(name) or self.find(header.path.stem + suffix):
            return found
        raise InputError(
            f"“{header.path}” needs its {suffix} file, which is not beside it in what was given. "
            "Give their folder, or a zip of it."
        )

    @cached_property
    def _by_name(self) -> dict[str, list[File]]:
        found: dict[str, list[File]] = {}
        for each in self.files:
            found.setdefault(each.path.name.casefold(), []).append(each)
        return found


@dataclass(frozen=True)
class Format:
    claims: Callable[[File, Folder], bool]
    """Whether the file is the one that a recording is opened by. Look at its name first."""
    read: Callable[[File, Folder, Options], Signals]


def suffix(file: File) -> str:
    return PurePosixPath(file.path.name.lower()).suffix


class Decoded(Recording):
    """Signals as data records of one 32-bit sample a channel. Making one passes over them once."""

    def __init__(self, signals: Signals) -> None:
        self.file, self._signals, self.intact = signals.file, signals, True
        self.parts, self.notes = signals.parts, signals.notes
        if not 0 < signals.rate <= 1e6:
            raise self._fault("its sampling rate is not valid.")
        self.records, peaks = 0, np.zeros(len(signals.names))
        for block in signals.blocks():
            self.records += len(block)
            peaks = np.maximum(peaks, np.abs(block).max(axis=0))
        if not self.records:
            raise self._fault("it holds no samples.")
        fitting = np.minimum(np.ldexp(1.0, np.frexp(peaks)[1] - _BITS), _COARSEST)
        self._steps = fitting if signals.steps is None else np.array(signals.steps)
        self._usable = peaks < np.abs(self._steps) * np.iinfo(_WORD).max
        rate, size = Fraction(signals.rate).limit_denominator(10_000), _WORD.itemsize
        self.channels = [
            Channel(
                name,
                rate,
                signals.units[i],
                (float(self._steps[i]), 0.0) if self._usable[i] else None,
                range(i * size, (i + 1) * size),
            )
            for i, name in enumerate(distinct(signals.names))
        ]
        if unusable := [each.name for each in self.channels if not each.calibration]:
            self.notes = [
                *self.notes,
                f"“{self.file.path}” has missing or impossible samples in {', '.join(unusable)}.",
            ]
        width = size * len(self.channels)
        self.header = Header(0, size, width, 1 / rate, self.records, False, self.channels, [])

    @property
    def annotations(self) -> list[Annotation]:
        return list(self._signals.annotations)

    def read(self, channel: Channel) -> Iterator[tuple[Stretch, Iterator[Array]]]:
        if channel.calibration is None:
            raise self._fault(f"channel “{channel.name}” has missing or impossible samples.")
        column = channel.span.start // _WORD.itemsize
        yield self.stretches[0], (block[:, column] for block in self._signals.blocks())

    def data_records(self) -> Iterator[Iterator[Array]]:
        counts = (np.where(self._usable, x / self._steps, 0) for x in self._signals.blocks())
        yield (np.rint(each).astype(_WORD, order="C").view(np.uint8) for each in counts)

    def _integers(self, block: Array) -> Array:
        return block.view(_WORD).ravel()
