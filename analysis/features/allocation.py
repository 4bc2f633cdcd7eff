"""Optimum allocation: sampling each part of a signal in proportion to its length and its spread.

Equation numbers are those of Kabir, Siuly and Zhang (2016).
"""

import math
from typing import Literal

import numpy as np

from analysis.arrays import Array, Floats, Ints
from analysis.features.statistics import standard_deviation

Draw = Literal["random", "first"]


def sample_size(population: int, z: float, proportion: float, margin: float) -> int:
    """Eqs. 1 and 2, rounded up. A margin of 0 takes the whole population."""
    variance = z**2 * proportion * (1 - proportion)
    size = population * variance / (variance + margin**2 * (population - 1))
    return min(population, math.ceil(size))


def part_lengths(samples: int, parts: int) -> Ints:
    """Equal lengths, but for the last part, which takes the remainder."""
    lengths = np.full(parts, samples // parts)
    lengths[-1] += samples % parts
    return lengths


def part_spreads(signals: Floats, lengths: Ints) -> Floats:
    """(rows, parts): standard deviations, with n − 1 in the denominator."""
    parts = np.split(signals, lengths.cumsum()[:-1], axis=1)
    return np.column_stack([standard_deviation(part) for part in parts])


def allocate(spreads: Floats, lengths: Ints, size: int) -> Ints:
    """Eq. 3 for each row of (rows, parts) ``spreads``: counts that sum to ``size``.

    A part that is asked for more than it has is taken whole, and the others share the rest
    (Cochran, Sampling Techniques, section 5.8). Flat parts share by length alone. The largest
    fractions are rounded up.
    """
    whole = np.zeros(spreads.shape, dtype=bool)
    while True:
        weights = lengths * spreads * ~whole
        weights = np.where(weights.any(axis=1, keepdims=True), weights, lengths * ~whole)
        left = size - (lengths * whole).sum(axis=1, keepdims=True)
        shares = np.where(whole, lengths, left * (weights / weights.sum(axis=1, keepdims=True)))
        excess = shares > lengths + 1e-6
        if not excess.any():
            break
        whole |= excess
    counts = shares.astype(np.intp)
    turn = (counts - shares).argsort(axis=1, kind="stable").argsort(axis=1)
    return counts + (turn < size - counts.sum(axis=1, keepdims=True))


def allocate_jointly(spreads: Floats, lengths: Ints, size: int) -> Ints:
    """Eq. 3 as printed: (parts,) counts for all rows, from the sum of their variances."""
    return allocate(np.linalg.norm(spreads, axis=0, keepdims=True), lengths, size)[0]


def draw_samples(signals: Array, lengths: Ints, counts: Ints, draw: Draw) -> Array:
    """(rows, size): ``counts`` samples of each part, without replacement and in time order.

    ``counts`` is (rows, parts) or (parts,). The random order is the same for every row and call.
    """
    order = np.random.default_rng(0).permutation if draw == "random" else np.arange
    turn = np.concatenate([order(length) for length in lengths])
    chosen = np.broadcast_to(turn < np.repeat(counts, lengths, axis=-1), signals.shape)
    return signals[chosen].reshape(len(signals), -1)
