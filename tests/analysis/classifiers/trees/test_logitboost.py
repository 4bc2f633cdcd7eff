import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import softmax
from sklearn.datasets import load_iris

from analysis.classifiers.linear.mlr import ridge_logistic
from analysis.classifiers.trees.logitboost import (
    best_iterations,
    blank_model,
    linear_scores,
    refine,
)


def probabilities(model, X):
    return softmax(linear_scores(model, X), axis=1)


def textbook_logitboost(X, y, iterations):
    classes = y.max() + 1
    targets, scores = np.eye(classes)[y], np.zeros((len(y), classes))
    for _ in range(iterations):
        p = softmax(scores, axis=1)
        responses = np.clip(np.where(targets, 1 / p, -1 / (1 - p)), -3, 3)
        steps = []
        for z, w in zip(responses.T, ((targets - p) / responses).T, strict=True):
            lines = [np.polyval(np.polyfit(x, z, 1, w=np.sqrt(w)), x) for x in X.T]
            steps.append(min(lines, key=lambda line, z=z, w=w: w @ (z - line) ** 2))
        scores += (classes - 1) / classes * (steps - np.mean(steps, axis=0)).T
    return softmax(scores, axis=1)


@pytest.mark.parametrize("classes", [2, 3])
def test_it_takes_the_steps_of_the_published_algorithm(classes):
    X, y = load_iris(return_X_y=True)
    y %= classes
    model = refine(blank_model(classes, 4), X, y, 12)
    assert_allclose(probabilities(model, X), textbook_logitboost(X, y, 12), atol=1e-9)


@pytest.mark.parametrize("classes", [2, 4])
def test_it_converges_to_the_maximum_likelihood_model(rng, classes):
    X = rng.normal(size=(200, 3))
    y = (X @ rng.normal(size=(3, classes)) + rng.gumbel(size=(200, classes))).argmax(axis=1)
    peer = ridge_logistic(1e-12, tol=1e-10, max_iter=1000).fit(X, y)
    model = refine(blank_model(classes, 3), X, y, 1000)
    assert_allclose(probabilities(model, X), peer.predict_proba(X), atol=1e-5)


def test_refining_a_model_continues_its_boosting():
    X, y = load_iris(return_X_y=True)
    model = refine(refine(blank_model(3, 4), X, y, 3), X, y, 4)
    assert_allclose(probabilities(model, X), textbook_logitboost(X, y, 7), atol=1e-9)


def test_constant_features_leave_the_class_shares():
    X, y = np.full((10, 2), 0.1), np.repeat([0, 1, 2], [5, 3, 2])
    model = refine(blank_model(3, 2), X, y, 100)
    assert not model[:, :-1].any()
    assert_allclose(probabilities(model, X[:1]), [[0.5, 0.3, 0.2]])


def test_one_iteration_is_chosen_when_one_feature_separates_the_classes(rng):
    y = np.arange(60) % 2
    X = np.column_stack([rng.normal(size=(60, 5)), y + rng.normal(scale=0.01, size=60)])
    assert best_iterations(X, y, 2, [(np.arange(40), np.arange(40, 60))], 200) == 1


def test_more_iterations_are_chosen_when_every_feature_matters(rng):
    X = rng.normal(size=(600, 8))
    y = (X.sum(axis=1) > 0).astype(int)
    assert best_iterations(X, y, 2, [(np.arange(300), np.arange(300, 600))], 200) >= 8
