"""Features of the power spectrum."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from pydantic import Field
from scipy.fft import rfft
from scipy.signal import get_window

from analysis.arrays import Array, Floats, Ints
from analysis.components.compiled import njit
from analysis.components.extractor import CACHED_SAMPLES, Extractor
from analysis.components.registry import register
from analysis.errors import InputError
from analysis.features.subwindows import SubWindow, median_over_pieces, piece_length

POWER_FLOOR = 1e-30
"""Stands in for zero power, which has no logarithm. It is far below EEG even in V²/Hz."""


@register(
    "extractor",
    "band-power",
    "Band power",
    "The mean logarithmic power in adjacent frequency bands of equal width, from 0 Hz up.",
)
@dataclass(repr=False, eq=False)
class BandPower(Extractor):
    """(segments, samples) → (segments, bands), in dB relative to 1 (signal unit)²/Hz.

    Band i is the mean of the one-sided log periodogram over i·width < f ≤ (i + 1)·width. Liang,
    Wang and Chang (2010), §3.1.2, Eqs. 1 and 3. They name neither a taper nor a detrending.
    """

    batch_samples = CACHED_SAMPLES

    sampling_rate: float
    bands: Annotated[int, Field(ge=1, le=200, title="Bands", description="How many bands.")] = 15
    width: Annotated[
        float, Field(ge=0.1, le=1000, title="Band width", description="Each band's width in Hz.")
    ] = 4.0
    taper: Annotated[
        Literal["hann", "hamming", "blackman", "boxcar"],
        Field(title="Taper", description="Fades each piece in and out; boxcar leaves it as it is."),
    ] = "hann"
    remove_mean: Annotated[
        bool,
        Field(title="Remove the mean", description="Keeps an offset out of the lowest band."),
    ] = True
    sub_window: SubWindow = 128

    def names(self) -> list[str]:
        return [f"power_{low:g}-{high:g}Hz" for low, high in pairwise(self._edges())]

    def check(self, samples: int) -> None:
        length, top = piece_length(samples, self.sub_window), self._edges()[-1]
        if 2 * top > self.sampling_rate:
            raise InputError(
                f"bands up to {top:g} Hz need a sampling rate of at least {2 * top:g} Hz, and it "
                f"is {self.sampling_rate:g} Hz."
            )
        if not np.diff(self._first_bins(length)).all():
            raise InputError(
                f"{length} samples at {self.sampling_rate:g} Hz resolve only "
                f"{self.sampling_rate / length:.3g} Hz, too coarse for bands of {self.width:g} Hz. "
                "Use a longer sub-window or wider bands."
            )

    def extract(self, signals: Floats) -> Floats:
        return median_over_pieces(self._band_means, signals, self.sub_window)

    def _edges(self) -> Floats:
        return self.width * np.arange(self.bands + 1, dtype=np.float64)

    def _first_bins(self, length: int) -> Ints:
        """The first Fourier bin above each edge. Rounding must not move a bin that is on one."""
        return np.floor(self._edges() * length / self.sampling_rate + 1e-9).astype(np.intp) + 1

    def _band_means(self, pieces: Floats) -> Floats:
        length = pieces.shape[1]
        taper, bins = _taper(self.taper, length), self._first_bins(length)
        tapered, power = np.empty(pieces.shape), np.empty((bins[-1], len(pieces)))
        _fade(np.ascontiguousarray(pieces), taper, self.remove_mean, tapered)
        scale = np.full(bins[-1], 1 / (self.sampling_rate * (taper @ taper)))
        scale[1 : (length + 1) // 2] *= 2  # All but 0 Hz and Nyquist have a negative twin.
        _powers(rfft(tapered), scale, power)
        bels = np.log10(power, out=power)
        sums = np.array([bels[low:high].sum(axis=0) for low, high in pairwise(bins)])
        return sums.T * (10 / np.diff(bins))


@lru_cache(maxsize=8)
def _taper(name: str, length: int) -> Floats:
    return get_window(name, length)


@njit(cache=True, nogil=True, fastmath={"reassoc"})
def _fade(pieces: Floats, taper: Floats, remove_mean: bool, out: Floats) -> None:
    for row in range(len(pieces)):
        total = 0.0
        for i in range(len(taper) * remove_mean):
            total += pieces[row, i]
        mean = total / len(taper)
        for i in range(len(taper)):
            out[row, i] = (pieces[row, i] - mean) * taper[i]


@njit(cache=True, nogil=True)
def _powers(spectra: Array, scale: Floats, out: Floats) -> None:
    """``out`` is (bins, pieces), so that the bins of a band are added as whole rows."""
    for i in range(len(scale)):
        for row in range(len(spectra)):
            real, imaginary = spectra[row, i].real, spectra[row, i].imag
            out[i, row] = max((real * real + imaginary * imaginary) * scale[i], POWER_FLOOR)
