"""The unweighted mean of four unlike classifiers' probabilities."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Array, Floats, Ints
from analysis.classifiers.ensemble import INNER_FOLDS, Convolutional, pooling_weights
from analysis.classifiers.kernels.kernel_ridge import MAX_ROWS, require_few_rows
from analysis.classifiers.kernels.minirocket import FeatureCount
from analysis.classifiers.probabilistic import ProbabilisticClassifier
from analysis.classifiers.scaled import Scaled
from analysis.classifiers.trees.forests import Trees, extra_trees
from analysis.components.fitting import inner_folds
from analysis.components.registry import register
from analysis.errors import InputError
from analysis.features import four_windows

SVM_PENALTY = 10


class SupportVectors:
    """An RBF SVM for each class against the rest, on standardised features."""

    def __init__(self, table: Floats, codes: Ints, groups: Array | None, seed: int | None) -> None:
        self.scaler = StandardScaler()
        rows = self.scaler.fit_transform(table)
        self.machines = self._fit(rows, codes)
        self.held_out = np.zeros((len(codes), len(self.machines)))
        try:
            folds = inner_folds(codes, groups, INNER_FOLDS, seed)
        except InputError:  # Margins of 0 say nothing, so their scale stays at its prior.
            folds = []
        for train, validation in folds:
            machines = self._fit(rows[train], codes[train])
            self.held_out[validation] = self._margins(machines, rows[validation])

    def margins(self, table: Floats) -> Floats:
        return self._margins(self.machines, self.scaler.transform(table))

    @staticmethod
    def _fit(rows: Floats, codes: Ints) -> list[SVC]:
        return [SVC(C=SVM_PENALTY).fit(rows, codes == each) for each in np.unique(codes)]

    @staticmethod
    def _margins(machines: list[SVC], rows: Floats) -> Floats:
        return np.column_stack([each.decision_function(rows) for each in machines])


class Calibrated:
    """The softmax of a member's margins, at the scale that suits the groups that it left out."""

    def __init__(self, member: SupportVectors | Convolutional, codes: Ints) -> None:
        self.member, self.scale = member, pooling_weights(member.held_out[:, :, None], codes)

    def predict_proba(self, table: Floats) -> Floats:
        return softmax(self.scale * self.member.margins(table), axis=1)


class WindowForest:
    """Extra trees that learn from each of a row's windows, and average their votes."""

    def __init__(
        self, table: Floats, codes: Ints, windows: int, trees: int, seed: int | None
    ) -> None:
        each = table.reshape(len(table), windows, -1)
        self.width = each.shape[2]
        if (each == each[:, :1]).all():  # A short segment is all of its windows.
            each = each[:, :1]
        rows, labels = each.reshape(-1, self.width), codes.repeat(each.shape[1])
        self.forest = extra_trees(trees, seed).fit(rows, labels)

    def predict_proba(self, table: Floats) -> Floats:
        votes = self.forest.predict_proba(table.reshape(-1, self.width))
        return votes.reshape(len(table), -1, votes.shape[1]).mean(axis=1)


@register(
    "classifier",
    "mean-ensemble",
    "Mean ensemble",
    "The mean probability of logistic regression and an RBF SVM on the features, extra trees on "
    "the features of four windows, and MiniRocket on the raw samples if they are given.",
    max_rows=MAX_ROWS,
)
@dataclass(repr=False, eq=False)
class MeanEnsemble(ProbabilisticClassifier):
    """No weight is learnt, so there is none to overfit."""

    trees: Trees = 200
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
        the trees take the segment's features if there are none of windows."""
        table, labels = validate_data(self, X, y, dtype=np.float64, ensure_min_samples=2)
        check_classification_targets(labels)
        require_few_rows(len(table))
        self.classes_, codes = np.unique(labels, return_inverse=True)
        source = np.array([""] * table.shape[1] if sources is None else sources)
        raw, windowed = source == "raw", source == four_windows.NAME
        whole, seed = ~raw & ~windowed, self.random_state

        self.members_: list[tuple[Array, Scaled | Calibrated | WindowForest]] = []
        if whole.any():
            linear = Scaled(LogisticRegression(max_iter=2000), "standard")
            self.members_ += [
                (whole, linear.fit(table[:, whole], codes)),
                (whole, Calibrated(SupportVectors(table[:, whole], codes, groups, seed), codes)),
            ]
        if not raw.all():
            columns, windows = (windowed, four_windows.WINDOWS) if windowed.any() else (whole, 1)
            forest = WindowForest(table[:, columns], codes, windows, self.trees, seed)
            self.members_.append((columns, forest))
        if raw.any():
            rocket = Convolutional(table[:, raw], codes, groups, self.features, seed)
            self.members_.append((raw, Calibrated(rocket, codes)))
        return self

    def predict_proba(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        table = validate_data(self, X, dtype=np.float64, reset=False)
        each = [member.predict_proba(table[:, columns]) for columns, member in self.members_]
        return np.mean(each, axis=0)
