"""Linear discriminant analysis that is quick to refit to many subsets of one table's columns."""

import numpy as np

from analysis.arrays import Array, Floats

RIDGE = 1e-6
"""Added to the standardised features' covariance, so that it always has an inverse."""


class SubsetLda:
    """Does once what the subsets share. A search asks for thousands of them."""

    def __init__(self, train: Floats, y: Array, test: Floats) -> None:
        self.classes, codes, counts = np.unique(y, return_inverse=True, return_counts=True)
        centre = train.mean(axis=0)
        spread = np.where(np.ptp(train, axis=0) > 0, train.std(axis=0), np.inf)
        train, self.test = (train - centre) / spread, (test - centre) / spread
        self.means = np.array([train[codes == code].mean(axis=0) for code in range(len(counts))])
        self.residuals = (train - self.means[codes]) / np.sqrt(len(train))
        self.log_priors = np.log(counts / len(train))
        tall = train.shape[1] <= len(train)
        self.covariance = self.residuals.T @ self.residuals if tall else None

    def predict(self, columns: Array) -> Array:
        """The test rows' classes, by the features that the (features,) booleans mark."""
        means = self.means[:, columns].T
        weights = self._solve(columns, means)
        offsets = self.log_priors - (means * weights).sum(axis=0) / 2
        return self.classes[(self.test[:, columns] @ weights + offsets).argmax(axis=1)]

    def _solve(self, columns: Array, means: Floats) -> Floats:
        """The inverse of the columns' covariance, times ``means``."""
        ridge = RIDGE * np.eye(min(len(means), len(self.residuals)))
        if self.covariance is not None:
            return np.linalg.solve(self.covariance[columns][:, columns] + ridge, means)
        residuals = self.residuals[:, columns]
        if len(means) <= len(residuals):
            return np.linalg.solve(residuals.T @ residuals + ridge, means)
        gram = residuals @ residuals.T + ridge  # Woodbury's identity needs only the smaller matrix.
        return (means - residuals.T @ np.linalg.solve(gram, residuals @ means)) / RIDGE
