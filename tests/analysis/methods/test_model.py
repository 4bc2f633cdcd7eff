import numpy as np
from numpy.testing import assert_allclose
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import cross_val_score

import analysis
from analysis.methods.method import Method
from analysis.methods.model import FeatureModel
from analysis.selection.pca import PrincipalComponents


def test_a_preset_works_in_scikit_learns_cross_validation(tones):
    scores = cross_val_score(analysis.build("liang-lda", 128), tones.signals, tones.labels, cv=3)
    assert scores.mean() > 0.8


def test_a_segments_score_is_the_mean_of_its_windows(rng):
    features, y = rng.normal(size=(30, 4, 2)), np.arange(30) % 3
    method = Method.of(extractors=["band-power"], classifier="lda")
    decisions = FeatureModel(method, features, y, None, 0).decide(features)
    lda = LinearDiscriminantAnalysis().fit(np.vstack(features), y.repeat(4))
    expected = np.array([lda.predict_proba(windows).mean(axis=0) for windows in features])
    assert_allclose(decisions.scores, expected)
    assert_allclose(decisions.predicted, expected.argmax(axis=1))


def test_a_reducer_is_told_which_windows_belong_together(rng, monkeypatch):
    told, fit = [], PrincipalComponents.fit

    def spy(self, X, y, groups):
        told.append(groups.tolist())
        return fit(self, X, y, groups)

    monkeypatch.setattr(PrincipalComponents, "fit", spy)
    method = Method.of(extractors=["band-power"], reducer="pca", classifier="lda")
    for groups in (None, np.array([7, 7, 8, 9])):
        FeatureModel(method, rng.normal(size=(4, 2, 3)), np.array([0, 0, 1, 1]), groups, 0)
    assert told == [[0, 0, 1, 1, 2, 2, 3, 3], [7, 7, 7, 7, 8, 8, 9, 9]]
