"""What all extractors share."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags, check_array, gen_batches

from analysis.arrays import Array, Floats, Ints, Strings
from analysis.components.insights import Insight
from analysis.errors import InputError

CACHED_SAMPLES = 2**17
"""So many samples, and a few arrays of their size, stay in the processor's caches."""


def split_windows(signals: Array, length: int) -> Array:
    """(segments, samples) → (segments, windows, length), without overlap or the remainder."""
    count = signals.shape[1] // length
    return signals[:, : count * length].reshape(len(signals), count, length)


def require_samples(samples: int, needed: int, reason: str) -> None:
    """For `Extractor.check`. ``reason`` completes "needs 128 samples for …"."""
    if samples < needed:
        raise InputError(f"needs {needed} samples for {reason}, and there are {samples}.")


class Extractor(TransformerMixin, BaseEstimator, ABC):
    """A transformer from (segments, samples) to (segments, features) that learns nothing.

    A row's features depend on that row alone, so they are computed once and serve every fold.
    """

    version: ClassVar[int] = 1
    """Part of the cache key. Raise it whenever the extractor's values change."""
    blocks_per_call: ClassVar[int] = 1
    """How many of `extraction`'s blocks it is given at a time: more, if a call has a fixed cost."""
    batch_samples: ClassVar[int | None] = None
    """About how many samples `extract` is given at a time, if not all that `transform` has."""

    @abstractmethod
    def names(self) -> list[str]:
        """The features' names."""

    @abstractmethod
    def extract(self, signals: Floats) -> Floats:
        """The features of C-contiguous, finite signals that have passed `check`."""

    def check(self, samples: int) -> None:
        """Raise `InputError` if segments of this length, at this rate, cannot be handled."""

    def describe(self, table: Floats, labels: Strings) -> list[Insight]:
        """What a whole dataset's features show, class by class. It is displayed, never learnt."""
        return []

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        self.n_features_in_ = check_array(X).shape[1]
        return self

    def transform(self, X: ArrayLike) -> Floats:
        signals = check_array(X, dtype=np.float64, order="C")
        self.check(signals.shape[1])
        if self.batch_samples is None:
            return self.extract(signals)
        batches = gen_batches(len(signals), max(1, self.batch_samples // signals.shape[1]))
        return np.concatenate([self.extract(signals[batch]) for batch in batches])

    def transform_at(self, signal: Array, starts: Ints, samples: int) -> Floats:
        """As `transform`, of windows within one contiguous signal. Override it to copy none."""
        return self.transform(sliding_window_view(signal, samples)[starts])

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        return np.array(self.names(), dtype=object)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        return tags
