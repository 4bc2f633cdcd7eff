"""EEG seizure-detection methods as scikit-learn estimators, and a fair way to score them."""

from typing import Any

from sklearn.base import BaseEstimator

# These come first, as they take part in every import after them.
from analysis import moved
from analysis.components import loaded  # noqa: F401

# isort: split
from analysis.catalog import presets
from analysis.components import registry
from analysis.components.extractor import Extractor
from analysis.components.registry import Added, register
from analysis.methods.model import MethodClassifier

__getattr__ = moved.former_submodule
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
