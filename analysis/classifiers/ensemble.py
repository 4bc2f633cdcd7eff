"""Three unlike classifiers, weighted by how they do on groups that they were not fitted to."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize
from scipy.spatial.distance import cdist
from scipy.special import log_softmax, softmax
from sklearn.preprocessing import StandardScaler
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Array, Floats, Ints
from analysis.classifiers.kernels.kernel_ridge import MAX_ROWS, KernelRidge, require_few_rows
from analysis.classifiers.kernels.minirocket import FeatureCount, MiniRocketRidge
from analysis.classifiers.probabilistic import ProbabilisticClassifier
from analysis.classifiers.trees.forests import Trees, extra_trees
from analysis.components.fitting import inner_folds
from analysis.components.insights import Insight, Number
from analysis.components.registry import register
from analysis.errors import InputError

SPECTRAL = ("approximate-entropy", "sample-entropy", "band-power", "autoregressive")
"""The extractors whose features have no heavy tails, and so suit a distance."""
GAMMAS = (0.25, 0.5, 1, 2, 4, 8)
"""Over the mean squared distance between the training rows."""
INNER_FOLDS = 5


class Forest:
    """Extra trees, with their votes stretched to the ridge members' range of −1 to 1."""

    title = "extra trees"

    def __init__(
        self, table: Floats, codes: Ints, groups: Array | None, trees: int, seed: int | None
    ) -> None:
        self.forest = extra_trees(trees, seed).fit(table, codes)
        self.held_out = np.zeros((len(codes), codes.max() + 1))
        try:
            folds = inner_folds(codes, groups, INNER_FOLDS, seed)
        except InputError:  # Margins of 0 say nothing, so the weight stays at its prior.
            folds = []
        for train, validation in folds:
            smaller = extra_trees(max(1, trees // 3), seed).fit(table[train], codes[train])
            self.held_out[validation] = 2 * smaller.predict_proba(table[validation]) - 1

    def margins(self, table: Floats) -> Floats:
        return 2 * self.forest.predict_proba(table) - 1


class Gaussian:
    """Kernel ridge regression on standardised features, with the best of `GAMMAS`."""

    title = "kernel ridge"

    def __init__(self, table: Floats, codes: Ints, groups: Array | None) -> None:
        self.scaler = StandardScaler()
        self.rows = self.scaler.fit_transform(table)
        distances = self._distances(table)
        gammas = np.divide(GAMMAS, distances.mean() or 1)
        fits = {
            each: KernelRidge.tuned(np.exp(-each * distances), codes, groups) for each in gammas
        }
        self.gamma, self.ridge = min(fits.items(), key=lambda pair: pair[1].error)
        self.held_out = self.ridge.held_out

    def margins(self, table: Floats) -> Floats:
        return self.ridge.margins(np.exp(-self.gamma * self._distances(table)))

    def _distances(self, table: Floats) -> Floats:
        return cdist(self.scaler.transform(table), self.rows, "sqeuclidean")


class Convolutional:
    """MiniRocket. Its biases, which use no label, are not drawn again for each group left out."""

    title = "MiniRocket"

    def __init__(
        self, signals: Floats, codes: Ints, groups: Array | None, features: int, seed: int | None
    ) -> None:
        self.classifier = MiniRocketRidge(features, seed).fit(signals, codes, groups)
        self.held_out = self.classifier.ridge_.held_out

    def margins(self, signals: Floats) -> Floats:
        return self.classifier.margins(signals)


def pooling_weights(margins: Floats, codes: Ints) -> Floats:
    """The weights w ≥ 0 under which softmax(margins · w) best predicts ``codes``.

    ``margins`` is (rows, classes, members). A standard normal prior around 1 keeps the weights
    finite when no row is wrong.
    """
    rows = np.arange(len(codes))

    def loss(weights: Floats) -> float:
        likelihood = log_softmax(margins @ weights, axis=1)[rows, codes].sum()
        return float(np.sum((weights - 1) ** 2) / 2 - likelihood)

    members = margins.shape[2]
    return minimize(loss, np.ones(members), bounds=[(0, None)] * members).x


@register(
    "classifier",
    "ensemble",
    "Stacked ensemble",
    "Extra trees on the features, kernel ridge on the spectral ones, and MiniRocket on the raw "
    "samples if they are given. Cross-validation within the training fold weights the three.",
    max_rows=MAX_ROWS,
)
@dataclass(repr=False, eq=False)
class Ensemble(ProbabilisticClassifier):
    """Stacked generalisation (Wolpert 1992), with one weight a member."""

    trees: Trees = 300
    features: FeatureCount = 10_000
    random_state: int | None = None

    def fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        groups: Array | None = None,
        sources: Sequence[str] | None = None,
    ) -> Self:
        """``sources`` names each column's extractor. A member without columns is left out, but
        the kernel ridge takes all the features if none is spectral."""
        table, labels = validate_data(self, X, y, dtype=np.float64, ensure_min_samples=2)
        check_classification_targets(labels)
        require_few_rows(len(table))
        self.classes_, codes = np.unique(labels, return_inverse=True)
        source = np.array([""] * table.shape[1] if sources is None else sources)
        raw, spectral, seed = source == "raw", np.isin(source, SPECTRAL), self.random_state

        self.members_: list[tuple[Array, Forest | Gaussian | Convolutional]] = []
        if not raw.all():
            smooth = spectral if spectral.any() else ~raw
            self.members_ += [
                (~raw, Forest(table[:, ~raw], codes, groups, self.trees, seed)),
                (smooth, Gaussian(table[:, smooth], codes, groups)),
            ]
        if raw.any():
            self.members_ += [
                (raw, Convolutional(table[:, raw], codes, groups, self.features, seed))
            ]
        held_out = np.dstack([member.held_out for _, member in self.members_])
        self.weights_ = pooling_weights(held_out, codes)
        return self

    def predict_proba(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        table = validate_data(self, X, dtype=np.float64, reset=False)
        margins = [member.margins(table[:, columns]) for columns, member in self.members_]
        return softmax(np.dstack(margins) @ self.weights_, axis=1)

    def insights(self, names: list[str]) -> list[Insight]:
        note = "Fitted to the members' margins on groups of training segments that they left out."
        return [
            Number(f"Weight of {member.title}", note, float(weight))
            for (_, member), weight in zip(self.members_, self.weights_, strict=True)
        ]
