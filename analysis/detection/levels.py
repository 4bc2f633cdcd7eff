"""Whether a recording's amplitude and offset are like those that a method was trained on."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from analysis.arrays import Floats

AMPLITUDE_FACTOR = 2


def levels(windows: Floats) -> Floats:
    """(windows, 2): each one's mean and standard deviation."""
    return np.column_stack([windows.mean(axis=1), windows.std(axis=1)])


@dataclass(frozen=True)
class Level:
    offset: float
    amplitude: float

    @classmethod
    def typical(cls, batches: Iterable[Floats]) -> Self:
        """The medians over batches of `levels`."""
        return cls(*np.median(np.concatenate(list(batches)), axis=0).tolist())

    def unlike(self, trained: "Level") -> Iterator[str]:
        """Warnings."""
        allowed = trained.amplitude * AMPLITUDE_FACTOR
        if not trained.amplitude / AMPLITUDE_FACTOR <= self.amplitude <= allowed:
            yield (
                "The recording's amplitude is unlike the training data's: a typical window has a "
                f"standard deviation of {self.amplitude:.4g}, against {trained.amplitude:.4g} "
                "outside seizures in training. Check the unit, the gain and the montage; the "
                "scores may mean little."
            )
        if abs(self.offset - trained.offset) > allowed:
            yield (
                "The recording's baseline is unlike the training data's: a typical window has a "
                f"mean of {self.offset:.4g}, against {trained.offset:.4g} in training. Features "
                "such as the mean and the extremes then mislead. Filter the offset out first."
            )
