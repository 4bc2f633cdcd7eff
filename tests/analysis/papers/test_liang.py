import numpy as np
import pytest

from analysis.catalog.presets import preset
from analysis.components.extractor import split_windows
from analysis.evaluation.experiment import Board, evaluate
from analysis.papers.liang import PAPER


@pytest.fixture(scope="module")
def report(bonn):
    kept = {}

    def cache(key, compute):
        if key not in kept:
            kept[key] = compute()
        return kept[key]

    return lambda method, task: evaluate(method, Board.plan(bonn, task, "liang"), cache).report


@pytest.mark.parametrize(
    ("slug", "task", "published"),
    [
        ("liang-lda", "A-D-E", 96.75),
        ("liang-ga-lda", "A-D-E", 96.33),
        ("liang-ar-lda", "A-D-E", 96.41),
        ("liang-rbfsvm", "A-D-E", 98.42),
        ("liang-pca-rbfsvm", "A-D-E", 98.67),
        ("liang-ga-rbfsvm", "A-D-E", 97.00),
        ("liang-lda", "A-B-C-D-E", 78.30),
        ("liang-rbfsvm", "A-B-C-D-E", 85.55),
        ("liang-pca-rbfsvm", "A-B-C-D-E", 85.90),
        ("liang-apen-pnn", "A-D-E", 74.42),
        ("liang-lda-512", "D-E", 96.30),
        ("liang-rbfsvm-512", "D-E", 96.92),
    ],
)
def test_accuracy_is_within_two_and_a_half_points_of_the_paper(report, slug, task, published):
    [claim] = [
        each
        for each in PAPER.claims
        if (each.preset.slug, each.task) == (slug, task) and "Accuracy" in each.measure.name
    ]
    assert float(claim.published) == published
    ours = claim.measure.read(report(claim.preset.method, task))
    assert ours.value == pytest.approx(published, abs=2.5)


def test_the_rbf_svm_on_ar_weights_falls_short_of_table_1_unless_read_otherwise(report):
    """The remaining RBF SVM row. The findings describe both readings, and must stay true."""
    ours, other = (
        100 * report(preset(slug).method, "A-D-E")["metrics"]["accuracy"]
        for slug in ("liang-ar-rbfsvm", "liang-ar-rbfsvm-medians")
    )
    assert 2.5 < 94.58 - ours < 6
    assert other == pytest.approx(94.58, abs=2.5)


@pytest.mark.parametrize(
    ("task", "window", "train", "test"),
    [
        ("D-E", 173, [1380, 1380], [920, 920]),
        ("AD-E", 256, [1920, 960], [1280, 640]),
        ("ABCD-E", 512, [1920, 480], [1280, 320]),
    ],
)
def test_ten_different_splits_give_the_window_counts_of_table_3(bonn, task, window, train, test):
    board = Board.plan(bonn, task, "liang")
    codes, windows = board.task.encode(bonn.labels), split_windows(bonn.signals, window).shape[1]
    assert len({fold.test.tobytes() for fold in board.folds}) == 10
    for fold in board.folds:
        assert not set(fold.train) & set(fold.test)
        assert list(windows * np.bincount(codes[fold.train])) == train
        assert list(windows * np.bincount(codes[fold.test])) == test


def test_the_protocol_splits_another_dataset_in_the_same_shares(delhi):
    folds = Board.plan(delhi, None, "liang").folds
    assert [(len(fold.train), len(fold.test)) for fold in folds] == [(90, 60)] * 10


def test_least_squares_and_lda_differ_on_unequal_classes_only_without_the_knee(report):
    def confusion(slug):
        return report(preset(slug).method, "ABCD-E")["windows"]["confusion"]

    assert confusion("liang-lls-512") == confusion("liang-lda-512")
    assert confusion("liang-lls-512-noknee") != confusion("liang-lda-512-noknee")


@pytest.mark.parametrize(("table", "rows"), [(1, 18), (2, 8), (4, 54), (5, 54), (6, 54)])
def test_every_row_of_a_table_has_its_accuracy_claimed(table, rows):
    claims = [each for each in PAPER.claims if each.table == f"Table {table}" and each.judged]
    assert sum("Accuracy" in each.measure.name for each in claims) == rows


def test_the_time_a_window_shares_out_the_features_and_the_folds():
    """4,000 windows take 2 s to describe, and ten splits take 4 s to test 16,000."""
    [measure] = {each.measure for each in PAPER.claims if each.table == "Table 7"}
    report = {"cost": 6, "timings": {"folds": 4}, "windows": {"count": 16_000}, "folds": [{}] * 10}
    assert measure.figure(report) == pytest.approx(0.5 + 0.25)
