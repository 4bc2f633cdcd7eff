import numpy as np
import pytest
from scipy.stats import binomtest

from analysis.data.dataset import Dataset
from analysis.errors import InputError
from analysis.evaluation.experiment import Board, evaluate
from analysis.evaluation.folds import stratified_holdout
from analysis.evaluation.protocols import KFOLD
from analysis.evaluation.tasks import Task
from analysis.papers import papers, variants
from analysis.papers.claims import Role
from eegportal.methods import catalog

PRESETS = pytest.mark.parametrize("entry", catalog.presets(), ids=lambda entry: entry.slug)


def halves(dataset):
    """One split, which costs a tenth of ten."""
    task = Task.parse(None, dataset.classes)
    return Board(dataset, task, KFOLD, 0, stratified_holdout(dataset, task, 0, test_share=0.5))


@pytest.fixture(scope="module")
def shuffled(delhi):
    """Two relabellings. The folds of one would err together, which a binomial test forbids."""
    labels = (np.random.default_rng(seed).permutation(delhi.labels) for seed in (0, 1))
    return [Dataset.of(delhi.signals, each, delhi.names, delhi.sampling_rate) for each in labels]


@pytest.fixture(scope="module")
def cache():
    """Many presets have extractors in common."""
    kept = {}
    return lambda key, compute: kept.get(key) or kept.setdefault(key, compute())


@PRESETS
def test_a_preset_learns_delhi_and_scores_at_chance_on_shuffled_labels(
    entry, delhi, shuffled, cache
):
    boards = map(halves, (delhi, *shuffled))
    real, *fakes = (evaluate(entry.method, board, cache).report for board in boards)
    hits = sum(np.trace(fake["confusion"]) for fake in fakes)
    assert binomtest(hits, len(delhi), 1 / 3).pvalue > 0.001
    if entry.method.classifier.name != "libsvm":  # Unscaled, it is near chance, as published.
        assert real["metrics"]["accuracy"] > 0.4


@PRESETS
def test_a_flat_segment_gives_finite_scores_or_an_error_that_names_it(entry, delhi):
    rows = np.arange(0, len(delhi), 5)
    signals = np.vstack([delhi.signals[rows], np.full(delhi.samples, 7)])
    dataset = Dataset.of(signals, [*delhi.labels[rows], "ictal"], [*delhi.names[rows], "flat"], 200)
    try:
        outcome = bool(
            np.isfinite(evaluate(entry.method, halves(dataset)).predictions.scores).all()
        )
    except InputError as error:
        outcome = "flat" in str(error)
    assert outcome


@pytest.mark.parametrize("paper", papers().values(), ids=papers())
def test_every_claim_can_be_submitted_as_written(paper, bonn):
    for task, protocol in {(claim.task, claim.protocol) for claim in paper.claims if claim.preset}:
        board = Board.plan(bonn, task, protocol)
        assert str(board.task) == task
        for claim in paper.claims:
            if claim.preset and (claim.task, claim.protocol) == (task, protocol):
                board.check(claim.preset.method)
                assert catalog.find(claim.preset.slug).method == claim.preset.method
    slugs = [each.slug for each in (*paper.presets, *variants(paper))]
    assert len(set(slugs)) == len(slugs)
    assert all(slug.startswith(f"{paper.key}-") for slug in slugs)


@pytest.mark.parametrize("paper", papers().values(), ids=papers())
def test_a_headlines_measure_means_the_same_where_segments_are_not_cut_into_rows(paper, bonn):
    claim = paper.headline
    assert claim.role == Role.HEADLINE
    rows_are_windows = len(Board.plan(bonn, claim.task, claim.protocol).dataset) > len(bonn)
    assert not rows_are_windows or claim.measure.name.endswith("by window")
