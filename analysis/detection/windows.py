"""Sliding a window over a signal: the samples in each window, and the time that it speaks for."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.arrays import Array, Floats, Ints
from analysis.data.corpus import Interval, Recording
from analysis.methods.detection import Detection
from analysis.methods.extraction import BLOCK_SAMPLES


def slide(
    blocks: Iterable[Array], width: int, hop: int, batch_samples: int = BLOCK_SAMPLES
) -> Iterator[Floats]:
    """(…, samples) blocks → (…, windows, width) batches, a window every ``hop`` ≤ ``width``."""
    held = None
    for block in blocks:
        held = block if held is None else np.concatenate([held, block], axis=-1)
        batch = max(1, batch_samples // (width * held[..., :1].size or 1))
        while held.shape[-1] >= (span := (batch - 1) * hop + width):
            yield _cut(held[..., :span], width, hop)
            held = held[..., batch * hop :]
    if held is not None and held.shape[-1] >= width:
        yield _cut(held, width, hop)


def _cut(samples: Array, width: int, hop: int) -> Floats:
    return sliding_window_view(samples, width, axis=-1)[..., ::hop, :].astype(float, order="C")


def is_live(windows: Floats) -> Array:
    """Whether each varies by more than the rounding errors that resampling leaves on a constant."""
    return np.ptp(windows, axis=-1) > 1e-6 * np.abs(windows[..., 0]) + 1e-9


def spoken_for(count: int, width: int, hop: int) -> Floats:
    """(windows, 2), in samples: each window's middle, and at either end all that it covers."""
    edges = np.arange(count + 1) * hop + (width - hop) / 2
    edges[0], edges[-1] = 0, (count - 1) * hop + width
    return np.column_stack([edges[:-1], edges[1:]])


def shape_of(settings: Detection, sampling_rate: float) -> tuple[int, int]:
    """A window's width and hop, in samples."""
    width, hop = (round(each * sampling_rate) for each in (settings.window, settings.step))
    return max(1, width), max(1, hop)


@dataclass(frozen=True)
class Windows:
    """Where a recording's windows lie. None crosses a gap."""

    covered: Floats
    """(windows, 2): start and end in seconds, as is ``spoken``."""
    spoken: Floats
    stretch: Ints

    @classmethod
    def of(cls, recording: Recording, settings: Detection) -> Self:
        rate = recording.sampling_rate
        width, hop = shape_of(settings, rate)
        covered, spoken, counts = [], [], []
        for onset, samples in recording.stretches:
            counts.append(count := max(0, (samples - width) // hop + 1))
            covered.append(onset + (np.arange(count)[:, None] * hop + [0, width]) / rate)
            spoken.append(onset + spoken_for(count, width, hop) / rate)
        stretch = np.repeat(np.arange(len(counts)), counts)
        return cls(np.concatenate(covered), np.concatenate(spoken), stretch)

    def __len__(self) -> int:
        return len(self.stretch)


def share_within(spans: Floats, intervals: Sequence[Interval]) -> Floats:
    """How much of each (start, end) lies within the intervals, which are apart."""
    inside = np.zeros(len(spans))
    for start, end in intervals:
        inside += (np.minimum(spans[:, 1], end) - np.maximum(spans[:, 0], start)).clip(min=0)
    return inside / (spans[:, 1] - spans[:, 0])


def neighbour_mean(values: Array, parts: Ints, reach: int) -> Array:
    """Each row's mean with those up to ``reach`` away in its part. NaN stays, and is passed over.

    ``parts`` does not fall. The sums are direct, as a running one would carry an artefact's
    rounding error through the rest of the recording.
    """
    known = np.isfinite(values)
    filled = np.where(known, values, 0).astype(float)
    total, count = filled.copy(), known.astype(float)
    for shift in range(1, min(reach, len(values) - 1) + 1):
        near = (parts[shift:] == parts[:-shift]).reshape(-1, *[1] * (values.ndim - 1))
        for sums, terms in ((total, filled), (count, known)):
            sums[shift:] += near * terms[:-shift]
            sums[:-shift] += near * terms[shift:]
    return np.where(known, total / count.clip(min=1), np.nan).astype(values.dtype)
