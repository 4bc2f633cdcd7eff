"""The whole power spectrum, bin by bin."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field
from scipy.fft import rfft
from scipy.signal import get_window

from analysis.arrays import Floats
from analysis.components.extractor import Extractor, require_samples
from analysis.components.registry import register
from analysis.features.shape import by_peak
from analysis.features.statistics import ROUNDING


@register(
    "extractor",
    "log-spectrum",
    "Log spectrum",
    "The logarithmic power at evenly spaced frequencies, up to half of whatever the sampling "
    "rate is.",
)
@dataclass(repr=False, eq=False)
class LogSpectrum(Extractor):
    """(segments, samples) → (segments, bins), in dB relative to 1 (signal unit)²/Hz.

    Welch (1967), with Hann pieces of 2 · bins samples that overlap by half and lose their means.
    Bin k is at k / (2 · bins) of the sampling rate. SciPy's `welch` loops over the pieces.
    """

    sampling_rate: float
    bins: Annotated[
        int, Field(ge=2, le=1024, title="Frequencies", description="Each needs two samples.")
    ] = 64

    def names(self) -> list[str]:
        return [f"spectrum_{k}" for k in range(1, self.bins + 1)]

    def check(self, samples: int) -> None:
        require_samples(samples, 2 * self.bins, f"{self.bins} frequencies")

    def extract(self, signals: Floats) -> Floats:
        scaled, log_peak = by_peak(signals)
        taper = get_window("hann", 2 * self.bins)
        pieces = sliding_window_view(scaled, len(taper), axis=1)[:, :: self.bins]
        spectra = rfft((pieces - pieces.mean(axis=2, keepdims=True)) * taper)[:, :, 1:]
        power = np.maximum(np.mean(np.abs(spectra) ** 2, axis=1) / (taper @ taper), ROUNDING**2)
        power[:, :-1] *= 2  # All but Nyquist have a negative twin.
        return 10 * np.log10(power / self.sampling_rate) + 20 * log_peak / np.log(10)
