import numpy as np
import pytest

from analysis.data.dataset import Dataset
from analysis.errors import InputError
from analysis.evaluation.experiment import Board


def with_subjects(data, subjects):
    return Dataset.of(data.signals, data.labels, data.names, 128, subjects=subjects)


@pytest.mark.parametrize("protocol", [None, "holdout"])
@pytest.mark.parametrize("task", ["A-B-C-D-E", "ABCD-E", "D-E"])
@pytest.mark.parametrize("seed", range(3))
def test_no_group_of_bonn_straddles_a_fold(bonn, task, protocol, seed):
    board = Board.plan(bonn, task, protocol, seed)
    rows = np.flatnonzero(board.task.encode(bonn.labels) >= 0).tolist()
    assert len(board.folds) == 10
    for fold in board.folds:
        assert not set(bonn.groups[fold.train]) & set(bonn.groups[fold.test])
        assert sorted([*fold.train, *fold.test]) == rows
        assert len(fold.test) / len(rows) == pytest.approx(0.2 if protocol else 0.1, abs=0.05)
    if protocol is None:
        assert sorted(row for fold in board.folds for row in fold.test) == rows


def test_without_groups_the_folds_are_exactly_stratified(tones):
    for fold in Board.plan(tones.with_groups(np.arange(60))).folds:
        assert sorted(tones.labels[fold.test]) == [*"AABBCC"]


def test_seeds_and_repeats_give_different_splits(bonn):
    boards = [Board.plan(bonn, None, "holdout", seed) for seed in (0, 0, 1)]
    assert len({tuple(fold.test) for board in boards for fold in board.folds}) == 20


def test_each_subject_is_left_out_once(tones):
    data = with_subjects(tones, [*"pqrs"] * 15)
    folds = Board.plan(data, None, "loso").folds
    assert sorted("".join(data.subjects[fold.test]) for fold in folds) == [c * 15 for c in "pqrs"]


@pytest.mark.parametrize(
    ("subjects", "protocol", "cause"),
    [
        ([*"pqrs"] * 15, "grouped", "needs 10 groups, and the task has 4"),
        ([*"pqrs"] * 15, "holdout", "needs 5 groups, and the task has 4"),
        (["p"] * 20 + [str(i) for i in range(40)], "grouped", "All of class “A” is in one group"),
        (["p"] * 19 + [str(i) for i in range(41)], "loso", "Class “A” is in too few groups"),
        (["p"] * 60, "loso", "needs 2 groups, and the task has 1"),
        (None, "loso", "needs each segment's subject, and 60 have none"),
    ],
)
def test_too_few_groups_get_a_clear_message(tones, subjects, protocol, cause):
    with pytest.raises(InputError, match=cause):
        Board.plan(with_subjects(tones, subjects), None, protocol)
