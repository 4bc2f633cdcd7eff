import numpy as np
import pytest
from scipy import stats

from analysis.evaluation.across import gaps


def test_two_methods_get_the_paired_t_interval():
    scores = np.array([[0.9, 0.8, 0.7, 0.95], [0.85, 0.81, 0.6, 0.9]])
    found = gaps(scores, np.zeros_like(scores))
    expected = stats.ttest_rel(*scores).confidence_interval()
    assert found.mean_rank.tolist() == [1.25, 1.75]
    assert found.behind[1] - found.margin[1] == pytest.approx(expected.low)


def test_datasets_that_agree_by_luck_give_no_certainty():
    found = gaps(np.array([[0.91] * 3, [0.9] * 3]), np.full((2, 3), 0.02))
    assert found.margin[1] > found.behind[1]


def test_among_equal_methods_one_is_rarely_called_behind(rng):
    results = [gaps(rng.normal(0.8, 0.03, (6, 4)), np.zeros((6, 4))) for _ in range(400)]
    assert np.mean([(each.behind > each.margin).any() for each in results]) < 0.075
