"""From the integers that a recorder stored to a montage's channels in µV."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from analysis.arrays import Array
from analysis.components.compiled import njit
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
        mean, total, whole = np.zeros((3, count))
        if self.average:
            self._sum(tuple(term for each in self.terms for term in each), signals, mean, whole)
            mean /= len(self.terms)
        for row, channel in zip(mixed, channels, strict=True):
            if len(terms := self.terms[channel]) == 1 and not self.average:
                [(signal, sign)] = terms
                gain, offset = self.scales[signal]
                _scale(row, float(sign * gain), float(sign * offset), signals[signal])
                continue
            self._sum(terms, signals, total, whole)
            row[:] = total - mean if self.average else total
        return mixed

    def _sum(self, terms: Terms, signals: Mapping[int, Array], total: Array, whole: Array) -> None:
        """Into ``total``. Integers are summed before scaling, so equal differences stay equal."""
        total.fill(sum(sign * self.scales[signal][1] for signal, sign in terms))
        for gain in dict.fromkeys(self.scales[signal][0] for signal, _ in terms):
            whole.fill(0)
            for signal, sign in terms:
                if self.scales[signal][0] == gain:
                    _add(whole, float(sign), signals[signal])
            _add(total, float(gain), whole)


@njit(cache=True, nogil=True)
def _scale(scaled: Array, gain: float, offset: float, values: Array) -> None:
    for i in range(len(scaled)):
        scaled[i] = offset + gain * values[i]


@njit(cache=True, nogil=True)
def _add(total: Array, factor: float, values: Array) -> None:
    for i in range(len(total)):
        total[i] += factor * values[i]
