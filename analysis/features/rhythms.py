"""Quick spectral features below the frequencies at which amplifiers, filters and mains differ."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.fft import rfft, rfftfreq
from scipy.signal import get_window
from scipy.special import entr

from analysis.arrays import Floats
from analysis.components.extractor import Extractor, require_samples
from analysis.components.registry import register
from analysis.errors import InputError

EDGES = (1, 3, 5, 8, 12, 16, 22, 30)
"""Hz. A band has its lower edge and not its upper."""
FLOOR = 1e-6
"""Of a band's power, as a share of the whole. One empty band must not outweigh all the others."""


@register(
    "extractor",
    "rhythms",
    "Rhythms",
    "The power in seven bands from 1 to 30 Hz, each band's share of it, and how far the spectrum "
    "gathers into peaks.",
)
@dataclass(repr=False, eq=False)
class Rhythms(Extractor):
    """(segments, samples) → (segments, 16), from a Hann periodogram in (signal unit)².

    Powers and shares are natural logarithms. The shares and the entropies, which are Shannon's over
    the logarithm of the number of frequencies, do not change with an amplifier's gain.
    """

    sampling_rate: float

    def names(self) -> list[str]:
        bands = [f"{low}-{high}Hz" for low, high in pairwise(EDGES)]
        each = [f"{kind}_{band}" for kind in ("log_power", "log_share") for band in bands]
        return [*each, "spectral_entropy", "slope_spectral_entropy"]

    def check(self, samples: int) -> None:
        if self.sampling_rate <= 2 * EDGES[-1]:
            raise InputError(
                f"bands up to {EDGES[-1]} Hz need a sampling rate above {2 * EDGES[-1]} Hz, and it "
                f"is {self.sampling_rate:g} Hz."
            )
        require_samples(samples, int(np.ceil(self.sampling_rate / 2)), "bands that are 2 Hz wide")

    def extract(self, signals: Floats) -> Floats:
        samples = signals.shape[1]
        hertz, taper = rfftfreq(samples, 1 / self.sampling_rate), get_window("hann", samples)
        bins = np.searchsorted(hertz, EDGES)
        tapered = signals - signals.mean(axis=1, keepdims=True)
        tapered *= taper
        spectrum = rfft(tapered, overwrite_x=True)[:, bins[0] : bins[-1]]
        power = (spectrum.real**2 + spectrum.imag**2) * (2 / samples / (taper @ taper)) + 1e-30
        whole = power.sum(axis=1, keepdims=True)
        bands = np.add.reduceat(power, bins[:-1] - bins[0], axis=1) + FLOOR * whole
        # The slope's spectrum is about level in background EEG, so a peak anywhere stands out.
        entropies = [
            entr(each / each.sum(axis=1, keepdims=True)).sum(axis=1) / np.log(each.shape[1])
            for each in (power, power * hertz[bins[0] : bins[-1]] ** 2)
        ]
        return np.column_stack([np.log(bands), np.log(bands / whole), *entropies])
