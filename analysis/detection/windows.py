"""Sliding a window over a signal: the samples in each window, and the time that it speaks for."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.arrays import Array, Floats, Ints
from analysis.components.compiled import njit
from analysis.data.corpus import Interval, Recording
from analysis.methods.detection import Detection
from analysis.methods.extraction import BLOCK_SAMPLES


def slide(blocks: Iterable[Array], width: int, hop: int) -> Iterator[Floats]:
    """(…, samples) blocks → (…, windows, width) batches, a window every ``hop`` ≤ ``width``."""
    for span in spans(blocks, width, hop, BLOCK_SAMPLES):
        yield sliding_window_view(span, width, axis=-1)[..., ::hop, :].astype(float, order="C")


def spans(blocks: Iterable[Array], width: int, hop: int, batch_samples: int) -> Iterator[Array]:
    """The contiguous (…, samples) from which each of `slide`'s batches is cut."""
    held: list[Array] = []
    for block in blocks:
        batch = max(1, batch_samples // (width * block[..., :1].size or 1))
        span, at = (batch - 1) * hop + width, -sum(each.shape[-1] for each in held)
        while at + span <= block.shape[-1]:
            yield np.concatenate([*held, block[..., max(at, 0) : at + span]], axis=-1)
            at += batch * hop
            held = [np.concatenate(held, axis=-1)[..., at:]] if at < 0 else []
        held.append(block[..., max(at, 0) :])
    if sum(each.shape[-1] for each in held) >= width:
        yield np.concatenate(held, axis=-1)


def is_live(windows: Floats) -> Array:
    """Whether each varies by more than the rounding errors that resampling leaves on a constant."""
    width = windows.shape[-1]
    return live_at(windows.ravel(), np.arange(0, windows.size, width), width).reshape(
        windows.shape[:-1]
    )


@njit(cache=True, nogil=True)
def live_at(signal: Array, starts: Ints, width: int) -> Array:
    """`is_live`, of windows within one signal. A few samples settle it, unless there is a NaN."""
    live, holed = np.zeros(len(starts), np.bool_), False
    for i in range(len(signal)):
        holed |= np.isnan(signal[i])
    for row, start in enumerate(starts):
        window = signal[start : start + width]
        if holed and np.isnan(window).any():
            continue
        low = high = np.float64(window[0])
        least = 1e-6 * abs(low) + 1e-9
        for value in window:
            low, high = min(low, value), max(high, value)
            if high - low > least:
                live[row] = True
                break
    return live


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
