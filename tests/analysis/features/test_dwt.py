import numpy as np
import pytest
import pywt
from numpy.testing import assert_allclose

from analysis.features.dwt import sub_bands


@pytest.mark.filterwarnings("ignore:Level value of")
@pytest.mark.parametrize("extension", ["symmetric", "periodization", "zero"])
@pytest.mark.parametrize("wavelet", ["haar", "db3", "db10", "coif5", "bior3.5", "dmey"])
def test_the_bands_are_pywts_even_if_the_filter_is_longer_than_the_signal(rng, wavelet, extension):
    for samples in (8, 13, 64, 173):
        signals = rng.normal(size=(3, samples))
        expected = pywt.wavedec(signals, wavelet, extension, level=3)[::-1]
        for ours, theirs in zip(sub_bands(signals, wavelet, 3, extension), expected, strict=True):
            assert_allclose(ours, theirs, atol=1e-13)


def test_a_flat_end_gives_equal_coefficients_up_to_the_last(rng):
    # Otherwise rounding sets coinciding states apart, and their logarithms swamp Arif's measures.
    signals = np.c_[rng.normal(size=(20, 60)), np.repeat(rng.normal(size=(20, 1)), 40, axis=1)]
    for band in sub_bands(signals, "db4", 1, "symmetric"):
        assert (band[:, -15:] == band[:, -1:]).all()
