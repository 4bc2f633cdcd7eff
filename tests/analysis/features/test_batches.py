import numpy as np
import pytest
from numpy.testing import assert_array_equal

import analysis


@pytest.mark.parametrize(
    "name",
    [
        "approximate-entropy",
        "band-power",
        "autoregressive",
        "wavelet-statistics",
        "oat",
        "wavelet-emd",
    ],
)
def test_a_row_has_the_same_bits_in_any_batch(rng, name):
    signals = rng.normal(size=(11, 403)).cumsum(axis=1)
    signals[4] = 0.1
    extractor = analysis.extractor(name, 256)
    alone = np.vstack([extractor.transform(row[None]) for row in signals])
    assert_array_equal(extractor.transform(signals), alone)
    extractor.batch_samples = 3 * 403
    assert_array_equal(extractor.transform(signals), alone)
