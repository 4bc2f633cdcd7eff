import antropy
import numpy as np
import pytest
import pywt
from numpy.testing import assert_allclose, assert_array_equal

import analysis
from analysis.errors import InputError
from analysis.features.correlation_dimension import correlation_dimension
from analysis.features.emd import intrinsic_modes
from analysis.features.log_distance import log_distance_dimension
from analysis.features.lyapunov import largest_lyapunov_exponent


def extractor(**params):
    return analysis.extractor("wavelet-emd", 200, **params)


@pytest.fixture
def signals(delhi):
    return delhi.signals[::50].astype(float)


def test_each_name_holds_its_measure_of_its_band(signals):
    signal, chosen = signals[0], extractor(mode=2, sifts=6, dimension=2, delay=3, steps=2)
    a4, *details = pywt.wavedec(signal, "db4", level=4)
    bands = dict(zip(["D4", "D3", "D2", "D1"], details, strict=True))
    bands["A4_IMF2"] = intrinsic_modes(a4, 2, 6)[1]
    expected = {"minimum": min(signal), "maximum": max(signal)}
    expected |= {"mean": signal.mean(), "sd": signal.std(ddof=1)}
    for name, band in bands.items():
        expected |= {
            f"{name}_approximate_entropy": antropy.app_entropy(band),
            f"{name}_lyapunov_exponent": largest_lyapunov_exponent(band[None], 2, 3, 4, 2)[0],
            f"{name}_correlation_dimension": correlation_dimension(band[None], 2, 3, 4)[0],
        }
    ours = dict(zip(chosen.names(), chosen.transform([signal])[0], strict=True))
    assert ours == pytest.approx(expected)


@pytest.mark.parametrize("m", [1, 2, 3])
def test_the_printed_measures_are_eqs_1_and_4(signals, m):
    chosen = extractor(entropy="ratio", correlation="log-distance", m=m, radius=0.5)
    ours = dict(zip(chosen.names(), chosen.transform(signals[:1])[0], strict=True))
    band = pywt.wavedec(signals[0], "db4", level=1)[1]
    templates = np.lib.stride_tricks.sliding_window_view(band, m + 1)
    near = np.abs(templates[:, None] - templates) <= 0.2 * band.std()
    ratios = near[..., :m].all(axis=2).mean(axis=1) / near.all(axis=2).mean(axis=1)
    assert ours["D1_approximate_entropy"] == pytest.approx(np.log(ratios).mean())
    [dimension] = log_distance_dimension(band[None], 5, 1, 0.5)
    assert ours["D1_correlation_dimension"] == pytest.approx(dimension)


def test_the_domains_are_the_4_12_and_3_features_of_table_4(signals):
    parts = [extractor(domain=domain) for domain in ("time", "wavelet", "emd")]
    assert [len(part.names()) for part in parts] == [4, 12, 3]
    assert [name for part in parts for name in part.names()] == extractor().names()
    tables = [part.transform(signals) for part in parts]
    assert_array_equal(np.hstack(tables), extractor().transform(signals))


def test_the_measures_ignore_unit_and_offset(signals):
    in_volts = extractor().transform(signals * 1e-6 + 0.01)
    assert_allclose(in_volts[:, 4:], extractor().transform(signals)[:, 4:], rtol=1e-6)


@pytest.mark.parametrize("params", [{}, {"entropy": "ratio", "correlation": "log-distance"}])
def test_a_flat_segment_has_no_complexity(params):
    assert_array_equal(extractor(**params).transform(np.full((1, 1024), 0.1))[:, 4:], 0)


def test_the_shortest_segment_works_and_a_shorter_one_is_refused(signals):
    assert np.isfinite(extractor(wavelet="haar").transform(signals[:, :240])).all()
    with pytest.raises(InputError, match="needs 240 samples for 15 coefficients"):
        extractor().transform(signals[:, :239])
    assert extractor(domain="time").transform(signals[:, :2]).shape == (3, 4)
