"""A method as an estimator: over extracted features, and over raw segments."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Array, Floats
from analysis.classifiers.probabilistic import ProbabilisticClassifier
from analysis.components.fitting import class_scores, fit, inner_folds, require_variation
from analysis.components.insights import Insight, insights_of
from analysis.errors import InputError
from analysis.methods.extraction import extract
from analysis.methods.method import ExtractorStep, Method, Setting, described, digest_of

INNER_FOLDS = 5


@dataclass(frozen=True)
class Decisions:
    predicted: Array
    """(segments,)"""
    scores: Floats
    """(segments, classes)"""
    by_window: Array
    """(segments, windows): the class given to each window."""


@dataclass(frozen=True)
class Choice:
    method: Method
    """With nothing left to tune."""
    setting: Setting
    inner_accuracy: float | None


class FeatureModel:
    """The part of a method that learns, fitted to (segments, windows, features).

    It tunes a reducer or a classifier by itself. Where candidates need features of their own,
    call `choose` first, and pass the chosen method with its features.
    """

    def __init__(
        self, method: Method, features: Floats, y: Array, groups: Array | None, seed: int | None
    ) -> None:
        if method.tunes_features:
            raise InputError(
                "The method tunes its window or an extractor, so one table of features cannot "
                "serve it.",
                "method",
            )
        self.choice = choose(method, lambda candidate: features, y, groups, seed)
        method = self.choice.method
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

    def scores(self, features: Floats) -> Floats:
        """(segments, classes), without the second pass that `decide` may need for its labels."""
        segments, windows, width = features.shape
        table = features.reshape(-1, width)
        if self.reducer is not None:
            table = self.reducer.transform(table)
        return class_scores(self.classifier, table).reshape(segments, windows, -1).mean(axis=1)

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


def choose(
    method: Method,
    features_of: Callable[[Method], Floats],
    y: Array,
    groups: Array | None,
    seed: int | None,
) -> Choice:
    """The candidate that gets most segments right on inner folds; of equals, the first.

    ``features_of`` gives a candidate's features of the training segments, whose classes are ``y``.
    """
    if not method.tuning:
        return Choice(method, {}, None)
    groups = np.arange(len(y)) if groups is None else groups
    folds = inner_folds(y, groups, INNER_FOLDS, seed)

    def accuracy(setting: Setting) -> float:
        candidate, right = method.fixed(setting), []
        features = features_of(candidate)
        for train, held_out in folds:
            try:
                model = FeatureModel(candidate, features[train], y[train], groups[train], seed)
            except InputError as error:
                raise InputError(f"With {described(setting)}, on an inner fold: {error}") from None
            right.append(model.decide(features[held_out]).predicted == y[held_out])
        return float(np.concatenate(right).mean())

    settings = method.settings()
    scores = [accuracy(setting) for setting in settings]
    best = settings[int(np.argmax(scores))]
    return Choice(method.fixed(best), best, max(scores))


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
        related = None if groups is None else np.asarray(groups)
        features_of, seed = self._extractor(signals), self.random_state
        self.choice_ = choose(self.method, features_of, codes, related, seed)
        chosen = self.choice_.method
        self.model_ = FeatureModel(chosen, features_of(chosen), codes, related, seed)
        return self

    def predict(self, X: ArrayLike) -> Array:
        predicted = self._decide(X).predicted
        return self.classes_[predicted]

    def predict_proba(self, X: ArrayLike) -> Floats:
        """Scores that sum to 1. They rank segments, but need not be calibrated."""
        return self._decide(X).scores

    def _decide(self, X: ArrayLike) -> Decisions:
        check_is_fitted(self)
        features_of = self._extractor(validate_data(self, X, reset=False))
        return self.model_.decide(features_of(self.choice_.method))

    def _extractor(self, signals: Array) -> Callable[[Method], Floats]:
        """Gives any candidate's features, and computes no part twice."""
        parts: dict[str, Floats] = {}

        def part(step: ExtractorStep, window: int | None) -> Floats:
            if (key := digest_of([window, step.identity])) not in parts:
                parts[key] = extract(step, window, signals, self.sampling_rate)
            return parts[key]

        return lambda method: np.concatenate(
            [part(step, method.window) for step in method.extractors], axis=2
        )
