"""What holds for each registered extractor, with its defaults."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

from analysis.components import registry
from analysis.errors import InputError


@pytest.fixture(params=registry.components("extractor"), ids=lambda each: each.name)
def extractor(request):
    return request.param.build({}, sampling_rate=173.61)


@pytest.fixture
def signals(rng):
    return (rng.normal(size=(3, 1024)).cumsum(axis=1) * [[5], [20], [80]]).round()


def test_each_column_has_its_own_name(extractor, signals):
    table = extractor.fit_transform(signals)
    names = extractor.get_feature_names_out()
    assert table.shape == (3, len(names))
    assert len(set(names)) == len(names)


def test_a_row_depends_on_no_other_row(extractor, signals):
    alone = np.vstack([extractor.transform(row[None]) for row in signals])
    assert_allclose(extractor.fit_transform(signals), alone, rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize("level", [0, 0.1, -2048])
def test_a_flat_segment_gives_finite_features(extractor, level):
    assert np.isfinite(extractor.transform(np.full((1, 1024), level))).all()


def test_a_clone_gives_the_same_features(extractor, signals):
    assert_array_equal(clone(extractor).transform(signals), extractor.transform(signals))


def test_storage_as_small_integers_changes_nothing(extractor, signals):
    stored = np.asfortranarray(signals, dtype=np.int16)
    assert_array_equal(extractor.transform(stored), extractor.transform(signals))


def test_the_signals_are_left_as_they_were(extractor, signals):
    before = signals.copy()
    extractor.transform(signals)
    assert_array_equal(signals, before)


@pytest.mark.parametrize("samples", [1, 2, 16, 128])
def test_short_segments_are_refused_or_give_finite_features(extractor, signals, samples):
    try:
        extractor.check(samples)
    except InputError:
        with pytest.raises(InputError):
            extractor.transform(signals[:, :samples])
    else:
        assert np.isfinite(extractor.transform(signals[:, :samples])).all()
