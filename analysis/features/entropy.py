"""Entropies: how hard it is to predict a signal's next sample from its last few."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from analysis.arrays import Floats, Ints
from analysis.components.compiled import njit
from analysis.components.extractor import CACHED_SAMPLES, Extractor, require_samples
from analysis.components.registry import register
from analysis.features.matching import count_matches
from analysis.features.subwindows import SubWindow, median_over_pieces, piece_length

TemplateLength = Annotated[
    int,
    Field(ge=1, le=10, title="Template length m", description="Samples in a compared pattern."),
]
Tolerance = Annotated[
    float,
    Field(
        ge=0,
        le=5,
        title="Tolerance r",
        description="Samples match within this many standard deviations; at 0 they must be equal.",
    ),
]


def approximate_entropy(signals: Floats, m: int, r: float) -> Floats:
    """(rows, samples) → (rows,), in nats. ``r`` is a multiple of the row's population SD.

    ApEn = Φ(m) − Φ(m + 1), where Φ is the mean logarithm of the share of templates that match a
    template, itself included. Pincus, PNAS 88, 2297 (1991).
    """
    shorter, longer = count_matches(signals, m, tolerances_of(signals, r))
    return mean_log_share(shorter) - mean_log_share(longer)


def tolerances_of(signals: Floats, r: float) -> Floats:
    return r * signals.std(axis=1) if r else np.zeros(len(signals))


def mean_log_share(counts: Ints) -> Floats:
    """Φ, of (rows, templates) ``counts`` from 1 to the number of templates."""
    templates, sums = counts.shape[1], np.empty(len(counts))
    _add_up(np.log(np.arange(1, templates + 1) / templates), counts, sums)
    return sums / templates


@njit(cache=True, nogil=True)
def _add_up(logs: Floats, counts: Ints, sums: Floats) -> None:
    for row in range(len(counts)):
        total = 0.0
        for i in range(counts.shape[1]):
            total += logs[np.uint64(counts[row, i] - 1)]
        sums[row] = total


def sample_entropy(signals: Floats, m: int, r: float) -> Floats:
    """(rows, samples) → (rows,), in nats. ``r`` is a multiple of the row's population SD.

    SampEn = ln(B / A), where B pairs of different templates match for m samples, and A of them
    for one more. Richman and Moorman, Am. J. Physiol. 278, H2039 (2000). If A is 0 it is undefined,
    and the highest value that so many samples can give stands in: that of B = all pairs and A = 1.
    """
    shorter, longer = count_matches(signals, m, tolerances_of(signals, r))
    templates = longer.shape[1]
    # The last short template has no next sample, so its pairs are left out.
    b = (shorter.sum(axis=1) - (templates + 1)) // 2 - (shorter[:, -1] - 1)
    a = (longer.sum(axis=1) - templates) // 2
    return np.log(np.where(a > 0, b / np.maximum(a, 1), templates * (templates - 1) / 2))


@dataclass(repr=False, eq=False)
class TemplateEntropy(Extractor):
    """The parameters of an entropy that compares templates, and what they ask of a segment."""

    batch_samples = CACHED_SAMPLES

    m: TemplateLength = 2
    r: Tolerance = 0.2
    sub_window: SubWindow = 128

    def check(self, samples: int) -> None:
        length = piece_length(samples, self.sub_window)
        require_samples(length, self.m + 2, f"templates of length {self.m}")


@register(
    "extractor",
    "approximate-entropy",
    "Approximate entropy",
    "How irregular the signal is. The rhythmic discharges of a seizure give low values.",
)
class ApproximateEntropy(TemplateEntropy):
    """(segments, samples) → (segments, 1), in nats. Liang, Wang and Chang (2010), §3.1.1, Eq. 2.

    The defaults are the customary m and r. With r = 0, as that paper prints it, only equal samples
    match, so the feature reflects a recording's quantisation and is constant without one.
    """

    def names(self) -> list[str]:
        return ["approximate_entropy"]

    def extract(self, signals: Floats) -> Floats:
        measure = partial(approximate_entropy, m=self.m, r=self.r)
        return median_over_pieces(measure, signals, self.sub_window)


@register(
    "extractor",
    "sample-entropy",
    "Sample entropy",
    "How irregular the signal is. Unlike approximate entropy, it matches no pattern with itself, "
    "so it depends less on the signal's length.",
)
class SampleEntropy(TemplateEntropy):
    """(segments, samples) → (segments, 1), in nats. Liang, Wang and Chang (2010), Fig. 2b."""

    def names(self) -> list[str]:
        return ["sample_entropy"]

    def extract(self, signals: Floats) -> Floats:
        measure = partial(sample_entropy, m=self.m, r=self.r)
        return median_over_pieces(measure, signals, self.sub_window)
