import numpy as np
import pytest

import analysis
from analysis.data.synthetic_corpus import synthetic_corpus
from analysis.detection.features import FeatureTables, column_names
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
