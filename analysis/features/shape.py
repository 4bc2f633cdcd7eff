"""The shape of a waveform: its peaks, slopes and asymmetries, which a spectrum cannot see."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.components.extractor import Extractor, require_samples
from analysis.components.registry import register
from analysis.features.statistics import ROUNDING, kurtosis, skewness

SERIES = ("signal", "difference1", "difference2")
PERCENTILES = (1, 5, 25, 50, 75, 95, 99)
LAGS = (1, 2, 4, 8, 16, 32)


def by_peak(signals: Floats) -> tuple[Floats, Floats]:
    """Each row over its largest magnitude, so that no power overflows, and that magnitude's ln."""
    peaks = np.abs(signals).max(axis=1, keepdims=True)
    peaks[peaks == 0] = 1
    return signals / peaks, np.log(peaks)


def _standardised(values: Floats) -> tuple[Floats, Floats]:
    """The standard scores and the SD of rows that came from `by_peak`. Flat rows score 0."""
    spread = values.std(axis=1, keepdims=True)
    centred = values - values.mean(axis=1, keepdims=True)
    return centred / np.where(spread > ROUNDING, spread, np.inf), np.maximum(spread, ROUNDING)


def _asymmetry(scores: Floats, lag: int) -> Floats:
    steps = scores[:, lag:] - scores[:, :-lag]
    squares = steps * steps
    return (squares * steps).mean(axis=1) / np.maximum(squares.mean(axis=1), ROUNDING) ** 1.5


def _autocorrelation(scores: Floats, lag: int) -> Floats:
    return (scores[:, lag:] * scores[:, :-lag]).sum(axis=1) / scores.shape[1]


@register(
    "extractor",
    "waveform-shape",
    "Waveform shape",
    "How the signal, its slope and its curvature are distributed, whether it rises as it falls, "
    "and how long it resembles itself.",
)
@dataclass(repr=False, eq=False)
class WaveformShape(Extractor):
    """(segments, samples) → (segments, 42). Only the three ln SD depend on the signal's unit.

    For the signal and its first two differences: ln SD, skewness, kurtosis and `PERCENTILES` of
    the standard scores. At each of `LAGS`: the autocorrelation, and the time-reversal asymmetry
    mean(d³) / mean(d²)^1.5 of the steps d = xₜ − xₜ₋ₗ (Schreiber and Schmitz 1997).
    """

    def names(self) -> list[str]:
        measures = ["log_sd", "skewness", "kurtosis", *(f"percentile_{p}" for p in PERCENTILES)]
        return [
            *(f"{series}_{measure}" for series in SERIES for measure in measures),
            *(f"{measure}_{lag}" for measure in ("asymmetry", "autocorrelation") for lag in LAGS),
        ]

    def check(self, samples: int) -> None:
        require_samples(samples, LAGS[-1] + 1, f"a lag of {LAGS[-1]}")

    def extract(self, signals: Floats) -> Floats:
        scaled, log_peak = by_peak(signals)
        series = [_standardised(np.diff(scaled, order)) for order in range(len(SERIES))]
        columns = []
        for scores, spread in series:
            columns += [np.log(spread) + log_peak, skewness(scores), kurtosis(scores)]
            columns += list(np.percentile(scores, PERCENTILES, axis=1))
        for measure in (_asymmetry, _autocorrelation):
            columns += [measure(series[0][0], lag) for lag in LAGS]
        return np.column_stack(columns)
