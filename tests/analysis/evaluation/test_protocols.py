from collections import Counter

import numpy as np
import pytest

from analysis.data.dataset import Dataset
from analysis.errors import InputError
from analysis.evaluation.experiment import Board


def folds_by_name(dataset, seed):
    folds = Board.plan(dataset, None, "kfold", seed).folds
    return [set(dataset.names[fold.test]) for fold in folds]


def test_kfold_tests_each_of_the_tasks_segments_once_in_stratified_folds(tones):
    folds = Board.plan(tones, "A-C", "kfold").folds
    rows = np.flatnonzero(tones.labels != "B").tolist()
    assert [fold.number for fold in folds] == list(range(1, 11))
    assert sorted(row for fold in folds for row in fold.test) == rows
    for fold in folds:
        assert sorted([*fold.train, *fold.test]) == rows
        assert Counter(tones.labels[fold.test]) == {"A": 2, "C": 2}


def test_folds_depend_on_the_seed_but_not_on_the_order_of_the_files(tones):
    backwards = Dataset.of(tones.signals[::-1], tones.labels[::-1], tones.names[::-1], 128)
    assert folds_by_name(tones, 0) == folds_by_name(backwards, 0) != folds_by_name(tones, 1)


def test_a_class_too_small_for_the_folds_is_refused(tones):
    small = Dataset.of(tones.signals[:49], tones.labels[:49], tones.names[:49], 128)
    with pytest.raises(InputError, match=r"“C” has 9 segments.*at least 10"):
        Board.plan(small, None, "kfold")


@pytest.mark.parametrize(("field", "value"), [("protocol", "loo"), ("seed", -1), ("seed", 2**31)])
def test_a_bad_protocol_or_seed_is_refused_at_its_field(tones, field, value):
    with pytest.raises(InputError, match=field) as caught:
        Board.plan(tones, **{field: value})
    assert caught.value.field == field
