import numpy as np
import pytest
from numpy.testing import assert_allclose

from analysis.data.dataset import Dataset
from analysis.errors import InputError
from analysis.evaluation.experiment import Board, evaluate
from analysis.evaluation.metrics import class_rates
from analysis.features.oat import NAMES, eleven_statistics
from analysis.papers.kabir import MEASURES, PAPER

TABLE_1 = [
    ["A", 797, 822, 837, 832, 3288],
    ["B", 815, 840, 805, 828, 3288],
    ["C", 839, 841, 780, 828, 3288],
    ["D", 828, 833, 788, 839, 3288],
    ["E", 833, 844, 815, 796, 3288],
]


def levels(labels, samples=16):
    """Synthetic: flat segments, each at the level of its position."""
    signals = np.repeat(np.arange(len(labels))[:, None], samples, axis=1)
    return Dataset.of(signals, list(labels), [f"s{i}" for i in range(len(labels))], 100)


@pytest.fixture(scope="module")
def pooled(bonn):
    return Board.plan(bonn, "AB-CD-E", "kabir")


def test_table_1_is_reproduced_exactly(bonn):
    claims = [claim for claim in PAPER.claims if claim.table == "Table 1"]
    board = Board.plan(bonn, claims[0].task, claims[0].protocol)
    report = evaluate(claims[0].preset.method, board).report
    assert report["insights"][0]["rows"] == TABLE_1
    printed = [count for row in TABLE_1 for count in row[1:5]]
    assert [claim.measure.read(report).value for claim in claims] == printed
    assert [int(claim.published) for claim in claims] == printed


def test_the_overall_row_of_table_4_follows_from_its_confusions():
    rates = class_rates(np.array([[4, 0, 96], [0, 4, 96], [0, 0, 100]])) | {"auc": [0.52] * 3}
    classes = [{"support": 100} | {key: rates[key][i] for key in rates} for i in range(3)]
    overall = [each for key, each in MEASURES.items() if key.startswith("overall")]
    claims = [each for each in PAPER.claims if each.table == "Table 4" and each.measure in overall]
    read = [claim.measure.figure({"per_class": classes}) for claim in claims]
    assert read == pytest.approx([68.0, 78.1, 22.1, 0.52], rel=2e-3)
    assert [float(claim.published) for claim in claims] == [68.0, 78.1, 22.1, 0.52]


def test_the_extremes_that_the_paper_calls_constant_vary_the_most(pooled):
    spreads = eleven_statistics(pooled.dataset.signals.astype(float)).std(axis=0)
    assert {NAMES[i] for i in spreads.argsort()[-2:]} == {"minimum", "maximum"}


def test_bonn_is_pooled_into_the_papers_300_rows(pooled):
    assert pooled.dataset.signals.shape == (300, 6576)
    assert np.bincount(pooled.task.encode(pooled.dataset.labels)).tolist() == [100, 100, 100]
    assert {"Z001+O001", "N100+F100", "S050"} <= set(pooled.dataset.names)
    assert [len(fold.test) for fold in pooled.folds] == [30] * 200
    assert pooled.protocol.leak


def test_a_pooled_row_holds_its_segments_in_equal_shares():
    rows = Board.plan(levels(np.repeat(list("ABCD"), 10)), "AB-D", "kabir").dataset
    means = rows.signals[rows.reading_order].mean(axis=1)
    assert_allclose(means, np.r_[5:15, 30:40])


@pytest.mark.parametrize(
    ("dataset", "task", "message"),
    [
        (levels("A" * 10 + "B" * 11 + "C" * 10), "AB-C", "“A” has 10, “B” has 11"),
        (levels("ABCDEFGH"), "ABC-DEFGH", "one length"),
        (levels("AB" * 10, samples=7), "A-B", "needs 8 samples"),
        (levels("AB" * 9), "A-B", "at least 10"),
    ],
)
def test_data_that_cannot_be_pooled_is_refused(dataset, task, message):
    with pytest.raises(InputError, match=message):
        Board.plan(dataset, task, "kabir")
