from itertools import product

import numpy as np
import pytest
from scipy.stats import binomtest, multivariate_normal

from analysis.evaluation.best import MARGIN
from analysis.evaluation.metrics import METRICS, overall
from analysis.evaluation.significance import (
    ALPHA,
    against_best,
    enough_groups,
    group_contributions,
    paired_p,
)
from benchmarks.significance import found, kept
from tests.analysis.evaluation.test_significance import methods


@pytest.mark.parametrize(("rows", "boards"), [(2, 300), (8, 150), (50, 40)])
def test_a_best_method_stays_tied_for_the_lead_when_all_are_equal(bonn, rows, boards):
    shares = kept(bonn.audit.groups, rows, boards)
    assert 0.95 - 2 * shares.std() / np.sqrt(boards) <= shares.mean() < 0.99


def test_with_eight_rows_a_gap_of_five_points_is_found(bonn):
    assert found(bonn.audit.groups, 8, 200).mean() >= 0.35


def test_few_groups_get_every_flip(rng):
    parts = rng.integers(0, 9, (4, 8)) + np.array([[3], [0], [1], [0]])
    signs = np.array(list(product([1, -1], repeat=8)))
    for i in np.flatnonzero(parts.sum(axis=1) < parts.sum(axis=1).max()):
        gaps = np.delete(parts, i, axis=0) - parts[i]
        t = signs @ gaps.T / np.linalg.norm(gaps, axis=1)
        seen = t[0].max() - 1e-9
        any_rival, pair = np.mean(t.max(axis=1) >= seen), np.mean(abs(t[:, t[0].argmax()]) >= seen)
        assert against_best(parts)[i] == pytest.approx(min(1, max(MARGIN * any_rival, pair)))


def test_many_groups_get_dunnetts_p(rng):
    parts = rng.normal(size=(6, 3000))
    parts -= parts.mean(axis=1, keepdims=True)
    parts[0] += 2.2 * np.sqrt(2 / 3000)
    peer = 1 - multivariate_normal(cov=(np.eye(5) + 1) / 2).cdf([2.2] * 5)
    assert against_best(parts)[1:] == pytest.approx(MARGIN * peer, abs=0.015)
    assert against_best(parts).tolist() == against_best(parts.copy()).tolist()


def test_two_methods_get_mcnemars_test():
    hits = np.repeat([[1, 0], [0, 1], [1, 1]], [3, 12, 20], axis=0).T / 35
    assert against_best(hits) == pytest.approx([binomtest(3, 15).pvalue, 1])


def test_copies_and_a_wild_method_hide_no_gap(rng):
    best, wild = rng.normal(size=(2, 10))
    rivals = best - rng.uniform(0.01, 0.02, (6, 10))
    p = against_best(np.vstack([[best] * 300, rivals, 100 * wild - 500]))
    assert (p[:300] == 1).all()
    assert (p[300:] < ALPHA).all()


@pytest.mark.parametrize("rows", [2, 3])
@pytest.mark.parametrize("groups", range(1, 9))
def test_groups_are_enough_if_losing_in_all_of_them_counts(rows, groups):
    parts = np.arange(rows)[:, None] * np.ones(groups)
    assert enough_groups(groups) == (against_best(parts)[0] < ALPHA)


@pytest.mark.parametrize("shape", [(0, 5), (1, 5), (2, 5), (3, 5), (3, 0)])
def test_with_no_difference_all_are_tied(shape):
    assert against_best(np.ones(shape)).tolist() == [1] * shape[0]


def test_an_undefined_contribution_is_refused():
    with pytest.raises(ValueError, match="finite"):
        against_best(np.array([[1, np.nan], [0, 0]]))


@pytest.mark.parametrize("metric", METRICS)
def test_contributions_add_up_to_the_score_and_test_as_the_pair_does(rng, metric):
    runs = methods(rng, [2.5, 2])
    parts = np.array([group_contributions(run, metric) for run in runs])
    assert parts.sum(axis=1) == pytest.approx([overall(run)[metric] for run in runs])
    assert against_best(parts).min() == pytest.approx(paired_p(*runs, metric), rel=0.15)
