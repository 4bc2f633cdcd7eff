"""A normalised Gaussian radial basis function network."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from scipy.spatial.distance import cdist
from scipy.special import softmax
from sklearn.cluster import KMeans
from sklearn.preprocessing import StandardScaler, minmax_scale
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Floats
from analysis.classifiers.linear.logistic import RidgeLogistic
from analysis.classifiers.probabilistic import ProbabilisticClassifier
from analysis.components.registry import register


@register(
    "classifier",
    "rbf-network",
    "RBF network",
    "Describes each class by a few Gaussians that k-means finds, and fits a logistic regression "
    "to a row's share in each.",
)
@dataclass(repr=False, eq=False)
class RbfNetwork(ProbabilisticClassifier):
    """With the defaults of Weka's RBFNetwork.

    Features are standardised. Each class is clustered on its own, with its features scaled to
    [0, 1]. A cluster gives a Gaussian with a diagonal covariance, weighted by its size.
    """

    clusters: Annotated[
        int, Field(ge=1, le=20, title="Clusters", description="Gaussians for each class.")
    ] = 2
    min_sd: Annotated[
        float,
        Field(
            ge=1e-6,
            le=10,
            title="Minimum SD",
            description="The narrowest that a Gaussian may be, in SDs of the feature.",
        ),
    ] = 0.1
    random_state: int | None = None

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        table, labels = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(labels)
        self.classes_ = np.unique(labels)
        self.scaler_ = StandardScaler()
        table = self.scaler_.fit_transform(table)
        members = [rows for each in self.classes_ for rows in self._cluster(table[labels == each])]
        self.means_ = np.array([rows.mean(axis=0) for rows in members])
        self.sds_ = np.array([rows.std(axis=0) for rows in members]).clip(self.min_sd)
        self.log_heights_ = np.log([len(rows) for rows in members]) - np.log(self.sds_).sum(axis=1)
        self.output_ = RidgeLogistic().fit(self._activations(table), labels)
        return self

    def predict_proba(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        table = self.scaler_.transform(validate_data(self, X, dtype=np.float64, reset=False))
        return self.output_.predict_proba(self._activations(table))

    def _cluster(self, rows: Floats) -> list[Floats]:
        scaled = minmax_scale(rows)
        count = min(self.clusters, len(np.unique(scaled.round(6), axis=0)))
        search = KMeans(count, init="random", n_init=1, tol=0, random_state=self.random_state)
        assigned = search.fit_predict(scaled)
        return [rows[assigned == cluster] for cluster in np.unique(assigned)]

    def _activations(self, table: Floats) -> Floats:
        """(rows, Gaussians), each row summing to 1."""
        squares = [
            cdist(table, [mean], "sqeuclidean", w=sd**-2)
            for mean, sd in zip(self.means_, self.sds_, strict=True)
        ]
        return softmax(self.log_heights_ - np.hstack(squares) / 2, axis=1)
