import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import zscore
from sklearn.datasets import load_wine
from sklearn.decomposition import PCA
from sklearn.model_selection import GridSearchCV
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from analysis.classifiers.linear.mlr import MultinomialLogistic
from analysis.classifiers.networks.ann import NeuralNetwork
from analysis.components.fitting import inner_folds
from analysis.errors import InputError
from analysis.selection.pca import PrincipalComponents

X, y = load_wine(return_X_y=True)


@parametrize_with_checks([PrincipalComponents()])
def test_it_follows_scikit_learns_conventions(estimator, check):
    check(estimator)


@pytest.mark.parametrize(("choose_by", "amount"), [("count", 4), ("variance", 0.9)])
def test_it_keeps_the_leading_components_of_the_standardised_features(choose_by, amount):
    reducer = PrincipalComponents(choose_by, **{choose_by: amount})
    assert_allclose(reducer.fit_transform(X), PCA(amount).fit_transform(zscore(X)), atol=1e-9)


@pytest.mark.parametrize("params", [{"choose_by": "count", "count": 50}, {"variance": 1}])
def test_it_keeps_no_more_components_than_the_rows_span(params):
    reducer = PrincipalComponents(**params).fit(np.tile(X[:, :3], 2))
    assert list(reducer.get_feature_names_out()) == ["PC1", "PC2", "PC3"]


def test_cross_validation_chooses_as_a_grid_search_does():
    judge = KNeighborsClassifier()
    search = GridSearchCV(
        make_pipeline(StandardScaler(), PCA(), judge),
        {"pca__n_components": range(1, 14)},
        scoring=lambda model, X, y: (model.predict(X) == y).sum(),
        cv=inner_folds(y, None, 3, 0),
    ).fit(X, y)
    reducer = PrincipalComponents("cross-validation", estimator=judge).fit(X, y)
    assert reducer.n_components_ == search.best_params_["pca__n_components"]


def test_cross_validation_keeps_groups_whole():
    fitted = []

    class Judge(KNeighborsClassifier):
        def fit(self, X, y, groups):
            fitted.append(groups)
            return super().fit(X, y)

    reducer = PrincipalComponents("cross-validation", estimator=Judge())
    reducer.fit(X[:, :2], y, groups=np.arange(len(y)) // 2)
    assert {size for each in fitted for size in np.unique_counts(each).counts} == {2}


def test_a_table_that_does_not_vary_is_refused():
    with pytest.raises(InputError, match="No feature varies"):
        PrincipalComponents().fit(np.ones((9, 3)))


def test_it_tells_the_variance_that_its_components_explain():
    found = {each.title: each for each in PrincipalComponents("count", count=4).fit(X).insights([])}
    expected = 100 * np.linalg.eigvalsh(np.corrcoef(X.T))[::-1].cumsum() / 13
    assert_allclose(found["Explained variance"].lines["Cumulative"], expected)
    assert found["Variance kept (%)"].value == pytest.approx(expected[3])
    assert found["Components kept"].value == 4


@pytest.mark.parametrize("judge", [MultinomialLogistic(), NeuralNetwork(hidden=2, patience=20)])
def test_a_criterion_keeps_the_components_that_carry_the_classes(rng, judge):
    table = rng.normal(size=(600, 8)) * 0.5 ** np.arange(8)
    labels = 12 * table[:, 2] + rng.logistic(size=600) > 0
    reducer = PrincipalComponents("bic", scaling="none", estimator=judge).fit(table, labels)
    assert reducer.n_components_ == 3
    assert np.argmin(reducer.insights([])[-1].lines["BIC"]) == 2


def test_a_criterion_is_refused_for_a_classifier_that_has_none():
    with pytest.raises(InputError, match="chosen by AICc only for"):
        PrincipalComponents("aicc", estimator=KNeighborsClassifier()).fit(X, y)
