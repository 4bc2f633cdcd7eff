import numpy as np
import pytest
from django.urls import reverse

import analysis
from analysis.features.spectral import BandPower
from analysis.methods.extraction import dataset_features
from analysis.methods.method import Method
from eegportal.jobs.storage import local_path
from eegportal.review.distributions import feature_sets
from eegportal.runs.feature_cache import FeatureCache


@pytest.fixture
def cached(stored_run, dataset):
    run = stored_run([], method={"window": 500})
    stored_run([], method={"window": 500, "classifier": "mlr"})
    stored_run([], method_digest="old", definition={"extractors": ["gone"], "classifier": "lda"})
    dataset_features(Method.of(**run.definition), dataset.load(), FeatureCache(dataset))
    [source] = feature_sets(dataset).values()
    return source


def test_a_features_statistics_come_from_the_cache_alone(cached, api, dataset, monkeypatch):
    data = dataset.load()
    windows = data.signals[data.labels == "ictal", :1000].reshape(-1, 500)
    expected = analysis.extractor("band-power", data.sampling_rate).transform(windows)[:, 2]
    monkeypatch.setattr(BandPower, "transform", lambda *_: pytest.fail("extracted"))
    [listed] = api.get(f"/datasets/{dataset.pk}/features").json()["items"]
    route = f"/datasets/{dataset.pk}/features/{listed['id']}"
    rows = api.get(route, feature=listed["features"][2]).json()["items"]
    [ictal] = [row for row in rows if row["class"] == "ictal"]
    assert [ictal[key] for key in ("count", "median", "maximum", "sd")] == pytest.approx(
        [80, np.median(expected), expected.max(), expected.std(ddof=1)]
    )
    assert "no feature “x”" in api.get(route, feature="x").json()["detail"]


def test_features_that_left_the_cache_are_not_computed_again(cached, browser_client, dataset):
    url, path = (
        reverse("review:features", args=[dataset.pk]),
        FeatureCache(dataset).name(cached.key),
    )
    assert "Lower quartile" in browser_client.get(url).text
    local_path(path).write_bytes(b"")
    assert "cannot be read from the cache" in browser_client.get(url).text
    local_path(path).unlink()
    assert "No features are in the cache" in browser_client.get(url).text
    assert not local_path(path).exists()
