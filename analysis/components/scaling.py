"""The ways in which a component may put its features on a common scale."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from sklearn.base import TransformerMixin
from sklearn.preprocessing import FunctionTransformer, MinMaxScaler, StandardScaler

from analysis.arrays import Floats

Scaling = Annotated[
    Literal["standard", "symmetric", "unit", "none"],
    Field(
        title="Scaling",
        description="Standard is mean 0 and SD 1, symmetric is [-1, 1], and unit is [0, 1].",
    ),
]


class RangeScaler(MinMaxScaler):
    """Also scales a column of tiny values, such as the coefficients of t⁴⁸.

    `MinMaxScaler` takes any range below about 2e-15 for rounding error, however small the values.
    """

    def partial_fit(self, X: ArrayLike, y: Any = None) -> Self:
        super().partial_fit(X, y)
        low, high = self.feature_range
        size = np.maximum(np.abs(self.data_min_), np.abs(self.data_max_))
        varies = self.data_range_ > np.maximum(1e-12 * size, np.finfo(size.dtype).tiny * 4)
        self.scale_[varies] = (high - low) / self.data_range_[varies]
        self.min_: Floats = low - self.data_min_ * self.scale_
        return self


def scaler(scaling: Scaling) -> TransformerMixin:
    """An unfitted transformer that scales each column on its own."""
    match scaling:
        case "standard":
            return StandardScaler()
        case "symmetric":
            return RangeScaler((-1, 1))
        case "unit":
            return RangeScaler()
        case "none":
            return FunctionTransformer()
    raise ValueError(f"There is no scaling “{scaling}”.")
