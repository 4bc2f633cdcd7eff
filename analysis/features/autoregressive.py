"""The weights with which a signal's past samples best predict its next one."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field

from analysis.arrays import Array, Floats
from analysis.components.compiled import njit
from analysis.components.extractor import CACHED_SAMPLES, Extractor, require_samples
from analysis.components.registry import register
from analysis.features.subwindows import SubWindow, median_over_pieces, piece_length

MIN_PIVOT = 1e-10
"""As a share of the signal's energy. Below it, the lagged signals are nearly dependent."""
MAX_STEP = 1e-6
"""As a share of the weights. The error after a step is about its square."""


def autoregressive_weights(signals: Floats, order: int) -> Floats:
    """(rows, samples) → (rows, order): the a that minimises Σₜ (xₜ − Σₖ aₖ xₜ₋ₖ)², k = 1…order.

    x is the row less its mean. Where several a fit equally well, as for a pure tone, this is the
    shortest, so a flat row gives zeros.
    """
    centred = signals - signals[:, :1]  # Exactly 0 for a flat row, whatever its mean rounds to.
    centred -= centred.mean(axis=1, keepdims=True)
    weights, settled = np.zeros((len(signals), order)), np.zeros(len(signals), bool)
    space = np.empty((order, order)), np.empty(order), np.empty(signals.shape[1] - order)
    _normal_equations(np.ascontiguousarray(centred), weights, settled, *space)
    for row in np.flatnonzero(~settled):
        history = sliding_window_view(centred[row], order + 1)[:, ::-1]
        weights[row] = np.linalg.lstsq(history[:, 1:], history[:, 0])[0]
    return weights


@njit(cache=True, nogil=True, fastmath={"reassoc", "contract"}, error_model="numpy")
def _normal_equations(
    signals: Floats, weights: Floats, settled: Array, gram: Floats, step: Floats, errors: Floats
) -> None:
    """Solve them by Cholesky's factors, and again for the errors that remain.

    The second step restores the digits that squaring the condition number loses. A row is
    ``settled`` if that step was small.
    """
    order, last = len(step), signals.shape[1] - 1
    for row in range(len(signals)):
        x, a = signals[row], weights[row]
        for i in range(order):
            gram[i, 0] = _dot(x, order - 1, x, order - 1 - i, len(errors))
            for j in range(1, i + 1):  # The sum for the lags before, moved by one sample.
                entering, leaving = x[order - 1 - i] * x[order - 1 - j], x[last - i] * x[last - j]
                gram[i, j] = gram[i - 1, j - 1] + entering - leaving
        if not _factor(gram):
            continue
        for turn in range(2):
            for t in range(len(errors)):
                errors[t] = x[np.uint64(order + t)]
            for lag in range(order * turn):
                weight = a[lag]
                for t in range(len(errors)):
                    errors[t] -= weight * x[np.uint64(order - 1 - lag + t)]
            for i in range(order):
                step[i] = _dot(errors, 0, x, order - 1 - i, len(errors))
            _solve(gram, step)
            for i in range(order):
                a[i] += step[i]
        settled[row] = _dot(step, 0, step, 0, order) < MAX_STEP**2 * _dot(a, 0, a, 0, order)


@njit(cache=True, nogil=True, fastmath={"reassoc", "contract"})
def _dot(a: Floats, a_start: int, b: Floats, b_start: int, count: int) -> float:
    total = 0.0
    for i in range(count):
        total += a[np.uint64(a_start + i)] * b[np.uint64(b_start + i)]
    return total


@njit(cache=True, inline="always")
def _factor(gram: Floats) -> bool:
    """Turn the lower triangle into L, where gram = L Lᵀ. False if it is nearly singular."""
    least = MIN_PIVOT * gram[0, 0]
    for j in range(len(gram)):
        for i in range(j, len(gram)):
            rest = gram[i, j]
            for k in range(j):
                rest -= gram[i, k] * gram[j, k]
            if i == j and not rest > least:
                return False
            gram[i, j] = np.sqrt(rest) if i == j else rest / gram[j, j]
    return True


@njit(cache=True, inline="always")
def _solve(lower: Floats, values: Floats) -> None:
    """Replace ``values`` by (L Lᵀ)⁻¹ ``values``."""
    for i in range(len(values)):
        for k in range(i):
            values[i] -= lower[i, k] * values[k]
        values[i] /= lower[i, i]
    for i in range(len(values) - 1, -1, -1):
        values[i] /= lower[i, i]
        for k in range(i):
            values[k] -= lower[i, k] * values[i]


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

    batch_samples = CACHED_SAMPLES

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
