import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict

import analysis
from analysis.classifiers.kernels.kernel_ridge import MAX_ROWS, PENALTIES, KernelRidge
from analysis.errors import InputError


def test_it_equals_refitting_scikit_learns_ridge_without_each_group(rng):
    codes, groups = np.arange(30) % 3, rng.integers(8, size=30)
    X = (rng.normal(size=(30, 12)) + 2 * np.eye(12)[codes]) / 4
    targets = 2 * np.eye(3)[codes] - 1
    options = {"groups": groups, "cv": LeaveOneGroupOut(), "method": "decision_function"}
    refitted = {p: cross_val_predict(RidgeClassifier(p), X, codes, **options) for p in PENALTIES}
    best = min(refitted, key=lambda p: np.mean((refitted[p] - targets) ** 2))

    ours, new = KernelRidge.tuned(X @ X.T, codes, groups), rng.normal(size=(5, 12))
    assert ours.penalty == best
    assert_allclose(ours.held_out, refitted[best], atol=1e-8)
    expected = RidgeClassifier(best).fit(X, codes).decision_function(new)
    assert_allclose(ours.margins(new @ X.T), expected, atol=1e-8)


@pytest.mark.parametrize("name", ["minirocket", "ensemble"])
@pytest.mark.parametrize(("rows", "cause"), [(6, "one group"), (MAX_ROWS + 1, "at most 12,000")])
def test_one_group_or_too_many_rows_are_refused(name, rows, cause, rng):
    X, y = rng.normal(size=(rows, 9)), np.arange(rows) % 2
    with pytest.raises(InputError, match=cause):
        analysis.classifier(name).fit(X, y, groups=np.zeros(rows))
