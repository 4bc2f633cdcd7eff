"""Rates that nearly agree, and moving samples by less than a ratio of small numbers can."""

from collections.abc import Collection, Iterable, Iterator
from fractions import Fraction
from functools import cache

import numpy as np
from scipy import special

from analysis.arrays import Array

NEARLY_EQUAL = 1e-4
"""Clocks, and record lengths rounded to a header's eight characters, differ by less."""

_REACH = 16
_PHASES = 2**13
_BATCH = 2**12
_KAISER_BETA = 7.0


def common_rate(rates: Collection[float]) -> float | None:
    """The roundest of them, if they are equal or nearly so."""
    if max(rates) > min(rates) * (1 + NEARLY_EQUAL):
        return None
    return min(rates, key=lambda rate: (abs(rate - round(rate)), rate))


def retimed(blocks: Iterable[Array], ratio: Fraction) -> Iterator[Array]:
    """Windowed-sinc interpolation, for a ``ratio`` so near 1 that nothing need be filtered out.

    The first and last samples are held beyond the ends, and a few values follow the last.
    """
    held, first, done = np.empty(0), -_REACH, 0
    for block in _padded(blocks):
        held = np.concatenate([held, block], axis=-1) if held.size else block
        ready = int((first + held.shape[-1] - _REACH - 2) * ratio)
        while done < ready:
            count = min(_BATCH, ready - done)
            places = float(done / ratio - first) + np.arange(count) / float(ratio)
            whole, phase = np.divmod(np.rint(places * _PHASES).astype(np.int64), _PHASES)
            around = held[..., whole[:, None] + np.arange(1 - _REACH, _REACH + 1)]
            yield np.einsum("...ij,ij->...i", around, _kernels()[phase])
            done += count
        spent = int(done / ratio) - _REACH - first
        held, first = held[..., spent:], first + spent


def _padded(blocks: Iterable[Array]) -> Iterator[Array]:
    last = None
    for block in blocks:
        if block.size:
            if last is None:
                yield np.repeat(block[..., :1], _REACH, axis=-1)
            yield block
            last = block[..., -1:]
    if last is not None:
        yield np.repeat(last, 2 * _REACH, axis=-1)


@cache
def _kernels() -> Array:
    """(phases, taps), each passing a constant unchanged."""
    offsets = np.arange(1 - _REACH, _REACH + 1) - np.arange(_PHASES)[:, None] / _PHASES
    taps = np.sinc(offsets) * special.i0(_KAISER_BETA * np.sqrt(1 - (offsets / _REACH) ** 2))
    return taps / taps.sum(axis=1, keepdims=True)
