"""Fitting and scoring any estimator in one way, for evaluations and for inner searches."""

from typing import Any

import numpy as np
from scipy.special import softmax
from sklearn.base import BaseEstimator
from sklearn.model_selection import StratifiedGroupKFold
from sklearn.utils.validation import has_fit_parameter

from analysis.arrays import Array, Floats, Ints
from analysis.errors import InputError


def fit(
    estimator: BaseEstimator, X: Floats, y: Array, groups: Array | None, **details: Any
) -> BaseEstimator:
    """Fit, passing ``groups`` to an estimator that splits its training rows further."""
    if has_fit_parameter(estimator, "groups"):
        details["groups"] = groups
    return estimator.fit(X, y, **details)


def require_variation(X: Floats) -> None:
    """Refuse training rows that are all alike, as those of flat segments are."""
    if not np.ptp(X, axis=0).any():
        raise InputError("No feature varies between the training segments.")


def class_scores(classifier: BaseEstimator, X: Floats) -> Floats:
    """(rows, classes), each row summing to 1: probabilities, or else the softmax of margins."""
    if hasattr(classifier, "predict_proba"):
        return classifier.predict_proba(X)
    margins = classifier.decision_function(X)
    if margins.ndim == 1:
        margins = np.column_stack([np.zeros_like(margins), margins])
    return softmax(margins, axis=1)


def inner_folds(
    y: Array, groups: Array | None, count: int, random_state: int | None
) -> list[tuple[Ints, Ints]]:
    """Up to ``count`` stratified (train, validation) splits that keep groups whole.

    A split whose training part lacks a class is left out.
    """
    groups = np.arange(len(y)) if groups is None else groups
    classes = np.unique(y)
    count = min(count, *(len(np.unique(groups[y == label])) for label in classes))
    splits = []
    if count >= 2:
        splitter = StratifiedGroupKFold(count, shuffle=True, random_state=random_state)
        splits = [
            (train, validation)
            for train, validation in splitter.split(y, y, groups)
            if len(validation) and len(np.unique(y[train])) == len(classes)
        ]
    if not splits:
        raise InputError(
            "The method chooses its settings by splitting the training segments, and one class "
            "has too few independent groups for that."
        )
    return splits
