import numpy as np
import pytest
from numpy.testing import assert_allclose

import analysis
from analysis.classifiers.ensemble import pooling_weights
from analysis.errors import InputError
from analysis.methods.method import Method
from analysis.methods.model import MethodClassifier

SMALL = {"trees": 15, "features": 168}
ENSEMBLE = {"name": "ensemble", "params": SMALL}
FOUR_COMPONENTS = {"name": "pca", "params": {"choose_by": "count", "count": 4}}


def test_pooling_recovers_the_weights_that_drew_the_labels(rng):
    margins = rng.normal(size=(5000, 3, 3))
    codes = (margins @ [2, 0.5, 0] + rng.gumbel(size=(5000, 3))).argmax(axis=1)
    assert_allclose(pooling_weights(margins, codes), [2, 0.5, 0], atol=0.1)


def test_no_member_gets_credit_for_recognising_siblings(rng):
    groups = np.arange(60).repeat(2)
    X, y = rng.normal(size=(60, 40))[groups], groups % 2
    sources = ["oat"] * 8 + ["raw"] * 32

    def accuracies(groups):
        model = analysis.classifier("ensemble", **SMALL).fit(X, y, groups, sources)
        return [np.mean(each.held_out.argmax(axis=1) == y) for _, each in model.members_]

    assert min(accuracies(None)) > 0.8
    assert max(accuracies(groups)) < 0.7


def test_a_class_of_one_group_is_still_learnt(rng):
    y = np.arange(12) % 2
    X, groups = rng.normal(size=(12, 2)) + 10 * y[:, None], np.where(y, -1, np.arange(12))
    assert analysis.classifier("ensemble", **SMALL).fit(X, y, groups).score(X, y) == 1


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ({"extractors": ["oat", "raw", "band-power"]}, [26, 15, 1024]),
        ({"extractors": ["raw", "oat"], "window": 512}, [11, 11, 512]),
        ({"extractors": ["raw"]}, [1024]),
        ({"extractors": ["raw"], "reducer": FOUR_COMPONENTS}, [4, 4]),
    ],
)
def test_each_member_gets_its_own_columns(delhi, parts, expected):
    model = MethodClassifier(Method.of(classifier=ENSEMBLE, **parts), 200)
    members = model.fit(delhi.signals[::5], delhi.labels[::5]).model_.classifier.members_
    assert [columns.sum() for columns, _ in members] == expected


def test_the_raw_samples_are_found_between_other_columns():
    method = Method.of(extractors=["sample-entropy", "raw", "oat"], classifier="ensemble")
    assert method.sources(32) == ["sample-entropy"] + ["raw"] * 20 + ["oat"] * 11


def test_the_raw_samples_twice_are_refused():
    with pytest.raises(InputError, match="once at most"):
        Method.of(extractors=["raw", "raw"], classifier="ensemble").check(256, 100)
