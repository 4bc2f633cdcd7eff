"""Choosing, for each class, the features that vary little within it and much over all classes."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from scipy.stats import entropy, rankdata
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import Tags
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Array, Floats, Ints
from analysis.components.insights import Insight, Number, Table, Tally
from analysis.components.registry import register

MAX_TABLE_ROWS = 40

Bins = Annotated[
    int,
    Field(ge=2, le=100, title="Bins", description="Into how many bins a feature's values fall."),
]
Binning = Annotated[
    Literal["width", "frequency"],
    Field(title="Binning", description="Bins of equal width, or with equally many rows."),
]
Share = Annotated[
    float,
    Field(
        ge=0,
        le=1,
        title="Share of the best score",
        description="A class keeps the features that score at least this share of its best one.",
    ),
]
Fewest = Annotated[
    int,
    Field(ge=1, le=1000, title="Fewest features", description="A class keeps at least this many."),
]
Most = Annotated[
    int,
    Field(
        ge=1,
        le=1000,
        title="Most features",
        description="A class keeps at most this many, even if the fewest is set higher.",
    ),
]


@register(
    "reducer",
    "entropy-selection",
    "Entropy selection",
    "Each class chooses the features whose entropy is low within it and high over all classes. "
    "A feature is kept if any class chose it.",
)
@dataclass(repr=False, eq=False)
class EntropySelection(SelectorMixin, BaseEstimator):
    """(rows, features) → the union of the classes' subsets. Arif et al., §3.3 and Eq. 5.

    A feature's inter-class entropy is that of its histogram over all rows, and its intra-class
    entropy that of one class's rows in the same bins. Both are divided by log₂ ``bins``, and their
    difference is the feature's score for the class. The paper gives no bins and no rule for the
    cut; the limits of 2 and 10 are those of its Table 4.

    ``subsets_`` is a (classes, features) mask. A constant feature is chosen only if all are.
    """

    bins: Bins = 10
    binning: Binning = "width"
    share: Share = 0.5
    fewest: Fewest = 2
    most: Most = 10

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        table, labels = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        width = table.shape[1]
        counts = np.zeros((len(self.classes_), width, self.bins))
        np.add.at(counts, (codes[:, None], np.arange(width), self._bin(table)), 1)
        self.intra_class_ = entropy(counts, base=self.bins, axis=2)
        self.inter_class_ = entropy(counts.sum(axis=0), base=self.bins, axis=1)

        varies = np.ptp(table, axis=0) > 0
        eligible = varies if varies.any() else ~varies
        scores = np.where(eligible, self.inter_class_ - self.intra_class_, -np.inf)
        good = scores >= self.share * scores.max(axis=1, keepdims=True)
        ranks = rankdata(-scores, "ordinal", axis=1)
        self.subsets_ = eligible & (good | (ranks <= self.fewest)) & (ranks <= self.most)
        return self

    def insights(self, names: list[str]) -> list[Insight]:
        kept = self.get_support(indices=True)
        rows: list[list[str | float]] = [
            [
                names[i],
                self.inter_class_[i],
                *self.intra_class_[:, i],
                ", ".join(str(number + 1) for number in np.flatnonzero(self.subsets_[:, i])),
            ]
            for i in kept[:MAX_TABLE_ROWS]
        ]
        within = [f"Within class {number + 1}" for number in range(len(self.classes_))]
        return [
            Tally(
                "Features chosen by entropy",
                "The features that at least one class chose.",
                [names[i] for i in kept],
            ),
            Number(
                "Features a class",
                "The mean size of the classes' subsets.",
                float(self.subsets_.sum(axis=1).mean()),
            ),
            Table(
                "Entropies of the chosen features",
                f"From 0, all rows in one bin, to 1, evenly spread; at most {MAX_TABLE_ROWS} "
                "features. Classes are numbered in the task's order.",
                ["Feature", "Over all classes", *within, "Chosen by"],
                rows,
            ),
        ]

    def _bin(self, table: Floats) -> Ints:
        if self.binning == "frequency":
            return (rankdata(table, "min", axis=0).astype(np.intp) - 1) * self.bins // len(table)
        extent = np.ptp(table, axis=0)
        position = (table - table.min(axis=0)) / np.where(extent > 0, extent, 1)
        return np.minimum((position * self.bins).astype(np.intp), self.bins - 1)

    def _get_support_mask(self) -> Array:
        check_is_fitted(self)
        return self.subsets_.any(axis=0)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags
