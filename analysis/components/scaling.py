"""The ways in which a component may put its features on a common scale."""

from typing import Annotated, Literal

from pydantic import Field
from sklearn.base import TransformerMixin
from sklearn.preprocessing import FunctionTransformer, MinMaxScaler, StandardScaler

Scaling = Annotated[
    Literal["standard", "symmetric", "unit", "none"],
    Field(
        title="Scaling",
        description="Standard is mean 0 and SD 1, symmetric is [-1, 1], and unit is [0, 1].",
    ),
]


def scaler(scaling: Scaling) -> TransformerMixin:
    """An unfitted transformer that scales each column on its own."""
    match scaling:
        case "standard":
            return StandardScaler()
        case "symmetric":
            return MinMaxScaler((-1, 1))
        case "unit":
            return MinMaxScaler()
        case "none":
            return FunctionTransformer()
    raise ValueError(f"There is no scaling “{scaling}”.")
