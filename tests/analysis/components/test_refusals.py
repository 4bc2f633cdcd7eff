from typing import Annotated, Literal

import pytest
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from analysis.components.refusals import sentences


def odd(value):
    if value % 2 == 0:
        raise ValueError("Give an odd number.")
    return value


class Sent(BaseModel):
    model_config = ConfigDict(extra="forbid")

    grid: dict[str, Annotated[list[int], Field(max_length=1000)] | str] = {}
    steps: list[str] = Field(["a"], min_length=1)
    share: float = Field(0.5, gt=0, le=1)
    kind: Literal["a", "b"] = "a"
    order: Annotated[int, AfterValidator(odd)] = 1


@pytest.mark.parametrize(
    ("sent", "said"),
    [
        ({"grid": {"c": [1] * 1001}}, "grid.c: Give at most 1,000 values."),
        ({"grid": {"c": 3}}, "grid.c: Give a list or text."),
        ({"steps": []}, "steps: Give at least 1 value."),
        ({"steps": ["a", 2]}, "steps.1: Give text."),
        ({"share": 0}, "share: Give a number above 0."),
        ({"share": 2, "kind": "c"}, "share: Give at most 1. kind: Choose 'a' or 'b'."),
        ({"order": 2}, "order: Give an odd number."),
        ({"order": "many"}, "order: Give a whole number."),
        ({"oder": 1}, "oder: There is no such field."),
    ],
)
def test_a_refusal_names_the_field_and_the_limit(sent, said):
    with pytest.raises(ValidationError) as caught:
        Sent.model_validate(sent)
    assert sentences(caught.value.errors()) == said
