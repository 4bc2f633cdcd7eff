"""EEG seizure-detection methods as scikit-learn estimators, and a fair way to score them."""

from typing import Any

from sklearn.base import BaseEstimator

# `loaded` comes first, as it notes the source of all that is imported after it.
from analysis import loaded, presets, registry  # noqa: F401
from analysis.features.base import Extractor
from analysis.model import MethodClassifier
from analysis.registry import Added, register

__all__ = ["Added", "Extractor", "build", "classifier", "extractor", "register"]


def build(slug: str, sampling_rate: float) -> MethodClassifier:
    """A preset method, as a classifier over a (segments, samples) array."""
    return MethodClassifier(presets.preset(slug).method.model_copy(deep=True), sampling_rate)


def extractor(name: str, sampling_rate: float, **params: Any) -> Extractor:
    """A transformer from (segments, samples) to (segments, features)."""
    return registry.component("extractor", name).build(params, sampling_rate=sampling_rate)


def classifier(name: str, random_state: int | None = 0, **params: Any) -> BaseEstimator:
    """A classifier over a feature table."""
    return registry.component("classifier", name).build(params, random_state=random_state)
