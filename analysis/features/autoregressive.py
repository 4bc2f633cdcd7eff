"""The weights with which a signal's past samples best predict its next one."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field

from analysis.arrays import Floats
from analysis.components.extractor import Extractor, require_samples
from analysis.components.registry import register
from analysis.features.subwindows import SubWindow, median_over_pieces, piece_length


def autoregressive_weights(signals: Floats, order: int) -> Floats:
    """(rows, samples) → (rows, order): the a that minimises Σₜ (xₜ − Σₖ aₖ xₜ₋ₖ)², k = 1…order.

    x is the row less its mean. Where several a fit equally well, as for a pure tone, this is the
    shortest, so a flat row gives zeros.
    """
    centred = signals - signals[:, :1]  # Exactly 0 for a flat row, whatever its mean rounds to.
    centred = centred - centred.mean(axis=1, keepdims=True)
    histories = sliding_window_view(centred, order + 1, axis=1)[:, :, ::-1]
    return np.array([np.linalg.lstsq(each[:, 1:], each[:, 0])[0] for each in histories])


@register(
    "extractor",
    "autoregressive",
    "Autoregressive weights",
    "The weights that best predict each sample from those before it. They describe the shape of "
    "the spectrum, whatever the amplitude.",
)
@dataclass(repr=False, eq=False)
class Autoregressive(Extractor):
    """(segments, samples) → (segments, order), unitless. Liang, Wang and Chang (2010), §3.1.3."""

    order: Annotated[
        int, Field(ge=1, le=100, title="Order", description="How many past samples are weighted.")
    ] = 20
    sub_window: SubWindow = None

    def names(self) -> list[str]:
        return [f"ar_{lag}" for lag in range(1, self.order + 1)]

    def check(self, samples: int) -> None:
        length = piece_length(samples, self.sub_window)
        require_samples(length, 2 * self.order + 1, f"a model of order {self.order}")

    def extract(self, signals: Floats) -> Floats:
        measure = partial(autoregressive_weights, order=self.order)
        return median_over_pieces(measure, signals, self.sub_window)
