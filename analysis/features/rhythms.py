"""Quick spectral features below the frequencies at which amplifiers, filters and mains differ."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.fft import rfft, rfftfreq
from scipy.signal import get_window

from analysis.arrays import Array, Floats, Ints
from analysis.components.compiled import njit
from analysis.components.extractor import Extractor, require_samples
from analysis.components.registry import register
from analysis.errors import InputError

EDGES = (1, 3, 5, 8, 12, 16, 22, 30)
"""Hz. A band has its lower edge and not its upper."""
FLOOR = 1e-6
"""Of a band's power, as a share of the whole. One empty band must not outweigh all the others."""
LEAST = 1e-30
"""Power at one frequency, and its share, so that each has a logarithm."""
CACHED_SAMPLES = 2**16
"""So many are transformed at once, which then stay in the processor's cache."""
LANES = 16
"""SciPy transforms rows in vectors of up to so many, and a remainder by code that may round
differently. With no remainder, a row's features do not depend on its place."""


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
        rows, samples = signals.shape
        return self.transform_at(signals.ravel(), samples * np.arange(rows), samples)

    def transform_at(self, signal: Array, starts: Ints, samples: int) -> Floats:
        """Spectra have the signal's own precision."""
        self.check(samples)
        hertz, taper = rfftfreq(samples, 1 / self.sampling_rate), _taper(samples, signal.dtype)
        bins = np.searchsorted(hertz, EDGES)
        # The slope's spectrum is about level in background EEG, so a peak anywhere stands out.
        slope = hertz[bins[0] : bins[-1]] ** 2
        weights = np.array([slope, np.log(slope)], signal.dtype)
        rows = LANES * max(1, CACHED_SAMPLES // samples // LANES)
        tapered = np.zeros((rows, samples), signal.dtype)
        shares, wholes = np.empty((len(starts), len(slope)), signal.dtype), np.empty(len(starts))
        for first in range(0, len(starts), rows):
            part = slice(first, first + rows)
            _cut(signal, starts[part], taper, tapered)
            spectra = rfft(tapered[: -(-len(starts[part]) // LANES) * LANES])
            _share(spectra.view(signal.dtype), bins[0], shares[part], wholes[part])
        bands, sums = _sums(shares, np.log(shares), weights, bins - bins[0])
        bands, (own, sloped, total) = np.log(bands + FLOOR), sums
        entropies = np.column_stack([-own, np.log(total) - sloped / total]) / np.log(len(slope))
        return np.hstack([bands + np.log(wholes)[:, None], bands, entropies])


@lru_cache(maxsize=8)
def _taper(samples: int, dtype: np.dtype) -> Array:
    """Hann's, scaled so that a one-sided spectrum's squares add up to the power."""
    taper = get_window("hann", samples)
    return (taper * np.sqrt(2 / samples / (taper @ taper))).astype(dtype)


@njit(cache=True, nogil=True, fastmath={"reassoc"})
def _cut(signal: Array, starts: Ints, taper: Array, tapered: Array) -> None:
    for row, start in enumerate(starts):
        window, out, total = signal[start : start + len(taper)], tapered[row], 0.0
        for i in range(len(window)):
            total += window[i]
        mean = signal.dtype.type(total / len(window))
        for i in range(len(window)):
            out[i] = (window[i] - mean) * taper[i]


@njit(cache=True, nogil=True, fastmath={"reassoc"}, error_model="numpy")
def _share(spectra: Array, first: int, shares: Array, wholes: Floats) -> None:
    """Each frequency's share of the power, and the whole. ``spectra`` has pairs of reals."""
    power = np.empty(shares.shape[1])
    for row in range(len(shares)):
        pairs, out, whole = spectra[row, 2 * first :], shares[row], 0.0
        for i in range(len(power)):
            power[i] = np.float64(pairs[2 * i]) ** 2 + np.float64(pairs[2 * i + 1]) ** 2 + LEAST
            whole += power[i]
        wholes[row], scale = whole, 1 / whole
        for i in range(len(power)):
            out[i] = max(power[i] * scale, LEAST)


@njit(cache=True, nogil=True, fastmath={"reassoc"})
def _sums(shares: Array, logs: Array, weights: Array, edges: Ints) -> tuple[Floats, Floats]:
    """The bands' shares; and Σ p log p, Σ q log q and Σ q, where q is a share p times a weight.

    ``weights`` is (2, frequencies): each, and its logarithm.
    """
    bands, sums = np.empty((len(shares), len(edges) - 1)), np.empty((3, len(shares)))
    for row in range(len(shares)):
        share, log = shares[row], logs[row]
        own = sloped = total = 0.0
        for i in range(len(share)):
            weighted = share[i] * weights[0, i]
            own += share[i] * log[i]
            sloped += weighted * (log[i] + weights[1, i])
            total += weighted
        sums[0, row], sums[1, row], sums[2, row] = own, sloped, total
        for band in range(len(edges) - 1):
            inside = 0.0
            for i in range(np.uint64(edges[band]), np.uint64(edges[band + 1])):
                inside += share[i]
            bands[row, band] = inside
    return bands, sums
