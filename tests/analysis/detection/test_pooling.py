import numpy as np
import pytest

import analysis
from analysis.data.synthetic_corpus import synthetic_corpus
from analysis.detection.features import column_names, pool
from analysis.detection.tables import FeatureTables
from analysis.detection.windows import is_live, spans
from analysis.methods.method import Method


def test_a_windows_features_are_its_channels_mean_maximum_and_deviation(tmp_path):
    recording = synthetic_corpus(1, 2, minutes=20, channels=3).recordings[1]
    method = Method.of(extractors=["band-power"], classifier="lda", detection={"context": 2})
    tables = FeatureTables(method, tmp_path)
    after_the_gap = 299

    def pooled(first):
        each = analysis.extractor("band-power", 128).transform(
            recording.samples(first, first + 512)
        )
        return np.stack([each.mean(axis=0), each.max(axis=0), each.std(axis=0)], axis=1).ravel()

    [[row]] = tables.rows(recording, [after_the_gap])

    own, following = pooled(600 * 128), pooled(602 * 128)
    assert row == pytest.approx(np.r_[own, (own + following) / 2], rel=1e-5)
    assert len(column_names(method, recording)) == len(row)
    assert tables.windows(recording).covered[after_the_gap].tolist() == [660, 664]


def test_a_channel_that_lacks_a_value_is_left_out_of_the_pool():
    values = np.array([[[1, 2], [np.nan, 0]], [[3, 2], [0, np.inf]], [[9, np.nan], [np.nan, 0]]])
    np.testing.assert_array_equal(pool(values), [[2, 3, 1, 2, 2, 0], [np.nan] * 6])


def test_a_window_is_live_if_it_varies_anywhere_and_has_every_sample():
    windows = np.array([[5, 5, 5, 6], [5, 5, 5, 5 + 1e-7], [0, 0, 0, 0], [1, 2, 3, np.nan]])
    assert is_live(windows).tolist() == [True, False, False, False]


@pytest.mark.parametrize("hop", [1, 4, 9])
@pytest.mark.parametrize("batch", [1, 3, 50])
def test_spans_hold_every_window_once_however_the_samples_arrive(hop, batch):
    blocks = np.split(np.arange(100), [3, 4, 4, 41, 42, 97])
    found = [
        span[first : first + 9].tolist()
        for span in spans(blocks, 9, hop, 9 * batch)
        for first in range(0, len(span) - 8, hop)
    ]
    assert found == [list(range(first, first + 9)) for first in range(0, 92, hop)]
