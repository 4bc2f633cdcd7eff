"""Features of the discrete wavelet transform."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from analysis.arrays import Floats
from analysis.components.extractor import CACHED_SAMPLES, Extractor, require_samples
from analysis.components.registry import register
from analysis.features.dwt import sub_bands
from analysis.features.statistics import (
    STATISTICS,
    energy,
    energy_entropy,
    moments,
    quantile,
    unnormalised_entropy,
)

Wavelet = Annotated[
    Literal[
        "haar", "db2", "db3", "db4", "db5", "db6", "db7", "db8", "db9", "db10",
        "sym4", "sym6", "sym8", "sym10", "coif1", "coif2", "coif3", "coif4", "coif5",
        "bior2.2", "bior3.5", "bior4.4", "bior6.8", "dmey",
    ],
    Field(title="Wavelet", description="The mother wavelet, by its PyWavelets name."),
]  # fmt: skip

ENTROPIES = {"normalised": energy_entropy, "unnormalised": unnormalised_entropy}


@register(
    "extractor",
    "wavelet-statistics",
    "Wavelet statistics",
    "Nine statistics of each band of a discrete wavelet transform: mean, median, standard "
    "deviation, kurtosis, skewness, maximum, minimum, energy and entropy.",
)
@dataclass(repr=False, eq=False)
class WaveletStatistics(Extractor):
    """(segments, samples) → (segments, 9 · (level + 1)), band by band from D1 to An.

    Özer and Kocadağlı (2019), Eqs. 3 and 4, with the statistics that their text lists; their
    Table 1 omits kurtosis. They define neither the entropy nor the extension at the ends. The
    defaults are MATLAB's; on Bonn, its entropy comes nearer to the explained variances of Table 4.
    """

    batch_samples = CACHED_SAMPLES

    wavelet: Wavelet = "db10"
    level: Annotated[
        int, Field(ge=1, le=12, title="Levels", description="How often the spectrum is halved.")
    ] = 6
    extension: Annotated[
        Literal["symmetric", "periodization", "zero"],
        Field(title="Extension", description="How the signal is continued beyond its ends."),
    ] = "symmetric"
    entropy: Annotated[
        Literal["normalised", "unnormalised"],
        Field(
            title="Entropy",
            description="Of the coefficients' shares of the energy, or of their plain squares.",
        ),
    ] = "unnormalised"

    def names(self) -> list[str]:
        bands = [*(f"D{i}" for i in range(1, self.level + 1)), f"A{self.level}"]
        return [f"{band}_{name}" for band in bands for name in [*STATISTICS, "entropy"]]

    def check(self, samples: int) -> None:
        require_samples(samples, 2 ** (self.level + 1), f"{self.level} wavelet levels")

    def extract(self, signals: Floats) -> Floats:
        columns = []
        for band in sub_bands(signals, self.wavelet, self.level, self.extension):
            mean, sd, skewness, kurtosis = moments(band)
            band.sort(axis=1)
            columns += [mean, quantile(band, 0.5), sd, kurtosis, skewness, band[:, -1], band[:, 0]]
            columns += [energy(band), ENTROPIES[self.entropy](band)]
        return np.column_stack(columns)
