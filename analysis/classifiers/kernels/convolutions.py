"""MiniRocket's features: how often each of 84 dilated kernels exceeds each of its biases.

Dempster, Schmidt and Webb, "MiniRocket: a very fast (almost) deterministic transform for time
series classification", KDD 2021.
"""

from dataclasses import dataclass
from itertools import combinations
from typing import Self

import numpy as np

from analysis.arrays import Array, Floats, Ints
from analysis.components.compiled import njit

TAPS = 9
KERNELS = np.array(list(combinations(range(TAPS), 3)))
"""(84, 3): the taps at which a kernel's weight is 2. At the other six it is −1."""
MAX_DILATIONS = 32
GOLDEN_RATIO = (1 + 5**0.5) / 2


def dilations_for(samples: int, features: int) -> tuple[Ints, Ints]:
    """The dilations, spaced exponentially until a kernel spans the segment, and how many biases
    a kernel has at each. Spacings that round to one dilation add up their biases."""
    each = features // len(KERNELS)
    steps = min(each, MAX_DILATIONS)
    widest = np.log2(max(1, (samples - 1) / (TAPS - 1)))
    spacings = np.logspace(0, widest, steps, base=2).astype(np.intp)
    dilations, repeats = np.unique(spacings, return_counts=True)
    counts = repeats * each // steps
    counts[: each - counts.sum()] += 1
    return dilations, counts


@dataclass(frozen=True)
class Convolutions:
    """A fitted transform. Features are ordered by dilation, then kernel, then bias."""

    dilations: Ints
    counts: Ints
    biases: Array

    @classmethod
    def learn(cls, signals: Floats, features: int, rng: np.random.Generator) -> Self:
        """A kernel's biases at a dilation are quantiles of its output for one random segment."""
        dilations, counts = dilations_for(signals.shape[1], features)
        levels = np.arange(1, len(KERNELS) * counts.sum() + 1) * GOLDEN_RATIO % 1
        by_dilation = np.split(levels, len(KERNELS) * counts.cumsum()[:-1])
        biases = []
        for dilation, wanted in zip(dilations, by_dilation, strict=True):
            examples = _single(signals[rng.integers(len(signals), size=len(KERNELS))])
            outputs = np.sort(_outputs(examples, dilation), axis=1)
            ranks = wanted.reshape(len(KERNELS), -1) * (outputs.shape[1] - 1)
            low, high = (
                np.take_along_axis(outputs, rounded(ranks).astype(np.intp), axis=1)
                for rounded in (np.floor, np.ceil)
            )
            biases.append((low + (high - low) * (ranks % 1)).ravel())
        return cls(dilations, counts, _single(np.concatenate(biases)))

    def transform(self, signals: Floats) -> Array:
        """(segments, samples) → (segments, features), each a share between 0 and 1.

        A segment's outputs are counted as they are made, so only eleven rows of them are held.
        """
        shares = np.empty((len(signals), len(self.biases)), np.float32)
        for signal, row in zip(signals, shares, strict=True):
            _count(_single(signal), self.dilations, self.counts, self.biases, row)
        return shares


def _single(values: Array) -> Array:
    return np.array(values, dtype=np.float32, order="C")


def _outputs(examples: Array, dilation: int) -> Array:
    """(84, samples): each kernel's output for its own example, padded with zeros."""
    reach = TAPS // 2 * dilation
    padded = np.pad(examples, ((0, 0), (reach, reach)))
    taps = np.lib.stride_tricks.sliding_window_view(padded, examples.shape[1], axis=1)
    taps = taps[:, ::dilation]
    chosen = taps[np.arange(len(KERNELS))[:, None], KERNELS]
    return 3 * chosen.sum(axis=1) - taps.sum(axis=1)


@njit(cache=True, nogil=True)
def _count(signal: Array, dilations: Ints, counts: Ints, biases: Array, shares: Array) -> None:
    """A kernel's output is three times three of the taps, less the sum of all nine."""
    samples = len(signal)
    tripled = np.empty((TAPS, samples), np.float32)
    total = np.empty(samples, np.float32)
    output = np.empty(samples, np.float32)
    feature = 0
    for position in range(len(dilations)):
        reach = TAPS // 2 * dilations[position]
        total[:] = 0
        tripled[:] = 0
        for tap in range(TAPS):
            shift = tap * dilations[position] - reach
            source, start = signal[max(0, shift) : max(0, samples + shift)], max(0, -shift)
            shifted, running = tripled[tap, start:], total[start:]
            for t in range(len(source)):
                shifted[t] = np.float32(3) * source[t]
                running[t] += source[t]
        for kernel in range(len(KERNELS)):
            a, b, c = KERNELS[kernel, 0], KERNELS[kernel, 1], KERNELS[kernel, 2]
            first, second, third = tripled[a], tripled[b], tripled[c]
            for t in range(samples):
                output[t] = first[t] + second[t] + third[t] - total[t]
            # Every other kernel ignores the outputs that touch the padding, if any others remain.
            trimmed = (position + kernel) % 2 == 1 and samples > 2 * reach
            counted = output[reach : samples - reach] if trimmed else output
            for _ in range(counts[position]):
                shares[feature] = _above(counted, biases[feature]) / len(counted)
                feature += 1


@njit(cache=True, nogil=True)
def _above(values: Array, bias: float) -> np.int32:
    count = np.int32(0)  # Kept at 32 bits, twice as many are counted in one instruction.
    for t in range(len(values)):
        count = np.int32(count + np.int32(values[t] > bias))
    return count
