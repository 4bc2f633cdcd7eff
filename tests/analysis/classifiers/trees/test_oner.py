import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from analysis.classifiers.trees.oner import OneR


def cuts(labels, values=None, **params):
    values = np.arange(len(labels)) if values is None else np.array(values)
    return OneR(**params).fit(values[:, None], list(labels)).cuts_


def test_a_bucket_needs_six_of_a_class_unless_it_is_the_last():
    assert_array_equal(cuts("aaaaaaabbbbbbaa"), [6.5, 12.5])
    assert_array_equal(cuts("aaaaabbbbbbaa"), [10.5])


def test_neighbouring_buckets_of_one_class_merge():
    assert_array_equal(cuts("aabaabb", min_bucket=2), [4.5])


def test_equal_values_stay_in_one_bucket():
    assert_array_equal(cuts("aaabbb", [0, 1, 1, 1, 2, 3], min_bucket=2), [1.5])


def test_the_rule_uses_the_feature_with_the_fewest_errors():
    y = np.repeat([0, 1], 8)
    noisy, better = np.arange(16) % 2, np.arange(16) >= 6
    model = OneR().fit(np.column_stack([noisy, better]), y)
    assert model.insights(["noisy", "better"])[0].chosen == ["better"]
    assert_allclose(model.predict_proba([[1, 0.4], [0, 0.5]]), [[1, 0], [0.2, 0.8]])
