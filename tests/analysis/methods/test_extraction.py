from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import analysis
from analysis.data.dataset import Dataset
from analysis.errors import InputError
from analysis.features.spectral import BandPower
from analysis.methods import extraction
from analysis.methods.extraction import Extraction, dataset_features
from analysis.methods.method import Method


def method(**parts):
    return Method.of(**{"extractors": ["band-power"], "classifier": "lda"} | parts)


def keys(method, dataset):
    asked = []
    dataset_features(method, dataset, lambda key, compute: asked.append(key) or compute())
    return asked


def test_methods_share_the_features_of_a_common_extractor(tones):
    other = method(
        extractors=["approximate-entropy", "band-power"], reducer="pca", classifier="mlr"
    )
    assert keys(other, tones)[1:] == keys(method(), tones)


def test_whatever_changes_the_features_changes_the_key(tones, monkeypatch):
    found = [
        *keys(method(), tones),
        *keys(method(window=256), tones),
        *keys(method(extractors=["approximate-entropy"]), tones),
        *keys(method(extractors=[{"name": "band-power", "params": {"taper": "boxcar"}}]), tones),
        *keys(method(), Dataset.of(tones.signals, tones.labels, tones.names, 200)),
        *keys(method(), Dataset.of(2 * tones.signals, tones.labels, tones.names, 128)),
    ]
    monkeypatch.setattr(BandPower, "version", BandPower.version + 1)
    assert len({*found, *keys(method(), tones)}) == 7


def test_cached_features_are_used_as_they_are(tones, rng):
    kept = rng.normal(size=(60, 1, 15))
    features = dataset_features(method(), tones, lambda key, compute: Extraction(kept, 1))
    assert_array_equal(features.values, kept)


def test_the_time_is_what_all_extractors_first_took_cached_or_not(tones, monkeypatch):
    clock = SimpleNamespace(perf_counter=iter([10, 13, 20, 24]).__next__)
    monkeypatch.setattr(extraction, "time", clock)
    both, kept = method(extractors=["band-power", "approximate-entropy"]), {}

    def cache(key, compute):
        return kept.get(key) or kept.setdefault(key, compute())

    assert [dataset_features(both, tones, cache).seconds for _ in range(2)] == [7, 7]


def test_windows_stay_with_their_segment_across_blocks(tones, monkeypatch):
    monkeypatch.setattr(extraction, "BLOCK_SAMPLES", 7 * 512)
    values = dataset_features(method(window=200), tones).values
    second = analysis.extractor("band-power", 128).transform(tones.signals[:, 200:400])
    assert values.shape == (60, 2, 15)
    assert_allclose(values[:, 1], second)


def test_an_extractor_used_twice_gets_distinct_names(tones):
    names = dataset_features(method(extractors=["approximate-entropy"] * 2), tones).names
    assert names == ["1:approximate_entropy", "2:approximate_entropy"]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_feature_that_overflows_is_refused_with_its_segment(tones):
    signals = tones.signals * np.where(tones.names == "s7", 1e200, 1)[:, None]
    with pytest.raises(InputError, match=r"“power_0-4Hz” has no finite value .* “s7”"):
        dataset_features(method(), Dataset.of(signals, tones.labels, tones.names, 128))
