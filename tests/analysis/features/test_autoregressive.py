import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter
from statsmodels.tsa.ar_model import AutoReg

import analysis
from analysis.errors import InputError


def weights(signals, **params):
    return analysis.extractor("autoregressive", 173.61, **params).transform(signals)


def peer(signal, order):
    return AutoReg(signal - signal.mean(), order, trend="n").fit().params


@pytest.mark.parametrize("samples", [173, 4097])
def test_the_twenty_weights_equal_statsmodels_on_real_eeg(bonn, samples):
    signals = bonn.signals[::100, :samples].astype(float)
    assert_allclose(weights(signals), [peer(row, 20) for row in signals], atol=1e-8)


@pytest.mark.parametrize("unit", [1, 1e-6])
def test_it_recovers_a_known_process_whatever_its_offset_and_unit(rng, unit):
    signal = unit * (500 + lfilter([1], [1, -1.2, 0.7], rng.normal(size=20_000)))
    assert_allclose(weights([signal], order=3), [[1.2, -0.7, 0]], atol=0.03)


def test_with_sub_windows_each_weight_is_their_median(rng):
    signal = rng.normal(size=400).cumsum()
    pieces = [peer(piece, 4) for piece in signal[:384].reshape(3, 128)]
    assert_allclose(weights([signal], order=4, sub_window=128)[0], np.median(pieces, axis=0))


def test_a_flat_segment_has_zero_weights():
    assert_array_equal(weights(np.full((1, 173), 0.1)), 0)


def test_a_segment_too_short_to_determine_the_weights_is_refused():
    with pytest.raises(InputError, match="needs 41 samples for a model of order 20"):
        weights(np.zeros((1, 40)))


@pytest.mark.parametrize("noise", [0, 1e-9, 1e-6, 1e-5, 1e-4, 1e-2])
def test_a_nearly_pure_tone_has_the_weights_of_lstsq(rng, noise):
    signal = np.sin(0.3 * np.arange(400)) + noise * rng.normal(size=400)
    centred = signal - signal[0]
    history = np.lib.stride_tricks.sliding_window_view(centred - centred.mean(), 21)[:, ::-1]
    expected = np.linalg.lstsq(history[:, 1:], history[:, 0])[0]
    assert_allclose(weights([signal])[0], expected, atol=1e-9)
