import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.datasets import make_circles
from statsmodels.tools import eval_measures

from analysis.classifiers.networks.ann import NeuralNetwork, validation_rows
from analysis.errors import InputError

TRAINERS = pytest.mark.parametrize("trainer", ["gd", "momentum", "bfgs", "scg", "lm"])
X, y = make_circles(400, noise=0.1, factor=0.4, random_state=0)


def told(model):
    return {each.title: each for each in model.insights(["x", "y"])}


def squared_error(model, X, y):
    return np.square(model.predict_proba(X) - np.eye(2)[y]).mean()


@TRAINERS
def test_it_learns_a_ring_that_no_line_separates(trainer):
    model = NeuralNetwork(trainer, patience=30).fit(X[:300], y[:300])
    assert model.score(X[300:], y[300:]) >= 0.95


@TRAINERS
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("features", [1, 4000])
def test_it_learns_from_one_feature_or_thousands(rng, trainer, features):
    labels = np.arange(40) % 2
    table = rng.normal(size=(40, features)) + 8 * labels[:, None]
    model = NeuralNetwork(trainer, epochs=30).fit(table[:30], labels[:30])
    assert_array_equal(model.predict(table[30:]), labels[30:])


def test_it_stops_early_and_keeps_the_epoch_with_the_lowest_validation_error(rng):
    noise = rng.normal(size=(400, 10))
    model = NeuralNetwork(validation=0.25, patience=4).fit(noise, y)
    curves, kept = told(model)["Learning curves"].lines, told(model)["Epoch kept"].value
    assert kept == 1 + curves["Validation"][1:].argmin() == len(curves["Validation"]) - 5
    both = 0.75 * curves["Training"][kept] + 0.25 * curves["Validation"][kept]
    assert squared_error(model, noise, y) == pytest.approx(both)


def test_copies_of_a_row_fool_the_validation_unless_they_are_a_group(rng):
    groups = np.arange(60).repeat(6)
    noise, labels = rng.normal(size=(60, 30))[groups], groups % 2

    def lowest(groups):
        model = NeuralNetwork(validation=0.3).fit(noise, labels, groups)
        return told(model)["Learning curves"].lines["Validation"].min()

    assert lowest(None) < 0.05
    assert lowest(groups) > 0.15


def test_validation_takes_the_same_share_of_each_class_in_whole_groups(rng):
    groups = np.arange(30).repeat(3)
    codes = (groups >= 10).astype(int)
    held = validation_rows(codes, groups, 0.2, rng)
    assert np.bincount(codes[held]).tolist() == [6, 12]
    assert not set(groups[held]) & set(groups[~held])


@pytest.mark.parametrize("seed", range(6))
def test_validation_never_takes_the_only_group_that_has_a_class(seed):
    codes, groups = np.array([0, 0, 0, 0, 1]), np.array([0, 1, 2, 3, 3])
    assert not validation_rows(codes, groups, 0.5, np.random.default_rng(seed))[-1]


def test_too_few_rows_for_validation_are_all_trained_on():
    model = NeuralNetwork().fit([[0], [1]], ["a", "b"])
    assert list(told(model)["Learning curves"].lines) == ["Training"]
    assert model.predict([[0], [1]]).tolist() == ["a", "b"]


@pytest.mark.parametrize("name", ["aic", "aicc", "bic"])
def test_its_criteria_count_every_weight(name):
    model = NeuralNetwork(hidden=3, validation=0, epochs=10).fit(X, y)
    likelihood = -200 * np.log(squared_error(model, X, y))
    expected = getattr(eval_measures, name)(likelihood, 400, 3 * (2 + 1) + 2 * (3 + 1))
    assert model.criteria()[name] == pytest.approx(expected)


def test_a_criterion_gives_a_ring_enough_units_and_noise_the_fewest(rng):
    model = NeuralNetwork(hidden=5, sizes=5, choose_by="bic", patience=20)
    ring = told(model.fit(X, y))
    curve = ring["Criterion against network size"]
    assert curve.x == [1, 2, 3, 4, 5]
    assert ring["Hidden units"].value == 1 + np.argmin(curve.lines["BIC"]) >= 3
    assert told(model.fit(X, rng.permutation(y)))["Hidden units"].value == 1


def test_a_network_too_large_for_levenberg_marquardt_is_refused(rng):
    with pytest.raises(InputError, match="cannot train 6,602 weights"):
        NeuralNetwork("lm", hidden=200).fit(rng.normal(size=(3000, 30)), np.arange(3000) % 2)
