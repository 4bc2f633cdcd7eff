"""Zamir's four fits, beside one `numpy.linalg.lstsq` for each segment, frequency and phase."""

from collections.abc import Callable

import numpy as np

from analysis.arrays import Array, Floats
from analysis.data.dataset import Dataset
from analysis.features.llsp import amplitude_basis, factored
from analysis.features.sine_fit import PHASES
from analysis.methods.method import ExtractorStep
from benchmarks.harness import agree, measure_warm
from benchmarks.kernels.comparison import extraction, per_row, show

FREQUENCIES = np.arange(0.53, 40)
REPEATS = 3

Fits = list[tuple[float, float]]


def from_nothing(step: ExtractorStep, signals: Array, rate: float) -> Callable[[], Floats]:
    """Each call builds and factors its bases again."""
    features = extraction(step, signals, rate)

    def call() -> Floats:
        factored.cache_clear()
        return features()

    return call


def lstsq_loop(model: int, signals: Array, rate: float) -> Callable[[], Fits]:
    """Each call fits one more segment, and adds its objective and frequency to the answer."""
    basis = amplitude_basis(signals.shape[1], *((48, 1) if model < 3 else (4, 12)))
    time, fitted = np.arange(len(basis)) / rate, []

    def fit(signal: Floats, frequency: float, phase: float) -> tuple[float, float]:
        design = basis * np.sin(2 * np.pi * frequency * time + phase)[:, None]
        if model in (2, 4):
            design = np.hstack([design, basis])
        residual = signal - design @ np.linalg.lstsq(design, signal)[0]
        return residual @ residual, frequency

    def call() -> Fits:
        signal = signals[len(fitted)].astype(np.float64)
        fitted.append(min(fit(signal, f, phase) for f in FREQUENCIES for phase in PHASES))
        return fitted

    return call


def compare(bonn: Dataset) -> None:
    sample = np.linspace(0, len(bonn.signals) - 1, 1 + REPEATS).astype(np.intp)
    for model in (1, 2, 3, 4):
        step = ExtractorStep(name=f"llsp{model}")
        ours = measure_warm(from_nothing, step, bonn.signals, bonn.sampling_rate, repeats=REPEATS)
        theirs = measure_warm(
            lstsq_loop, model, bonn.signals[sample], bonn.sampling_rate, repeats=REPEATS
        )
        same = np.allclose(ours.answer[sample, :2], theirs.answer, rtol=1e-6, atol=0)
        agree(same, f"the objective or the frequency of LLSP{model}")
        work = f"LLSP{model}, for each of {len(bonn.signals)} segments"
        show(work, "A `numpy.linalg.lstsq` loop", per_row(ours), theirs, 700)
