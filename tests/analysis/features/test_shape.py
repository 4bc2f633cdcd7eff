import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal, stats
from statsmodels.tsa.stattools import acf

from analysis.features.four_windows import FourWindows
from analysis.features.log_spectrum import LogSpectrum
from analysis.features.shape import WaveformShape

LAGS = [1, 2, 4, 8, 16, 32]


def shape_of(row):
    extractor = WaveformShape()
    return dict(zip(extractor.names(), extractor.transform([row])[0], strict=True))


@pytest.mark.parametrize(
    ("order", "series"), [(0, "signal"), (1, "difference1"), (2, "difference2")]
)
def test_the_distributions_agree_with_scipy(delhi, order, series):
    row = delhi.signals[0].astype(float)
    values, found = np.diff(row, order), shape_of(row)
    expected = {
        "log_sd": np.log(stats.tstd(values, ddof=0)),
        "skewness": stats.skew(values),
        "kurtosis": stats.kurtosis(values, fisher=False),
    }
    for p in (1, 5, 25, 50, 75, 95, 99):
        expected[f"percentile_{p}"] = stats.scoreatpercentile(stats.zscore(values), p)
    assert {name: found[f"{series}_{name}"] for name in expected} == pytest.approx(expected)


def test_the_autocorrelations_agree_with_statsmodels(delhi):
    row = delhi.signals[0].astype(float)
    found = shape_of(row)
    assert_allclose([found[f"autocorrelation_{lag}"] for lag in LAGS], acf(row, nlags=32)[LAGS])


def test_a_sawtooth_has_its_known_asymmetry_and_the_opposite_in_reverse():
    row = np.arange(401) % 4  # Its steps are 1, 1, 1, −3: their cubes average −6, their squares 3.
    assert shape_of(row)["asymmetry_1"] == pytest.approx(-6 / 3**1.5)
    assert shape_of(row[::-1])["asymmetry_1"] == pytest.approx(6 / 3**1.5)
    assert shape_of(row)["asymmetry_4"] == 0


def test_rounding_errors_in_a_ramps_slope_have_no_shape():
    found = shape_of(0.1 * np.arange(200))
    assert found["difference1_kurtosis"] == found["difference2_kurtosis"] == 0


@pytest.mark.parametrize(("samples", "bins"), [(178, 64), (1024, 64), (1000, 15)])
def test_the_spectrum_agrees_with_scipy(delhi, samples, bins):
    rows = delhi.signals[:3, :samples].astype(float)
    expected = signal.welch(rows, 200, nperseg=2 * bins)[1][:, 1:]
    assert_allclose(LogSpectrum(200, bins).transform(rows), 10 * np.log10(expected), atol=1e-6)


@pytest.mark.parametrize("gain", [1e-300, 1e-6, 1e300])
@pytest.mark.parametrize("extractor", [WaveformShape(), LogSpectrum(200)], ids=type)
def test_awkward_signals_give_finite_features_at_any_gain(extractor, gain, rng):
    time = np.arange(178)
    rows = np.array([0 * time, 0 * time + 1, time, time == 90, time % 2, rng.normal(size=178)])
    assert np.isfinite(extractor.transform(gain * rows)).all()


@pytest.mark.parametrize(
    ("samples", "length", "starts"),
    [
        (178, 178, [0, 0, 0, 0]),
        (1324, 1024, [0, 100, 200, 300]),
        (4097, 1024, [0, 1024, 2048, 3072]),
        (8000, 2000, [0, 2000, 4000, 6000]),
    ],
)
def test_four_windows_span_the_segment(samples, length, starts, rng):
    row, extractor = rng.normal(size=samples), FourWindows(200)
    found = dict(zip(extractor.names(), extractor.transform([row])[0], strict=True))
    assert_allclose(
        [found[f"window{i}_signal_skewness"] for i in (1, 2, 3, 4)],
        [stats.skew(row[start : start + length]) for start in starts],
    )
