"""Whole multi-channel recordings with their seizure times: what detectors are tested on."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Literal

from analysis.arrays import Array
from analysis.data.dataset import natural_key

Interval = tuple[float, float]
"""Onset and end, in seconds after a recording's first sample."""

Stretches = list[tuple[float, int]]
"""The onset in seconds and the number of samples of each part without a gap."""

Samples = Callable[[int, int, Sequence[int] | None], Array]
"""(first, end, channels or None for all) → (channels, end - first) in µV. Samples are numbered
through all stretches, and only those that are asked for are loaded."""

Montage = Literal["bipolar", "average", "as-recorded"]

BLOCK = 2**16


@dataclass(frozen=True)
class Preparation:
    """What was done to the signals on import, and must be done to any that a model is to scan."""

    montage: Montage = "as-recorded"
    highpass: float | None = None
    lowpass: float | None = None
    notch: float | None = None


@dataclass(frozen=True, eq=False)
class Recording:
    name: str
    """Unique within its corpus."""
    subject: str
    channels: tuple[str, ...]
    """In montage order."""
    sampling_rate: float
    stretches: Stretches
    seizures: list[Interval]
    """In order, apart, and within the recording."""
    digest: str
    """SHA-256 of all that features depend on: samples, channels, rate and stretches."""
    origin: str
    """The same for every import of one source, whatever its montage, filters or name."""
    samples: Samples

    @property
    def seconds(self) -> float:
        """From the first sample to the end, gaps included."""
        onset, count = self.stretches[-1]
        return onset + count / self.sampling_rate

    def recorded(self, start: float = 0, end: float = float("inf")) -> float:
        """The seconds between two times that lie in no gap."""
        return sum(
            max(0, min(end, onset + count / self.sampling_rate) - max(start, onset))
            for onset, count in self.stretches
        )

    def read(self) -> Iterator[tuple[float, Iterator[Array]]]:
        """Each stretch's onset, and its (channels, samples) in blocks."""
        ends = accumulate(count for _, count in self.stretches)
        for (onset, count), end in zip(self.stretches, ends, strict=True):
            yield onset, self._blocks(end - count, end)

    def _blocks(self, first: int, end: int) -> Iterator[Array]:
        return (self.samples(at, min(at + BLOCK, end), None) for at in range(first, end, BLOCK))


@dataclass(frozen=True, eq=False)
class Corpus:
    recordings: Sequence[Recording]
    """All at one rate. A subject's are in the order in which they were made."""
    preparation: Preparation = Preparation()

    @property
    def sampling_rate(self) -> float:
        return self.recordings[0].sampling_rate

    @cached_property
    def subjects(self) -> dict[str, list[Recording]]:
        """In reading order."""
        found = defaultdict(list)
        for each in self.recordings:
            found[each.subject].append(each)
        return {name: found[name] for name in sorted(found, key=natural_key)}

    @cached_property
    def by_name(self) -> dict[str, Recording]:
        return {each.name: each for each in self.recordings}

    @cached_property
    def channels(self) -> list[str]:
        """Those that any recording has."""
        return list(dict.fromkeys(name for each in self.recordings for name in each.channels))

    @property
    def hours(self) -> float:
        return sum(each.recorded() for each in self.recordings) / 3600

    @cached_property
    def digest(self) -> str:
        """SHA-256 over samples, subjects and seizure times; not over containers or file names."""
        content = [
            [subject, each.digest, [[round(float(time), 3) for time in s] for s in each.seizures]]
            for subject, recordings in self.subjects.items()
            for each in recordings
        ]
        return hashlib.sha256(json.dumps(sorted(content)).encode()).hexdigest()
