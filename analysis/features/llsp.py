"""Linear least squares preprocessing: Roshan Zamir (2016), §2.2."""

from dataclasses import dataclass
from functools import lru_cache
from math import comb, factorial
from typing import Annotated, Literal

import numpy as np
from pydantic import Field
from scipy import stats
from scipy.interpolate import BSpline

from analysis.arrays import Floats, Strings
from analysis.components.extractor import Extractor, require_samples
from analysis.components.insights import Insight, Table
from analysis.components.registry import Added, register
from analysis.data.dataset import natural_key
from analysis.errors import InputError
from analysis.features.sine_fit import SineFit

LOWEST_FREQUENCY = 0.53
MAX_SAMPLES = 2**18
"""The basis and its factors take some kilobytes a sample."""
FREQUENCY_COLUMNS = ("Class", "Mean (Hz)", "Lower 95% limit", "Upper 95% limit")

PolynomialDegree = Annotated[
    int, Field(ge=0, le=64, title="Degree", description="Of the amplitude's polynomial.")
]
SplineDegree = Annotated[
    int, Field(ge=1, le=5, title="Degree", description="Of each piece of the spline.")
]
Intervals = Annotated[
    int, Field(ge=1, le=24, title="Intervals", description="The spline's number of equal pieces.")
]
Highest = Annotated[
    float,
    Field(ge=1, le=100, title="Highest frequency", description="In Hz. The grid starts at 0.53."),
]
Step = Annotated[
    float, Field(ge=0.25, le=10, title="Frequency step", description="The grid's spacing, in Hz.")
]
Basis = Annotated[
    Literal["stable", "power"],
    Field(
        title="Coefficients",
        description="Of Legendre polynomials or B-splines (stable), or of powers and truncated "
        "powers of the time in seconds, as Zamir prints them. The fit is the same.",
    ),
    Added(),
]


def frequency_title(model: int) -> str:
    """The title of the table that `Llsp.describe` gives."""
    return f"Mean frequency of LLSP{model}"


def amplitude_basis(samples: int, degree: int, intervals: int) -> Floats:
    """(samples, degree × intervals + 1): a well-conditioned basis for Eq. 1.

    One interval gives Legendre polynomials, which span Eq. 3. More give B-splines whose inner
    knots are repeated ``degree`` times, so that they are continuous there but not smooth.
    """
    time = np.linspace(-1, 1, samples)
    if intervals == 1:
        return np.asarray(np.polynomial.legendre.legvander(time, degree), np.float64)
    return BSpline.design_matrix(time, _knots(degree, intervals), degree).toarray()


def _knots(degree: int, intervals: int) -> Floats:
    return np.r_[-1, np.repeat(np.linspace(-1, 1, intervals + 1), degree), 1]


@lru_cache(maxsize=4)
def power_coefficients(degree: int, intervals: int, seconds: float) -> Floats:
    """(curves, curves): row i is curve i of `amplitude_basis` as the x of Eq. 1 or Eq. 3.

    t runs from 0 to ``seconds``. Solving Eq. 8 in powers loses every digit at degree 48, whereas
    this change of basis is known in closed form, and takes a stable solution to the same x.
    """
    if intervals == 1:
        orders = range(degree + 1)
        shifted = [[(-1) ** (n + k) * comb(n, k) * comb(n + k, k) for k in orders] for n in orders]
        return np.array(shifted, dtype=np.float64) * seconds ** -np.arange(degree + 1.0)
    # The weight of (t − θ)₊ʲ is the jump of the j-th derivative at θ, over j!.
    splines = BSpline(_knots(degree, intervals), np.eye(degree * intervals + 1), degree)
    columns = [splines(-1)]
    for knot in np.linspace(-1, 1, intervals + 1)[:-1]:
        for j in range(1, degree + 1):
            before = splines(np.nextafter(knot, -1), j) if knot > -1 else 0
            columns.append((splines(knot, j) - before) * (2 / seconds) ** j / factorial(j))
    return np.column_stack(columns)


@lru_cache(maxsize=4)
def factored(
    samples: int, degree: int, intervals: int, cycles: tuple[float, ...], offset: bool
) -> SineFit:
    return SineFit(amplitude_basis(samples, degree, intervals), np.array(cycles), offset)


@dataclass(repr=False, eq=False)
class Llsp(Extractor):
    """The best fit of amplitude(t)·sin(2πft + τ), plus an offset curve in models 2 and 4.

    The features are the sum of squared residuals, f in Hz, τ in radians, and the curves'
    coefficients, in `amplitude_basis` or as `power_coefficients`. Frequencies from half the
    sampling rate up are left out.
    """

    blocks_per_call = 4

    sampling_rate: float
    model: int
    degree: int
    intervals: int
    highest_frequency: float
    frequency_step: float
    basis: Basis = "stable"

    def names(self) -> list[str]:
        curves = ("amplitude", "offset") if self._has_offset else ("amplitude",)
        coefficients = [f"{curve}_{i}" for curve in curves for i in range(self._size)]
        return ["objective", "frequency", "phase", *coefficients]

    def check(self, samples: int) -> None:
        require_samples(samples, 2 * self._size + 1, f"curves of {self._size} coefficients")
        if samples > MAX_SAMPLES:
            raise InputError(
                f"takes at most {MAX_SAMPLES} samples, and there are {samples}. Set a window."
            )
        if self.sampling_rate <= 2 * LOWEST_FREQUENCY:
            raise InputError(f"needs a sampling rate above {2 * LOWEST_FREQUENCY} Hz.")

    def extract(self, signals: Floats) -> Floats:
        grid = np.arange(LOWEST_FREQUENCY, self.highest_frequency + 1e-9, self.frequency_step)
        grid = grid[grid < self.sampling_rate / 2].round(9)
        cycles = tuple(grid / self.sampling_rate)
        fit = factored(signals.shape[1], self.degree, self.intervals, cycles, self._has_offset)
        # At worst the fit holds a number for each row, frequency, phase and coefficient.
        rows = max(1, 2**22 // (len(grid) * self._size))
        parts = [fit.best(signals[start : start + rows]) for start in range(0, len(signals), rows)]
        objective, position, phase, coefficients = map(np.concatenate, zip(*parts, strict=True))
        if self.basis == "power":
            seconds = (signals.shape[1] - 1) / self.sampling_rate
            change = power_coefficients(self.degree, self.intervals, seconds)
            coefficients = (coefficients.reshape(-1, self._size) @ change).reshape(len(signals), -1)
        return np.column_stack([objective, grid[position], phase, coefficients])

    def describe(self, table: Floats, labels: Strings) -> list[Insight]:
        rows: list[list[str | float]] = []
        for label in sorted(set(labels.tolist()), key=natural_key):
            values = table[labels == label, 1]
            mean, count = values.mean(), len(values)
            margin = stats.t.ppf(0.975, count - 1) * stats.sem(values) if count > 1 else np.nan
            rows.append([label, mean, mean - margin, mean + margin])
        note = "The best-fitting frequency in each class, with Student's limits for its mean."
        return [Table(frequency_title(self.model), note, FREQUENCY_COLUMNS, rows)]

    @property
    def _size(self) -> int:
        return self.degree * self.intervals + 1

    @property
    def _has_offset(self) -> bool:
        return self.model in (2, 4)


@register(
    "extractor",
    "llsp1",
    "LLSP1: polynomial amplitude",
    "The best-fitting sine wave whose amplitude is a polynomial.",
)
def llsp1(
    sampling_rate: float,
    degree: PolynomialDegree = 48,
    highest_frequency: Highest = 40.0,
    frequency_step: Step = 1.0,
    basis: Basis = "stable",
) -> Llsp:
    """Eq. 4."""
    return Llsp(sampling_rate, 1, degree, 1, highest_frequency, frequency_step, basis)


@register(
    "extractor",
    "llsp2",
    "LLSP2: polynomial amplitude and offset",
    "The best-fitting sine wave whose amplitude and offset are polynomials.",
)
def llsp2(
    sampling_rate: float,
    degree: PolynomialDegree = 48,
    highest_frequency: Highest = 40.0,
    frequency_step: Step = 1.0,
    basis: Basis = "stable",
) -> Llsp:
    """Eq. 10."""
    return Llsp(sampling_rate, 2, degree, 1, highest_frequency, frequency_step, basis)


@register(
    "extractor",
    "llsp3",
    "LLSP3: spline amplitude",
    "The best-fitting sine wave whose amplitude is a spline.",
)
def llsp3(
    sampling_rate: float,
    degree: SplineDegree = 4,
    intervals: Intervals = 12,
    highest_frequency: Highest = 40.0,
    frequency_step: Step = 1.0,
    basis: Basis = "stable",
) -> Llsp:
    """Eq. 14."""
    return Llsp(sampling_rate, 3, degree, intervals, highest_frequency, frequency_step, basis)


@register(
    "extractor",
    "llsp4",
    "LLSP4: spline amplitude and offset",
    "The best-fitting sine wave whose amplitude and offset are splines.",
)
def llsp4(
    sampling_rate: float,
    degree: SplineDegree = 4,
    intervals: Intervals = 12,
    highest_frequency: Highest = 40.0,
    frequency_step: Step = 1.0,
    basis: Basis = "stable",
) -> Llsp:
    """Eq. 19."""
    return Llsp(sampling_rate, 4, degree, intervals, highest_frequency, frequency_step, basis)
