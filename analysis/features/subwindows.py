"""The median over a segment's sub-windows, which steadies a feature of a noisy signal."""

from collections.abc import Callable
from typing import Annotated

import numpy as np
from pydantic import Field

from analysis.arrays import Floats
from analysis.components.extractor import require_samples, split_windows
from analysis.features.statistics import quantile

SubWindow = Annotated[
    int | None,
    Field(
        ge=16,
        le=1_000_000,
        title="Sub-window",
        description="Take the median over pieces of this many samples; empty for one whole piece.",
    ),
]


def piece_length(samples: int, sub_window: int | None) -> int:
    """The number of samples that are measured at a time. For `Extractor.check`."""
    length = sub_window or samples
    require_samples(samples, length, "one sub-window")
    return length


def median_over_pieces(
    measure: Callable[[Floats], Floats], signals: Floats, sub_window: int | None
) -> Floats:
    """(segments, features), where ``measure`` gives a value or a row of them for each piece.

    Liang, Wang and Chang (2010), Eqs. 2 and 3. Samples after the last whole piece are left out.
    """
    pieces = split_windows(signals, sub_window or signals.shape[1])
    values = measure(pieces.reshape(-1, pieces.shape[2]))
    ordered = np.sort(values.reshape(*pieces.shape[:2], -1).swapaxes(1, 2))
    return np.where(np.isnan(ordered[..., -1]), np.nan, quantile(ordered, 0.5))
