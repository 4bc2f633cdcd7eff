"""Features of a segment's windows, side by side, so that they can stand beside the segment's."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.components.extractor import Extractor
from analysis.components.registry import register
from analysis.features.autoregressive import Autoregressive
from analysis.features.entropy import ApproximateEntropy, SampleEntropy
from analysis.features.log_spectrum import LogSpectrum
from analysis.features.shape import WaveformShape
from analysis.features.wavelet import WaveletStatistics

NAME = "four-windows"
WINDOWS = 4
SHORTEST = 1024


@register(
    "extractor",
    NAME,
    "Features of four windows",
    "Waveform shape, log spectrum, autoregressive weights, entropies and wavelet statistics of "
    "four windows that span the segment. The mean ensemble's trees learn from each window.",
)
@dataclass(repr=False, eq=False)
class FourWindows(Extractor):
    """(segments, samples) → (segments, 4 · 191), window by window.

    A window is a quarter of the segment, but at least `SHORTEST` samples, so those of a shorter
    segment overlap. Up to that length, each is the whole segment.
    """

    sampling_rate: float

    def names(self) -> list[str]:
        names = [name for part in self._parts() for name in part.names()]
        return [f"window{i}_{name}" for i in range(1, WINDOWS + 1) for name in names]

    def check(self, samples: int) -> None:
        for part in self._parts():
            part.check(min(samples, SHORTEST))

    def extract(self, signals: Floats) -> Floats:
        samples = signals.shape[1]
        length = min(samples, max(SHORTEST, samples // WINDOWS))
        starts = [i * ((samples - length) // (WINDOWS - 1)) for i in range(WINDOWS)]
        tables = {
            start: [part.transform(signals[:, start : start + length]) for part in self._parts()]
            for start in set(starts)
        }
        return np.hstack([table for start in starts for table in tables[start]])

    def _parts(self) -> list[Extractor]:
        return [
            WaveformShape(),
            LogSpectrum(self.sampling_rate),
            Autoregressive(),
            ApproximateEntropy(),
            SampleEntropy(),
            WaveletStatistics(),
        ]
