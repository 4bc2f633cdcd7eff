"""The discrete wavelet transform, with the filters and the conventions of PyWavelets."""

from functools import lru_cache

import numpy as np
import pywt

from analysis.arrays import Floats, Ints
from analysis.components.compiled import njit
from analysis.features.lanes import WIDTH, load, repeated, store

ZERO = -1
"""In place of a sample's index."""


def sub_bands(signals: Floats, wavelet: str, level: int, extension: str) -> list[Floats]:
    """The coefficients D1, …, Dn and An, each (segments, coefficients), as `pywt.wavedec`'s."""
    low, high = np.array(pywt.Wavelet(wavelet).filter_bank[:2])
    details, approximation = [], np.ascontiguousarray(signals, dtype=np.float64)
    for _ in range(level):
        count, sources = _sources(approximation.shape[1], len(low), extension)
        # A row's last lanes run over into the next row, and the last row's into a margin.
        flat = np.empty((2, len(signals) * count + WIDTH))
        _halve(approximation, sources, np.empty(len(sources)), low, high, count, *flat)
        approximation, detail = (each[:-WIDTH].reshape(-1, count) for each in flat)
        details.append(detail)
    return [*details, approximation]


@lru_cache(maxsize=32)
def _sources(samples: int, taps: int, extension: str) -> tuple[int, Ints]:
    """A band's length, and the extended signal's indices: those at even places, then at odd."""
    count = pywt.dwt_coeff_len(samples, taps, extension)
    places = np.arange(2 * (count + WIDTH) + taps).reshape(-1, 2).T.ravel() - (taps - 1)
    if extension == "periodization":
        return count, np.minimum((places + taps // 2) % (2 * count), samples - 1)
    places += 1
    if extension == "symmetric":
        return count, np.minimum(places % (2 * samples), (-1 - places) % (2 * samples))
    return count, np.where((places >= 0) & (places < samples), places, ZERO)


@njit(cache=True, nogil=True)
def _halve(
    signals: Floats,
    sources: Ints,
    extended: Floats,
    low: Floats,
    high: Floats,
    count: int,
    approximations: Floats,
    details: Floats,
) -> None:
    """With even and odd places apart, a tap meets consecutive values for consecutive outputs."""
    odd, pairs = len(sources) // 2, len(low) // 2
    for row in range(len(signals)):
        for i in range(len(sources)):
            extended[i] = 0.0 if sources[i] == ZERO else signals[row, np.uint64(sources[i])]
        for first in range(0, count, WIDTH):
            smooth = rough = repeated(0.0)
            for pair in range(pairs):
                at = first + pairs - 1 - pair
                later, earlier = load(extended, odd + at), load(extended, at)
                smooth = smooth + later * low[2 * pair] + earlier * low[2 * pair + 1]
                rough = rough + later * high[2 * pair] + earlier * high[2 * pair + 1]
            store(approximations, row * count + first, smooth)
            store(details, row * count + first, rough)
