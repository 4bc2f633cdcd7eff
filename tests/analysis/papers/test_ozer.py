import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.preprocessing import minmax_scale

from analysis.data.dataset import Dataset
from analysis.errors import InputError
from analysis.evaluation.experiment import Board, evaluate
from analysis.methods.extraction import dataset_features
from analysis.methods.model import FeatureModel
from analysis.papers import ozer


@pytest.fixture(scope="module")
def board(bonn):
    return Board.plan(bonn, None, "ozer")


def test_the_protocol_tests_400_of_4000_windows_and_says_that_segments_straddle(board):
    [fold], rows = board.folds, board.dataset
    assert (len(fold.train), len(fold.test)) == (3600, 400)
    assert np.unique_counts(rows.labels[fold.test]).counts.tolist() == [80] * 5
    assert set(rows.groups[fold.test]) & set(rows.groups[fold.train])
    assert board.protocol.leak


def test_a_window_has_the_samples_label_and_group_of_its_segment(delhi):
    source = delhi.with_groups(np.arange(len(delhi)) // 7)
    rows = Board.plan(source, None, "ozer").dataset
    [row] = np.flatnonzero(rows.names == f"{source.names[100]}#2")
    assert_array_equal(rows.signals[row], source.signals[100, 512:])
    assert (rows.labels[row], rows.groups[row]) == (source.labels[100], 14)


def test_segments_shorter_than_a_window_are_refused(tones):
    short = Dataset.of(tones.signals[:, :500], tones.labels, tones.names, tones.sampling_rate)
    with pytest.raises(InputError, match="have only 500"):
        Board.plan(short, None, "ozer")


def test_both_kinds_of_claim_can_be_read_from_a_run(board):
    report = evaluate(ozer.MLR_20.method, board).report
    assert ozer.BY_WINDOW.read(report).value == pytest.approx(np.trace(report["confusion"]) / 4)
    assert ozer.VARIANCE.read(report).value == pytest.approx(91.42, abs=5)


def test_the_published_accuracy_appears_once_each_class_is_scaled_on_its_own(board):
    [fold], method = board.folds, ozer.MLR.method
    codes = board.task.encode(board.dataset.labels)
    features = dataset_features(method, board.dataset).values

    def accuracy():
        model = FeatureModel(method, features[fold.train], codes[fold.train], None, 0)
        return (model.decide(features[fold.test]).predicted == codes[fold.test]).mean()

    assert accuracy() < 0.85
    for code in range(5):
        features[codes == code, 0] = minmax_scale(features[codes == code, 0])
    assert accuracy() >= 0.995
