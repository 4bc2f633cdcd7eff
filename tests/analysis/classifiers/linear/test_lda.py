import numpy as np
from numpy.testing import assert_allclose
from sklearn.datasets import load_wine
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

import analysis
from analysis.components.fitting import class_scores


def test_scores_are_the_posterior_whatever_constant_feature_is_added():
    X, y = load_wine(return_X_y=True)
    padded = np.column_stack([X, np.full(len(X), np.log(127 / 128))])
    scores = class_scores(analysis.classifier("lda").fit(padded, y), padded)
    assert_allclose(scores, LinearDiscriminantAnalysis().fit(X, y).predict_proba(X), atol=1e-9)
