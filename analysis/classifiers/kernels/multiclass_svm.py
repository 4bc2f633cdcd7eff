"""Three ways to join two-class SVMs, each SVM on the features that its classes chose."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from itertools import combinations
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Array, Floats, Ints
from analysis.classifiers.kernels.svm import Penalty
from analysis.components.insights import Insight, Number, insights_of
from analysis.components.registry import register
from analysis.selection.entropy import Binning, Bins, EntropySelection, Fewest, Most, Share

LEAD = 1e-9
"""The least score of the class that the pairwise SVMs decide on. No other class's is above 0."""


@dataclass(repr=False, eq=False)
class MulticlassSvm(ClassifierMixin, BaseEstimator, ABC):
    """Two-class SVMs on standardised features. Arif et al., §3.4, who name no kernel and no C.

    With ``class_specific``, `EntropySelection` gives each class a subset of the features. With two
    classes there is a single SVM, on both subsets, however the SVMs would be joined.
    """

    kernel: Annotated[
        Literal["rbf", "linear"],
        Field(title="Kernel", description="A boundary curved by a Gaussian kernel, or a flat one."),
    ] = "rbf"
    c: Penalty = 1.0
    gamma: Annotated[
        float | None,
        Field(
            gt=0,
            le=1e4,
            title="Kernel γ",
            description="Higher narrows the RBF kernel; empty for 1 / the SVM's features.",
        ),
    ] = None
    class_specific: Annotated[
        bool,
        Field(
            title="Class-specific features",
            description="Give each SVM only the features that its classes choose by entropy.",
        ),
    ] = True
    bins: Bins = 10
    binning: Binning = "width"
    share: Share = 0.5
    fewest: Fewest = 2
    most: Most = 10

    @abstractmethod
    def _contests(self) -> list[tuple[int | None, int]]:
        """Each SVM's negative and positive class. None stands for all the others."""

    @abstractmethod
    def _join(self, margins: Floats) -> Floats:
        """(rows, SVMs) → (rows, classes), highest for the class that is decided on."""

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        table, labels = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError("An SVM cannot be fitted to one class.")
        self.selection_, subsets = None, np.ones((len(self.classes_), table.shape[1]), dtype=bool)
        if self.class_specific:
            selection = EntropySelection(
                self.bins, self.binning, self.share, self.fewest, self.most
            )
            self.selection_, subsets = selection, selection.fit(table, codes).subsets_
        self.scaler_ = StandardScaler()
        table = self.scaler_.fit_transform(table)

        self.machines_: list[tuple[SVC, Array]] = []
        for negative, positive in self._contests() if len(self.classes_) > 2 else [(0, 1)]:
            rows, columns = np.ones(len(table), dtype=bool), subsets[positive]
            if negative is not None:
                rows, columns = np.isin(codes, [negative, positive]), columns | subsets[negative]
            machine = SVC(C=self.c, kernel=self.kernel, gamma=self.gamma or "auto")
            machine.fit(table[np.ix_(rows, columns)], codes[rows] == positive)
            self.machines_.append((machine, columns))
        return self

    def decision_function(self, X: ArrayLike) -> Floats:
        """(rows,) for two classes, and else (rows, classes)."""
        check_is_fitted(self)
        table = self.scaler_.transform(validate_data(self, X, dtype=np.float64, reset=False))
        margins = np.column_stack(
            [machine.decision_function(table[:, columns]) for machine, columns in self.machines_]
        )
        return margins[:, 0] if len(self.classes_) == 2 else self._join(margins)

    def predict(self, X: ArrayLike) -> Array:
        scores = self.decision_function(X)
        codes = (scores > 0).astype(np.intp) if scores.ndim == 1 else scores.argmax(axis=1)
        return self.classes_[codes]

    def insights(self, names: list[str]) -> list[Insight]:
        count = Number("Two-class SVMs", "How many were trained.", len(self.machines_))
        return [count, *insights_of(self.selection_, names)]


class PairwiseSvm(MulticlassSvm):
    """An SVM for each pair of classes, on their rows and on the union of their subsets.

    A class's score is its worst margin against another, which is positive only if it beats them
    all. Where no class does, the one that `decide` picks is raised to just above 0.
    """

    @staticmethod
    @abstractmethod
    def decide(duels: Floats) -> Ints:
        """(rows, classes, classes) → (rows,). ``duels[:, i, j]`` is positive if i beats j."""

    def _contests(self) -> list[tuple[int | None, int]]:
        return list(combinations(range(len(self.classes_)), 2))

    def _join(self, margins: Floats) -> Floats:
        count = len(self.classes_)
        negative, positive = np.triu_indices(count, 1)
        duels = np.zeros((len(margins), count, count))
        duels[:, positive, negative], duels[:, negative, positive] = margins, -margins
        scores = duels.min(axis=2, where=~np.eye(count, dtype=bool), initial=np.inf)
        winners = np.arange(len(scores)), self.decide(duels)
        scores[winners] = np.maximum(scores[winners], LEAD)
        return scores


@register(
    "classifier",
    "svm-dag",
    "SVM decision DAG",
    "An SVM for each pair of classes. The first and the last remaining class meet, and the loser "
    "drops out, until one is left.",
)
class SvmDag(PairwiseSvm):
    """Platt, Cristianini and Shawe-Taylor, NIPS 12 (2000). A draw goes to the earlier class."""

    @staticmethod
    def decide(duels: Floats) -> Ints:
        rows, count = np.arange(len(duels)), duels.shape[1]
        first, last = np.zeros_like(rows), np.full_like(rows, count - 1)
        for _ in range(count - 1):
            last_wins = duels[rows, last, first] > 0
            first, last = first + last_wins, last - ~last_wins
        return first


@register(
    "classifier",
    "svm-one-vs-one",
    "One-vs-one SVM",
    "An SVM for each pair of classes. The class with the most votes wins.",
)
class OneVsOneSvm(PairwiseSvm):
    """A tied vote goes to the class with the larger sum of margins."""

    @staticmethod
    def decide(duels: Floats) -> Ints:
        votes = (duels > 0).sum(axis=2)
        leading = votes == votes.max(axis=1, keepdims=True)
        return np.where(leading, duels.sum(axis=2), -np.inf).argmax(axis=1)


@register(
    "classifier",
    "svm-one-vs-rest",
    "One-vs-rest SVM",
    "An SVM for each class against all the others. The class with the largest margin wins.",
)
class OneVsRestSvm(MulticlassSvm):
    """Each SVM sees all rows, and its own class's subset of the features."""

    def _contests(self) -> list[tuple[int | None, int]]:
        return [(None, code) for code in range(len(self.classes_))]

    def _join(self, margins: Floats) -> Floats:
        return margins
