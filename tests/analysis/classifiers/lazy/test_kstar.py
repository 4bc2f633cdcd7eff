import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from analysis.classifiers.lazy.kstar import KStar


def votes_by_definition(column, query, blend):
    distances = np.abs(column - query)
    distances -= distances.min()
    nearest = np.sum(distances == 0)

    def excess(rate):
        votes = np.exp(-rate * distances)
        return votes.sum() ** 2 / (votes**2).sum() - nearest - blend * (len(column) - nearest)

    return np.exp(-brentq(excess, 0, 1e6) * distances)


def test_two_rows_vote_so_that_they_count_as_one_and_a_fifth():
    # (1 + p)² / (1 + p²) = 1.2 gives p = 5 − √24.
    p = 5 - np.sqrt(24)
    shares = KStar().fit([[0], [1]], [0, 1]).predict_proba([[0]])
    assert_allclose(shares, [[1 / (1 + p), p / (1 + p)]], atol=1e-3)


@pytest.mark.parametrize("blend", [5, 20, 80])
@pytest.mark.parametrize("decimals", [0, 6])
def test_probabilities_follow_the_definition(blend, decimals):
    rng = np.random.default_rng(0)
    X, y = rng.normal(0, 3, (60, 3)).round(decimals), np.arange(60) % 3
    queries = np.vstack([rng.normal(0, 6, (10, 3)), X[:3], [0.5, 0.5, 0.5]])
    shares = KStar(blend).fit(X, y).predict_proba(queries)
    for query, found in zip(queries, shares, strict=True):
        votes = [votes_by_definition(*each, blend / 100) for each in zip(X.T, query, strict=True)]
        expected = np.bincount(y, np.prod(votes, axis=0))
        assert_allclose(found, expected / expected.sum(), atol=5e-3)


def test_wekas_limits_hold_the_rate_at_a_hundredth():
    shares = KStar().fit([[0], [1000]], [0, 1]).predict_proba([[0]])[0]
    assert shares[1] / shares[0] == pytest.approx(np.exp(-10))


@pytest.mark.parametrize(("scale", "features"), [(1e9, 1), (1, 4097)])
def test_large_or_many_features_tie_only_under_wekas_limits(scale, features):
    X, query = np.repeat([[0], [scale]], features, axis=1), np.full((1, features), 0.6 * scale)
    assert_allclose(KStar().fit(X, [0, 1]).predict_proba(query), 0.5)
    assert KStar(weka_limits=False).fit(X, [0, 1]).predict_proba(query)[0, 1] > 0.9
