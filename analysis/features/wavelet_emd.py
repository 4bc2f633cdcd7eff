"""Amplitude statistics, and non-linear measures of wavelet bands and of an empirical mode."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from analysis.arrays import Floats
from analysis.components.extractor import CACHED_SAMPLES, Extractor, require_samples
from analysis.components.registry import Added, register
from analysis.features import lyapunov
from analysis.features.correlation_dimension import correlation_dimension
from analysis.features.dwt import sub_bands
from analysis.features.emd import intrinsic_modes
from analysis.features.entropy import (
    TemplateLength,
    Tolerance,
    approximate_entropy,
    mean_log_share,
    tolerances_of,
)
from analysis.features.log_distance import log_distance_dimension
from analysis.features.matching import count_matches
from analysis.features.statistics import STATISTICS
from analysis.features.wavelet import Wavelet

AMPLITUDES = ("minimum", "maximum", "mean", "sd")
MEASURES = ("approximate_entropy", "lyapunov_exponent", "correlation_dimension")


def mean_log_ratio(signals: Floats, m: int, r: float) -> Floats:
    """(rows, samples) → (rows,), in nats: approximate entropy by Arif et al., Eqs. 1 and 2.

    Unlike Pincus's, it counts matches of both lengths among the same N − m templates.
    """
    tolerances = tolerances_of(signals, r)
    shorter, longer = count_matches(signals, m, tolerances)
    templates, like_last = longer.shape[1], np.ones(longer.shape, bool)
    for lag in range(m):
        gaps = signals[:, lag : lag + templates] - signals[:, lag + templates, None]
        like_last &= np.abs(gaps, out=gaps) <= tolerances[:, None]
    shorter[:, :-1] -= like_last
    return mean_log_share(shorter[:, :-1]) - mean_log_share(longer)


@register(
    "extractor",
    "wavelet-emd",
    "Wavelet-EMD features",
    "Minimum, maximum, mean and SD, with the approximate entropy, largest Lyapunov exponent and "
    "correlation dimension of each wavelet detail band and of an empirical mode of the rest.",
)
@dataclass(repr=False, eq=False)
class WaveletEmd(Extractor):
    """(segments, samples) → (segments, 4 + 3 · level + 3). Arif et al., §3.2 and Table 4.

    The measures are taken of a band's coefficients, so ``delay``, ``separation`` and ``steps``
    count coefficients. The paper gives the wavelet and the level, and none of the other settings.
    """

    version = 2
    batch_samples = CACHED_SAMPLES

    domain: Annotated[
        Literal["all", "time", "wavelet", "emd"],
        Field(
            title="Domain",
            description="Time is the amplitude statistics, wavelet the detail bands, and EMD the "
            "mode of the approximation band.",
        ),
    ] = "all"
    wavelet: Wavelet = "db4"
    level: Annotated[
        int, Field(ge=1, le=8, title="Levels", description="How often the spectrum is halved.")
    ] = 4
    mode: Annotated[
        int,
        Field(ge=1, le=6, title="Mode", description="Which empirical mode; 1 is the fastest."),
    ] = 1
    sifts: Annotated[
        int,
        Field(ge=1, le=100, title="Sifts", description="How often a mode's envelopes are centred."),
    ] = 10
    m: TemplateLength = 2
    r: Tolerance = 0.2
    dimension: Annotated[
        int,
        Field(ge=1, le=20, title="Embedding dimension", description="Coefficients in a state."),
    ] = 5
    delay: Annotated[
        int,
        Field(ge=1, le=20, title="Delay", description="The spacing of a state's coefficients."),
    ] = 1
    separation: Annotated[
        int,
        Field(
            ge=0,
            le=100,
            title="Theiler window",
            description="States at most this far apart in time are not compared.",
        ),
    ] = 4
    steps: Annotated[
        int,
        Field(
            ge=1,
            le=50,
            title="Lyapunov steps",
            description="For how long neighbouring states are followed.",
        ),
    ] = 1
    entropy: Annotated[
        Literal["pincus", "ratio"],
        Field(
            title="Approximate entropy",
            description="Pincus's, or the mean log ratio of matches that Arif et al. print.",
        ),
        Added(),
    ] = "pincus"
    correlation: Annotated[
        Literal["slope", "log-distance"],
        Field(
            title="Correlation dimension",
            description="Grassberger and Procaccia's slope, or the formula that Arif et al. print, "
            "which depends on the amplitude and has no Theiler window.",
        ),
        Added(),
    ] = "slope"
    radius: Annotated[
        float,
        Field(
            gt=0,
            le=1e9,
            title="Radius ε",
            description="For log-distance only, in the signal's unit. Keep it below the usual "
            "distance between states: 1 suits microvolts.",
        ),
        Added(),
    ] = 1.0

    def names(self) -> list[str]:
        bands = [f"D{i + 1}" for i in range(self.level)] if self._covers("wavelet") else []
        if self._covers("emd"):
            bands.append(f"A{self.level}_IMF{self.mode}")
        amplitudes = AMPLITUDES if self._covers("time") else ()
        return [*amplitudes, *(f"{band}_{name}" for band in bands for name in MEASURES)]

    def check(self, samples: int) -> None:
        if self.domain == "time":
            require_samples(samples, 2, "a standard deviation")
            return
        embedded = lyapunov.samples_needed(self.dimension, self.delay, self.separation, self.steps)
        needed = max(embedded, self.m + 2)
        reason = f"{needed} coefficients at wavelet level {self.level}"
        require_samples(samples, needed * 2**self.level, reason)

    def extract(self, signals: Floats) -> Floats:
        columns = [STATISTICS[name](signals) for name in AMPLITUDES if self._covers("time")]
        # No measure depends on an offset. Without one, a flat segment's bands are exactly zero,
        # and not rounding error that the measures would take for a signal.
        shifted = signals - signals[:, :1]
        *details, approximation = sub_bands(shifted, self.wavelet, self.level, "symmetric")
        bands = details if self._covers("wavelet") else []
        if self._covers("emd"):
            bands.append(intrinsic_modes(approximation, self.mode, self.sifts)[:, -1])
        embedding = self.dimension, self.delay, self.separation
        entropy = approximate_entropy if self.entropy == "pincus" else mean_log_ratio
        for band in bands:
            columns += [
                entropy(band, self.m, self.r),
                lyapunov.largest_lyapunov_exponent(band, *embedding, self.steps),
                correlation_dimension(band, *embedding)
                if self.correlation == "slope"
                else log_distance_dimension(band, self.dimension, self.delay, self.radius),
            ]
        return np.column_stack(columns)

    def _covers(self, domain: str) -> bool:
        return self.domain in ("all", domain)
