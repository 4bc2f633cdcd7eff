"""Ensembles of decision trees, as scikit-learn builds them.

Trees need no scaling in principle, but scikit-learn's take a feature whose range is below 1e-7
for constant, as an energy in volts² may be.
"""

from typing import Annotated

from pydantic import Field
from sklearn.base import BaseEstimator
from sklearn.ensemble import ExtraTreesClassifier, HistGradientBoostingClassifier

from analysis.classifiers.scaled import Scaled
from analysis.components.registry import register

Trees = Annotated[
    int, Field(ge=1, le=2000, title="Trees", description="More are steadier, and slower.")
]


@register(
    "classifier",
    "extra-trees",
    "Extra trees",
    "The mean vote of fully grown trees, each split the best of a few that are drawn at random.",
)
def extra_trees(trees: Trees = 300, random_state: int | None = None) -> BaseEstimator:
    """Geurts, Ernst and Wehenkel (2006). A split is drawn for √features of the features."""
    return Scaled(ExtraTreesClassifier(trees, random_state=random_state), "unit")


@register(
    "classifier",
    "gradient-boosting",
    "Gradient boosting",
    "A sum of small trees, each fitted to the errors that the trees before it leave.",
)
def gradient_boosting(
    rounds: Annotated[
        int, Field(ge=1, le=2000, title="Rounds", description="Each adds a tree for each class.")
    ] = 100,
    learning_rate: Annotated[
        float, Field(gt=0, le=1, title="Learning rate", description="The weight of each tree.")
    ] = 0.1,
    leaves: Annotated[
        int, Field(ge=2, le=64, title="Leaves", description="The most that a tree may have.")
    ] = 6,
    feature_share: Annotated[
        float,
        Field(gt=0, le=1, title="Share of features", description="Drawn afresh for each split."),
    ] = 0.2,
    random_state: int | None = None,
) -> BaseEstimator:
    """Friedman (2001) with the log loss, on features binned by the training rows' quantiles.

    Leaves and bins are sized for hundreds of rows. Early stopping is off, as its validation rows
    would be drawn without regard to groups.
    """
    boosting = HistGradientBoostingClassifier(
        max_iter=rounds,
        learning_rate=learning_rate,
        max_leaf_nodes=leaves,
        max_features=feature_share,
        min_samples_leaf=5,
        max_bins=32,
        early_stopping=False,
        random_state=random_state,
    )
    return Scaled(boosting, "unit")
