"""Feature selection by a genetic algorithm."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from sklearn import config_context
from sklearn.base import BaseEstimator, clone
from sklearn.feature_selection import SelectorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Array, Floats, Ints
from analysis.components.fitting import fit, inner_folds, require_variation
from analysis.components.insights import Curves, Insight, Number, Tally
from analysis.components.registry import register
from analysis.selection.evolution import Evolution
from analysis.selection.subset_lda import SubsetLda


@register(
    "reducer",
    "genetic",
    "Genetic algorithm",
    "Breeds subsets of the features, and keeps the one that makes the fewest errors within the "
    "training rows.",
)
@dataclass(repr=False, eq=False)
class GeneticSelection(SelectorMixin, BaseEstimator):
    """(rows, features) → (rows, chosen features). Liang, Wang and Chang (2010), §3.2.2.

    A gene says whether a feature is used; a constant feature has none. An individual's error is
    cross-validated within the training rows, on the same splits for all individuals.
    """

    judge: Annotated[
        Literal["lda", "classifier"],
        Field(
            title="Judge",
            description="Whose errors count: a quick linear discriminant's, or those of the "
            "method's own classifier, which is then fitted about a thousand times a fold.",
        ),
    ] = "lda"
    population: Annotated[
        int, Field(ge=6, le=200, title="Population", description="Subsets in a generation.")
    ] = 20
    elites: Annotated[
        int, Field(ge=0, le=5, title="Elites", description="The best, which survive unchanged.")
    ] = 2
    crossover_share: Annotated[
        float,
        Field(
            ge=0,
            le=1,
            title="Crossover share",
            description="The share of children that mix two parents. The others are mutants.",
        ),
    ] = 0.8
    mutation_rate: Annotated[
        float,
        Field(gt=0, le=1, title="Mutation rate", description="The chance that a gene is flipped."),
    ] = 0.1
    generations: Annotated[
        int, Field(ge=1, le=1000, title="Generations", description="How many, at most.")
    ] = 100
    patience: Annotated[
        int,
        Field(
            ge=1,
            le=1000,
            title="Patience",
            description="Stop after this many generations without a better subset.",
        ),
    ] = 20
    folds: Annotated[
        int,
        Field(
            ge=2,
            le=10,
            title="Inner folds",
            description="Into how many parts the training rows are split to count errors.",
        ),
    ] = 3
    estimator: BaseEstimator | None = None
    random_state: int | None = 0

    def fit(self, X: ArrayLike, y: ArrayLike, groups: Array | None = None) -> Self:
        table, labels = validate_data(self, X, y, dtype=np.float64)
        require_variation(table)
        varying = np.flatnonzero(np.ptp(table, axis=0))
        splits = inner_folds(labels, groups, self.folds, self.random_state)
        judges = [self._judge(table[:, varying], labels, groups, *split) for split in splits]
        truth = np.concatenate([labels[validation] for _, validation in splits])

        def error_of(genes: Array) -> float:
            return float(np.mean(np.concatenate([judge(genes) for judge in judges]) != truth))

        evolution = Evolution(
            self.population,
            self.elites,
            self.crossover_share,
            self.mutation_rate,
            self.generations,
            self.patience,
        )
        random = np.random.default_rng(self.random_state)
        genes, self.history_ = evolution.run(error_of, len(varying), random)
        self.support_ = np.isin(np.arange(table.shape[1]), varying[genes])
        return self

    def insights(self, names: list[str]) -> list[Insight]:
        chosen = [names[i] for i in self.get_support(indices=True)]
        lowest, mean = 100 * self.history_.T
        return [
            Tally("Features chosen", "The genetic algorithm chooses anew in each fold.", chosen),
            Number("Features kept", f"Of {len(names)}.", len(chosen)),
            Curves(
                "Error by generation",
                "Cross-validated within the training rows. The search minimises this error, so it "
                "is lower than on new rows.",
                "Generation",
                "Error (%)",
                np.arange(1, len(lowest) + 1),
                {"Best": lowest, "Mean": mean},
            ),
        ]

    def _get_support_mask(self) -> Array:
        check_is_fitted(self)
        return self.support_

    def _judge(
        self, table: Floats, y: Array, groups: Array | None, train: Ints, validation: Ints
    ) -> Callable[[Array], Array]:
        """A function from a subset of the columns to the classes given to the validation rows."""
        known, unseen = table[train], table[validation]
        if self.judge == "lda":
            return SubsetLda(known, y[train], unseen).predict
        if self.estimator is None:
            raise ValueError("Judging by the classifier needs an estimator.")
        inner_groups, varies = None if groups is None else groups[train], np.ptp(known, axis=0) > 0

        def predict(genes: Array) -> Array:
            if not varies[genes].any():  # There is nothing to learn, which some classifiers refuse.
                classes, counts = np.unique(y[train], return_counts=True)
                return np.full(len(unseen), classes[counts.argmax()])
            with config_context(assume_finite=True, skip_parameter_validation=True):
                fitted = fit(clone(self.estimator), known[:, genes], y[train], inner_groups)
                return fitted.predict(unseen[:, genes])

        return predict
