from collections import Counter

import numpy as np
import pytest

from analysis.evaluation.experiment import Board


@pytest.mark.parametrize(
    ("task", "sizes"),
    [
        ("ABCD-E", [25, 25, 25, 25, 100]),
        ("ACD-E", [33, 33, 34, 100]),
        ("B-E", [100, 100]),
        ("A-E", [100, 100]),
    ],
)
def test_an_experiment_is_balanced_as_in_table_2(bonn, task, sizes):
    [fold] = Board.plan(bonn, task, "zamir").folds
    assert sorted(Counter(bonn.labels[np.union1d(fold.train, fold.test)]).values()) == sizes
    assert (len(fold.train), len(fold.test)) == (180, 20)
    assert (bonn.labels[fold.test] == "E").sum() == 10


def test_experiment_1_tests_12_and_10_segments_as_in_table_6(bonn):
    [fold] = Board.plan(bonn, "ABCD-E", "zamir-22").folds
    assert Counter(bonn.labels[fold.test]) == {"A": 3, "B": 3, "C": 3, "D": 3, "E": 10}
    assert len(np.setdiff1d(fold.train, fold.test)) == 178
