import numpy as np
import pytest

from analysis.components.fitting import inner_folds
from analysis.errors import InputError


def test_inner_folds_keep_groups_whole_and_are_no_more_than_the_smallest_class_has():
    groups, y = np.arange(40) // 4, np.repeat([0, 1], [28, 12])
    folds = inner_folds(y, groups, 5, 0)
    assert len(folds) == 3
    assert sorted(row for _, validation in folds for row in validation) == list(range(40))
    for train, validation in folds:
        assert set(groups[train]).isdisjoint(groups[validation])


def test_a_class_of_one_group_cannot_be_split():
    with pytest.raises(InputError, match="too few independent groups"):
        inner_folds(np.repeat([0, 1], [8, 4]), np.arange(12) // 4, 3, 0)
