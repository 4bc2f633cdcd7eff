"""Approximate entropy and Arif's features, beside antropy, nolds and EMD-signal."""

from collections.abc import Callable

import numpy as np
import pywt
from scipy.spatial.distance import pdist

from analysis.arrays import Array, Floats
from analysis.data.dataset import Dataset
from analysis.features.correlation_dimension import (
    RADII,
    SCALING_REGION,
    correlation_dimension,
    correlation_sums,
)
from analysis.features.emd import intrinsic_modes
from analysis.features.entropy import approximate_entropy
from analysis.features.log_distance import log_distance_dimension
from analysis.features.lyapunov import largest_lyapunov_exponent
from analysis.methods.method import ExtractorStep
from benchmarks.harness import agree, measure_warm
from benchmarks.kernels.comparison import extraction, per_row, show

WINDOW = 512
DIMENSION, SIFTS = 5, 10
EMBEDDING = DIMENSION, 1, 0
"""Without a Theiler window, which the correlation dimension of nolds lacks."""


def antropy_loop(windows: Array) -> Callable[[], list[float]]:
    import antropy

    rows = windows.astype(np.float64)
    return lambda: [antropy.app_entropy(each, 2) for each in rows]


def compare_entropy(bonn: Dataset) -> None:
    windows = bonn.signals[:, :WINDOW]
    step = ExtractorStep(name="approximate-entropy", params={"m": 2, "sub_window": None})
    ours = measure_warm(extraction, step, windows, bonn.sampling_rate)
    theirs = measure_warm(antropy_loop, windows, repeats=3)
    agree(np.allclose(ours.answer[:, 0], theirs.answer, rtol=0, atol=1e-12), "approximate entropy")
    work = f"Approximate entropy of {WINDOW} samples, m = 2"
    show(work, "antropy", per_row(ours), per_row(theirs), 15)


def radii_needed(band: Floats) -> Floats:
    """nolds passes over all pairs once for each radius, so it is told the few that count."""
    sums, (low, high) = correlation_sums(band, *EMBEDDING), SCALING_REGION
    return RADII[(low <= sums) & (sums <= high)] * band.std()


def libraries(signals: Array) -> Callable[[], list[tuple[list[float], Floats]]]:
    """Each segment's 19 features, and its empirical mode."""
    import antropy
    import nolds
    from PyEMD import EMD

    def bands_of(signal: Floats) -> list[Floats]:
        approximation, *details = pywt.wavedec(signal, "db4", level=4)
        return [*details[::-1], EMD(FIXE=SIFTS).emd(approximation, max_imf=1)[0]]

    def measures(band: Floats, radii: Floats) -> list[float]:
        options = {"emb_dim": DIMENSION, "lag": 1, "fit": "poly"}
        exponent = nolds.lyap_r(band, min_tsep=0, trajectory_len=2, **options) / np.log(2)
        _, (x, y, _) = nolds.corr_dim(band, rvals=radii, debug_data=True, **options)
        sums = np.exp(y) - 1 / (len(band) - DIMENSION)  # nolds also pairs each state with itself.
        return [antropy.app_entropy(band), exponent, np.polyfit(x, np.log(sums), 1)[0]]

    def features(signal: Floats, radii: list[Floats]) -> tuple[list[float], Floats]:
        bands = bands_of(signal)
        amplitudes = [signal.min(), signal.max(), signal.mean(), signal.std(ddof=1)]
        return [*amplitudes, *np.ravel(list(map(measures, bands, radii)))], bands[-1]

    rows = signals.astype(np.float64)
    needed = [list(map(radii_needed, bands_of(signal))) for signal in rows]
    return lambda: list(map(features, rows, needed))


def compare_arif(bonn: Dataset) -> None:
    signals = bonn.signals[::5]
    step = ExtractorStep(name="wavelet-emd", params={"separation": 0})
    ours = measure_warm(extraction, step, signals, bonn.sampling_rate, repeats=3)
    theirs = measure_warm(libraries, signals[::20], repeats=3)
    table, modes = map(np.array, zip(*theirs.answer, strict=True))
    agree(np.allclose(ours.answer[::20, :16], table[:, :16], rtol=1e-6), "Arif's first 16 features")

    # No two EMDs treat the ends alike, so the modes and the measures of a mode are checked apart.
    bands = pywt.wavedec(signals[::20].astype(np.float64), "db4", level=4)[0]
    own = [intrinsic_modes(band, 1, SIFTS)[0] for band in bands]
    agree(np.corrcoef(own, modes).diagonal(len(own)).min() > 0.9, "the empirical modes")
    of_modes = [
        approximate_entropy(modes, 2, 0.2),
        largest_lyapunov_exponent(modes, *EMBEDDING, steps=1),
        correlation_dimension(modes, *EMBEDDING),
    ]
    agree(np.allclose(of_modes, table[:, 16:].T, rtol=1e-6), "the measures of an empirical mode")
    peers = "antropy, nolds and EMD-signal"
    show("Arif's 19 features of a segment", peers, per_row(ours), per_row(theirs), 50)


def log_distance_kernel(bands: Floats) -> Callable[[], Floats]:
    return lambda: log_distance_dimension(bands, DIMENSION, 1, 1.0)


def pdist_loop(bands: Floats) -> Callable[[], list[float]]:
    states = np.lib.stride_tricks.sliding_window_view(bands, DIMENSION, axis=1)
    return lambda: [-1 / np.log(pdist(each, "sqeuclidean")).mean() for each in states]


def compare_log_distance(bonn: Dataset) -> None:
    bands = pywt.dwt(bonn.signals[:20].astype(np.float64), "db4")[1]
    ours = measure_warm(log_distance_kernel, bands)
    theirs = measure_warm(pdist_loop, bands, repeats=3)
    agree(np.allclose(ours.answer, theirs.answer, rtol=1e-10), "Arif's Eq. 4")
    show("Arif's Eq. 4 of the band D1", "SciPy's pdist", per_row(ours), per_row(theirs), 5)
