"""From the integers that a recorder stored to a montage's channels in µV."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from analysis.arrays import Array
from analysis.data.montages import Terms


@dataclass(frozen=True)
class Mixing:
    """A montage is applied on reading: its channels would need more bits than its signals do."""

    scales: tuple[tuple[float, float], ...]
    """Each signal's gain and offset."""
    terms: tuple[Terms, ...]
    """Of each channel."""
    average: bool = False
    """Whether the channels' mean is taken from each."""

    @classmethod
    def unchanged(cls, channels: int) -> Self:
        return cls(((1.0, 0.0),) * channels, tuple(((i, 1),) for i in range(channels)))

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        terms = tuple(tuple(map(tuple, each)) for each in data["terms"])
        return cls(tuple(map(tuple, data["scales"])), terms, data["average"])

    def needs(self, channels: Sequence[int]) -> list[int]:
        terms = self.terms if self.average else [self.terms[i] for i in channels]
        return sorted({signal for each in terms for signal, _ in each})

    def __call__(self, signals: Mapping[int, Array], count: int, channels: Sequence[int]) -> Array:
        """(channels, count) as float32, from the signals that they need."""
        mixed = np.empty((len(channels), count), np.float32)
        mean: Array | float = 0.0
        if self.average:
            every = tuple(term for each in self.terms for term in each)
            mean = self._sum(every, signals) / len(self.terms)
        for row, channel in zip(mixed, channels, strict=True):
            row[:] = self._sum(self.terms[channel], signals) - mean
        return mixed

    def _sum(self, terms: Terms, signals: Mapping[int, Array]) -> Array | float:
        # Integers are summed before they are scaled, so that equal differences stay equal.
        by_gain: dict[float, Array | float] = defaultdict(float)
        total: Array | float = sum(sign * self.scales[signal][1] for signal, sign in terms)
        for signal, sign in terms:
            by_gain[self.scales[signal][0]] += float(sign) * signals[signal]
        for gain, whole in by_gain.items():
            total = total + gain * whole
        return total
