import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.ensemble import ExtraTreesClassifier

import analysis
from analysis.catalog.presets import preset
from analysis.methods.method import Method
from analysis.methods.model import MethodClassifier

SMALL = {"trees": 15, "features": 168}


def test_the_trees_learn_from_each_window_and_average_them(rng):
    windows, y = rng.normal(size=(30, 4, 5)), np.arange(30) % 3
    model = analysis.classifier("mean-ensemble", **SMALL).set_params(random_state=0)
    model.fit(windows[:20].reshape(20, 20), y[:20], sources=["four-windows"] * 20)
    forest = ExtraTreesClassifier(15, random_state=0).fit(np.vstack(windows[:20]), y[:20].repeat(4))
    expected = [forest.predict_proba(each).mean(axis=0) for each in windows[20:]]
    assert_allclose(model.predict_proba(windows[20:].reshape(10, 20)), expected)


def test_no_member_is_trusted_for_recognising_siblings(rng):
    groups = np.arange(60).repeat(2)
    X, y = rng.normal(size=(60, 60))[groups], groups % 2
    sources = ["oat"] * 28 + ["raw"] * 32

    def scales(groups):
        model = analysis.classifier("mean-ensemble", **SMALL).set_params(random_state=0)
        members = model.fit(X, y, groups, sources).members_
        return [each.scale[0] for _, each in members if hasattr(each, "scale")]

    assert max(scales(groups)) < 1 < min(scales(None))


@pytest.mark.parametrize("samples", [178, 1024])
def test_the_preset_gives_short_segments_to_four_members_of_equal_weight(delhi, samples):
    small = {"classifier": {"name": "mean-ensemble", "params": SMALL}}
    method = Method.of(**preset("ensemble").method.definition | small)
    X, y = delhi.signals[:, :samples], delhi.labels
    model = MethodClassifier(method, 200).fit(X[::3], y[::3])
    members = model.model_.classifier.members_
    table = model._extractor(X[1::3])(method)[:, 0]
    assert [columns.sum() for columns, _ in members] == [128, 128, 4 * 191, samples]
    each = [member.predict_proba(table[:, columns]) for columns, member in members]
    assert_allclose(model.predict_proba(X[1::3]), sum(each) / 4)
    assert model.score(X[1::3], y[1::3]) > 0.6  # Chance is a third.
