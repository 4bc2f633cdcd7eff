import numpy as np
from numpy.testing import assert_array_equal

from analysis.classifiers.trees.c45_split import Split, best_split, divide, sort_rows


def root_split(columns, y):
    X = np.column_stack(columns).astype(float)
    return best_split(X, np.array(y), sort_rows(X))


def flag(ones_in_first_class, ones_in_second_class):
    return np.r_[np.arange(10) < ones_in_first_class, np.arange(10) < ones_in_second_class]


def test_a_threshold_is_the_last_training_value_before_the_middle_of_the_gap():
    X = np.array([[0.0], [1], [9], [10], [4], [6]])
    y = np.array([0, 0, 1, 1, 0, 0])
    assert best_split(X, y, np.array([[0, 1, 2, 3]])) == Split(0, 4)


def test_a_cut_must_pay_for_being_chosen_among_many():
    y = [0, 0, 1, 1] * 3
    # Setting the first two rows apart gains 0.191 bits; one cut of nine costs log₂ 9 / 12 = 0.264.
    assert root_split([np.arange(12)], y) is None
    assert root_split([np.arange(12) > 1], y) == Split(0, 0)


def test_the_best_gain_ratio_wins_if_its_gain_is_at_least_average():
    y = [0] * 10 + [1] * 10
    even, lopsided, weak = flag(8, 2), flag(4, 0), flag(6, 4)
    # Gains 0.278, 0.236 and 0.029; ratios 0.278, 0.327 and 0.029.
    assert root_split([even, lopsided], y).feature == 0
    assert root_split([even, lopsided, weak], y).feature == 1


def test_a_side_needs_a_tenth_of_the_rows_per_class():
    assert root_split([np.arange(100)], [1] * 4 + [0] * 96) == Split(0, 4)


def test_neighbouring_floats_are_told_apart():
    assert root_split([[1, 1, 1 + 2**-52, 1 + 2**-52]], [0, 0, 1, 1]) == Split(0, 1)


def test_children_stay_sorted_by_every_feature():
    X = np.array([[3.0, 0], [0, 9], [2, 5], [1, 7]])
    left, right = divide(X, sort_rows(X), Split(0, 1))
    assert_array_equal(left, [[1, 3], [3, 1]])
    assert_array_equal(right, [[2, 0], [0, 2]])
