import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.preprocessing import minmax_scale

from analysis.classifiers.networks.ann import NeuralNetwork
from analysis.data.dataset import Dataset
from analysis.errors import InputError
from analysis.evaluation.experiment import Board, evaluate
from analysis.methods.extraction import dataset_features
from analysis.methods.model import FeatureModel
from analysis.papers import ozer
from analysis.papers.ozer.methods import MLR, MLR_20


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


def test_claims_read_the_accuracy_and_the_eigenvalues_of_the_training_rows(board):
    report = evaluate(MLR_20.method, board).report
    accuracy = ozer.PAPER.headline.measure.figure(report)
    assert accuracy == pytest.approx(np.trace(report["confusion"]) / 4)
    table = dataset_features(MLR_20.method, board.dataset).values[board.folds[0].train, 0]
    shares = np.linalg.eigvalsh(np.corrcoef(table.T))[::-1] * 100 / 63
    read = [measure.figure(report) for measure in ozer.MEASURES.values()]
    assert read == pytest.approx([shares[:20].sum(), *shares[:6]], abs=1e-3)


@pytest.mark.parametrize("preset", ozer.PAPER.presets[1:], ids=lambda preset: preset.slug)
def test_a_network_stops_as_soon_as_its_validation_error_rises(preset, rng):
    network = NeuralNetwork(**preset.method.classifier.params)
    network.fit(rng.normal(size=(200, 10)), rng.integers(3, size=200), np.zeros(200))
    changes = np.diff(network.chosen_.errors[1:, 1])
    assert (changes[:-1] < 0).all()
    assert changes[-1] >= 0
    assert network.chosen_.epoch == len(changes)


def test_the_published_accuracy_appears_once_each_class_is_scaled_on_its_own(board):
    [fold], method = board.folds, MLR.method
    codes = board.task.encode(board.dataset.labels)
    features = dataset_features(method, board.dataset).values

    def accuracy():
        model = FeatureModel(method, features[fold.train], codes[fold.train], None, 0)
        return (model.decide(features[fold.test]).predicted == codes[fold.test]).mean()

    assert accuracy() < 0.85
    for code in range(5):
        features[codes == code, 0] = minmax_scale(features[codes == code, 0])
    assert accuracy() >= 0.995
