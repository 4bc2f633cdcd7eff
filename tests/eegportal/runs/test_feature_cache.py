import numpy as np
import pytest

from analysis.methods.extraction import Extraction
from eegportal.datasets import acts
from eegportal.datasets.models import Dataset
from eegportal.jobs import storage
from eegportal.runs.feature_cache import FeatureCache

FEATURES = np.arange(600.0).reshape(10, 2, 30)


@pytest.fixture
def cache(dataset):
    cache = FeatureCache(dataset)
    cache("key", lambda: Extraction(FEATURES, 12.5))
    return cache


def test_features_are_computed_once_and_keep_the_time_that_they_took(cache):
    kept = cache("key", lambda: pytest.fail("computed again"))
    assert np.array_equal(kept.values, FEATURES)
    assert kept.seconds == 12.5


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[:3], lambda b: b[:-200], lambda b: b[:999] + b"?" + b[1000:]],
    ids=["empty", "three bytes", "truncated", "one byte changed"],
)
def test_a_damaged_file_is_replaced(cache, damage):
    path = storage.local_path(cache.name("key"))
    path.write_bytes(damage(path.read_bytes()))
    assert np.array_equal(cache("key", lambda: Extraction(FEATURES, 1)).values, FEATURES)
    assert np.array_equal(np.load(path)["features"], FEATURES)


def test_a_dataset_takes_its_features_and_leaves_those_of_one_with_its_digest(
    user, dataset, queue, work, django_capture_on_commit_callbacks
):
    twin = Dataset.objects.create(created_by=user, digest=dataset.digest, grouping="other")
    FeatureCache(twin)("key", lambda: Extraction(FEATURES, 1))
    before = set(storage.walk("features"))
    queue()
    work()
    assert set(storage.walk("features")) > before
    with django_capture_on_commit_callbacks(execute=True):
        acts.delete(user, dataset, with_runs=True)
    assert set(storage.walk("features")) == before


def test_features_that_are_finished_after_their_dataset_was_deleted_are_not_kept(user, dataset):
    def compute():
        acts.delete(user, Dataset.objects.get(pk=dataset.pk))
        return Extraction(FEATURES, 1)

    before = set(storage.walk("features"))
    FeatureCache(dataset)("key", compute)
    assert set(storage.walk("features")) == before
