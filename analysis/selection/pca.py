"""Principal component analysis, with several ways to choose how many components to keep."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from sklearn import config_context
from sklearn.base import BaseEstimator, TransformerMixin, clone
from sklearn.decomposition import PCA
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Array, Floats, Ints
from analysis.components.criteria import TITLES, Criterion
from analysis.components.fitting import fit, inner_folds, require_variation
from analysis.components.insights import Curves, Insight, Number
from analysis.components.registry import register
from analysis.components.scaling import Scaling, scaler
from analysis.errors import InputError

MAX_CANDIDATES = 16
"""Cross-validation tries every count up to this many, and beyond that a geometric series."""

CRITERION_CANDIDATES = 8
"""A criterion compares this many counts, evenly spaced up to all components."""

NEGLIGIBLE = 1e-12
"""A component with less than this share of the variance is rounding error."""


@register(
    "reducer",
    "pca",
    "Principal components",
    "Replaces the features by their few uncorrelated combinations that vary the most.",
)
@dataclass(repr=False, eq=False)
class PrincipalComponents(TransformerMixin, BaseEstimator):
    """(rows, features) → (rows, ``n_components_``), never more than the training rows span.

    Özer and Kocadağlı (2019), Eq. 5, choose by count, by variance or by an information criterion,
    for which ``estimator`` must have a method ``criteria``. Liang, Wang and Chang (2010), §3.2.1,
    take the count at which the classifier does best. Here that is judged by cross-validating
    ``estimator`` within the training rows. A tie goes to the smaller count.
    """

    choose_by: Annotated[
        Literal["variance", "count", "cross-validation", "aic", "aicc", "bic"],
        Field(
            title="Choose by",
            description="What decides how many components are kept. AIC, AICc and BIC need "
            "multinomial logistic regression or the neural network as the classifier.",
        ),
    ] = "variance"
    variance: Annotated[
        float,
        Field(gt=0, le=1, title="Variance", description="By variance: the share to explain."),
    ] = 0.99
    count: Annotated[
        int,
        Field(ge=1, le=10_000, title="Count", description="By count: how many to keep, at most."),
    ] = 10
    folds: Annotated[
        int,
        Field(
            ge=2,
            le=10,
            title="Inner folds",
            description="By cross-validation: into how many parts the training rows are split.",
        ),
    ] = 3
    scaling: Scaling = "standard"
    estimator: BaseEstimator | None = None
    random_state: int | None = 0

    def check(self) -> None:
        if self.choose_by in TITLES and not hasattr(self.estimator, "criteria"):
            raise InputError(
                f"Principal components can be chosen by {TITLES[self.choose_by]} only for the "
                "classifiers “mlr” and “ann”. Choose them by cross-validation instead.",
                "method",
            )

    def fit(self, X: ArrayLike, y: Any = None, groups: Array | None = None) -> Self:
        table = validate_data(self, X, dtype=np.float64, ensure_min_samples=2)
        require_variation(table)
        self.scaler_ = scaler(self.scaling)
        self.pca_ = PCA(svd_solver="full").fit(self.scaler_.fit_transform(table))
        shares = self.pca_.explained_variance_ratio_
        rank = int((shares > NEGLIGIBLE).sum())
        if self.choose_by == "count":
            wanted = self.count
        elif self.choose_by == "variance":
            wanted = int(np.searchsorted(shares.cumsum(), self.variance)) + 1
        elif self.choose_by == "cross-validation":
            wanted = self._best_count(_candidates(rank), table, np.asarray(y), groups)
        else:
            self.criterion_ = self._criterion(self.choose_by, rank, table, np.asarray(y), groups)
            wanted = min(self.criterion_, key=self.criterion_.__getitem__)
        self.n_components_ = min(wanted, rank)
        return self

    def transform(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        table = validate_data(self, X, dtype=np.float64, reset=False)
        return self.pca_.transform(self.scaler_.transform(table))[:, : self.n_components_]

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        check_is_fitted(self)
        return np.array([f"PC{i + 1}" for i in range(self.n_components_)], dtype=object)

    def insights(self, names: list[str]) -> list[Insight]:
        explained = 100 * self.pca_.explained_variance_ratio_.cumsum()
        found: list[Insight] = [
            Number("Components kept", f"Of {len(names):,} features.", self.n_components_),
            Number(
                "Variance kept (%)",
                "The kept components' share of the training rows' variance.",
                explained[self.n_components_ - 1],
            ),
            Curves(
                "Explained variance",
                "The share of the training rows' variance that the first components explain.",
                "Components",
                "Variance (%)",
                np.arange(1, len(explained) + 1),
                {"Cumulative": explained},
            ),
        ]
        if self.choose_by in TITLES:
            title = TITLES[self.choose_by]
            found.append(
                Curves(
                    "Criterion against components",
                    "The classifier's, on the training rows. Lower is better.",
                    "Components",
                    title,
                    list(self.criterion_),
                    {title: list(self.criterion_.values())},
                )
            )
        return found

    def _criterion(
        self, name: Criterion, rank: int, table: Floats, y: Array, groups: Array | None
    ) -> dict[int, float]:
        """The classifier's criterion for each candidate count, from the smallest."""
        self.check()
        scores = self.pca_.transform(self.scaler_.transform(table))
        counts = np.unique(np.linspace(1, rank, CRITERION_CANDIDATES).round().astype(np.intp))
        return {
            count: fit(clone(self.estimator), scores[:, :count], y, groups).criteria()[name]
            for count in counts.tolist()
        }

    def _best_count(self, counts: Ints, table: Floats, y: Array, groups: Array | None) -> int:
        if self.estimator is None:
            raise ValueError("Choosing by cross-validation needs an estimator.")
        hits = np.zeros(len(counts))
        for train, validation in inner_folds(y, groups, self.folds, self.random_state):
            # Components are nested, so one decomposition serves every count.
            inner = PrincipalComponents("count", count=counts[-1], scaling=self.scaling)
            scores = inner.fit(table[train]).transform(table)
            inner_groups = None if groups is None else groups[train]
            with config_context(assume_finite=True, skip_parameter_validation=True):
                for i, count in enumerate(counts):
                    kept = scores[:, :count]
                    judge = fit(clone(self.estimator), kept[train], y[train], inner_groups)
                    hits[i] += (judge.predict(kept[validation]) == y[validation]).sum()
        return int(counts[hits.argmax()])


def _candidates(rank: int) -> Ints:
    if rank <= MAX_CANDIDATES:
        return np.arange(1, rank + 1)
    return np.unique(np.geomspace(1, rank, MAX_CANDIDATES).round().astype(np.intp))
