import numpy as np

from analysis.catalog.presets import preset
from analysis.data.dataset import Dataset
from analysis.evaluation.experiment import Board, evaluate


def test_the_protocol_tests_half_of_each_set_and_trains_on_the_rest(bonn):
    [fold] = Board.plan(bonn, "ABCD-E", "arif").folds
    assert np.unique(bonn.labels[fold.test], return_counts=True)[1].tolist() == [50] * 5
    assert sorted([*fold.train, *fold.test]) == list(range(500))


def test_healthy_and_ictal_eeg_are_told_apart_as_in_table_6(bonn):
    rows = np.isin(bonn.labels, ["A", "E"])
    dataset = Dataset.of(
        bonn.signals[rows], bonn.labels[rows], bonn.names[rows], bonn.sampling_rate
    )
    result = evaluate(preset("arif-entropy-svm").method, Board.plan(dataset, "A-E", "arif"))
    assert result.report["metrics"]["accuracy"] >= 0.98
