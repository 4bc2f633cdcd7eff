"""A method as an estimator: over extracted features, and over raw segments."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Array, Floats
from analysis.classifiers.probabilistic import ProbabilisticClassifier
from analysis.components.fitting import class_scores, fit, require_variation
from analysis.components.insights import Insight, insights_of
from analysis.methods.extraction import extract
from analysis.methods.method import Method


@dataclass(frozen=True)
class Decisions:
    predicted: Array
    """(segments,)"""
    scores: Floats
    """(segments, classes)"""
    by_window: Array
    """(segments, windows): the class given to each window."""


class FeatureModel:
    """The part of a method that learns, fitted to (segments, windows, features)."""

    def __init__(
        self, method: Method, features: Floats, y: Array, groups: Array | None, seed: int | None
    ) -> None:
        segments, windows, width = features.shape
        table, y = features.reshape(-1, width), np.repeat(y, windows)
        require_variation(table)
        groups = np.repeat(np.arange(segments) if groups is None else groups, windows)
        self.reducer = None
        if method.reducer:
            judge = method.classifier.build(random_state=seed)
            reducer = method.reducer.build(random_state=seed, estimator=judge)
            self.reducer = fit(reducer, table, y, groups)
            table = self.reducer.transform(table)
        details = {"sources": method.sources(width)} if method.tells_sources else {}
        classifier = method.classifier.build(random_state=seed)
        self.classifier = fit(classifier, table, y, groups, **details)

    def insights(self, names: list[str]) -> list[Insight]:
        if self.reducer is None:
            return insights_of(self.classifier, names)
        reduced = self.reducer.get_feature_names_out(names)
        return insights_of(self.reducer, names) + insights_of(self.classifier, reduced)

    def decide(self, features: Floats) -> Decisions:
        segments, windows, width = features.shape
        table = features.reshape(-1, width)
        if self.reducer is not None:
            table = self.reducer.transform(table)
        each = class_scores(self.classifier, table)
        if isinstance(self.classifier, ProbabilisticClassifier):
            predicted = self.classifier.classes_[each.argmax(axis=1)]
        else:
            predicted = self.classifier.predict(table)
        by_window = predicted.reshape(segments, windows)
        scores = each.reshape(segments, windows, -1).mean(axis=1)
        if windows == 1:  # A vote or a tie rule may differ from the highest score.
            return Decisions(by_window[:, 0], scores, by_window)
        return Decisions(self.classifier.classes_[scores.argmax(axis=1)], scores, by_window)


@dataclass(repr=False, eq=False)
class MethodClassifier(ClassifierMixin, BaseEstimator):
    """A whole method as a scikit-learn classifier over a (segments, samples) array."""

    method: Method
    sampling_rate: float
    random_state: int | None = 0

    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        """``groups`` keeps related segments together wherever the method splits its rows."""
        signals, labels = validate_data(self, X, y)
        check_classification_targets(labels)
        self.method.check(signals.shape[1], self.sampling_rate)
        self.method.check_rows(*signals.shape)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        self.model_ = FeatureModel(
            self.method,
            self._features(signals),
            codes,
            None if groups is None else np.asarray(groups),
            self.random_state,
        )
        return self

    def predict(self, X: ArrayLike) -> Array:
        predicted = self._decide(X).predicted
        return self.classes_[predicted]

    def predict_proba(self, X: ArrayLike) -> Floats:
        """Scores that sum to 1. They rank segments, but need not be calibrated."""
        return self._decide(X).scores

    def _decide(self, X: ArrayLike) -> Decisions:
        check_is_fitted(self)
        return self.model_.decide(self._features(validate_data(self, X, reset=False)))

    def _features(self, signals: Array) -> Floats:
        parts = [
            extract(step, self.method.window, signals, self.sampling_rate)
            for step in self.method.extractors
        ]
        return np.concatenate(parts, axis=2)
