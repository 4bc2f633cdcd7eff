import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import zscore
from statsmodels.discrete.discrete_model import MNLogit
from statsmodels.tools.eval_measures import aicc

import analysis
from analysis.classifiers.linear.mlr import MultinomialLogistic, ridge_logistic


@pytest.mark.parametrize("classes", [2, 4])
def test_it_finds_the_maximum_likelihood_estimate_of_statsmodels(rng, classes):
    X = rng.normal(size=(400, 3))
    y = (X @ rng.normal(size=(3, classes)) + rng.gumbel(size=(400, classes))).argmax(axis=1)
    X = X * [1, 100, 0.01] + 5
    expected = MNLogit(y, np.column_stack([np.ones(400), X])).fit(disp=False)
    model = analysis.classifier("mlr").fit(X, y)
    assert_allclose(np.vstack([model.intercept_, model.coef_.T]), expected.params, rtol=1e-3)
    assert_allclose(model.predict_proba(X), expected.predict(), atol=1e-5)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("classes", [2, 5])
@pytest.mark.parametrize("features", [3, 80])
def test_it_converges_on_separable_classes_with_repeated_features(rng, classes, features):
    y = np.arange(60) % classes
    X = np.tile(rng.normal(size=(60, features)) + 20 * y[:, None], 2)
    model = analysis.classifier("mlr").fit(X, y)
    assert_array_equal(model.predict(X), y)
    assert model.predict_proba(X).max(axis=1).min() > 0.99


@pytest.mark.parametrize("classes", [2, 3])
def test_more_features_than_rows_give_the_solution_of_the_full_problem(rng, classes):
    X, y = zscore(rng.normal(size=(30, 70))), np.arange(30) % classes
    unseen = rng.normal(size=(10, 70))
    expected = ridge_logistic(0.5, tol=1e-10, max_iter=1000).fit(X, y).predict_proba(unseen)
    assert_allclose(MultinomialLogistic(0.5).fit(X, y).predict_proba(unseen), expected, atol=1e-5)


def overlapping(rng, classes):
    X = rng.normal(size=(300, 3))
    y = (X @ rng.normal(size=(3, classes)) + rng.gumbel(size=(300, classes))).argmax(axis=1)
    return X * [1, 100, 0.01] + 5, y


def told(model, X, y):
    names = [f"x{i}" for i in range(X.shape[1])]
    return {each.title: each for each in model.fit(X, y).insights(names)}


@pytest.mark.parametrize("classes", [2, 4])
def test_its_fit_statistics_are_those_of_statsmodels_despite_a_constant_feature(rng, classes):
    X, y = overlapping(rng, classes)
    design = np.column_stack([np.ones(300), X])
    peer = MNLogit(y, design).fit(disp=False)
    found = told(MultinomialLogistic(1e-8), design, y)
    cox_snell = 1 - np.exp(-peer.llr / 300)
    expected = {
        "McFadden R²": peer.prsquared,
        "Cox–Snell R²": cox_snell,
        "Nagelkerke R²": cox_snell / (1 - np.exp(peer.llnull / 150)),
        "AIC": peer.aic,
        "AICc": aicc(peer.llf, 300, peer.params.size),
        "BIC": peer.bic,
    }
    assert {title: found[title].value for title in expected} == pytest.approx(expected, rel=1e-5)
    tests = [peer.wald_test(np.eye(peer.params.size)[i::4], scalar=True) for i in (1, 2, 3)]
    assert [row[0] for row in found["Wald tests"].rows] == ["x1", "x2", "x3"]
    assert_allclose(
        [row[1:] for row in found["Wald tests"].rows],
        [[test.statistic, classes - 1, test.pvalue] for test in tests],
        rtol=1e-3,
    )


def test_collinear_features_and_separated_classes_have_no_wald_tests(rng):
    X, y = overlapping(rng, 2)
    for found in (
        told(MultinomialLogistic(), np.tile(X, 2), y),
        told(MultinomialLogistic(), X + 50 * y[:, None], y),
    ):
        assert "McFadden R²" in found
        assert "Wald tests" not in found


def test_a_saturated_or_heavily_penalised_fit_has_no_statistics(rng):
    X, y = overlapping(rng, 2)
    assert told(MultinomialLogistic(), rng.normal(size=(20, 40)), y[:20]) == {}
    assert told(MultinomialLogistic(ridge=10), X, y) == {}
