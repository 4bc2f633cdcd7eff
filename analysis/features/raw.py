"""The samples themselves, as a baseline for extractors."""

from dataclasses import dataclass

from analysis.arrays import Floats
from analysis.components.extractor import Extractor
from analysis.components.registry import register


@register(
    "extractor",
    "raw",
    "Raw samples",
    "Every sample is a feature. This is the baseline that an extractor should beat.",
)
@dataclass(repr=False, eq=False)
class Raw(Extractor):
    """The names depend on the segments' length, so they are known only after `fit`."""

    def names(self) -> list[str]:
        return [f"sample_{i}" for i in range(1, self.n_features_in_ + 1)]

    def extract(self, signals: Floats) -> Floats:
        return signals.copy()
