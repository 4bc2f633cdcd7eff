"""A parameter's values as they are typed: ``1, 2, 5``, ``2..8 step 2`` or ``0.01..100 x10``."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from pydantic_core import from_json

from analysis.errors import InputError

MAX_VALUES = 1000

_NUMBER = r"[-+]?(?:\d{1,15}(?:\.\d{1,15})?|\.\d{1,15})(?:e[-+]?\d{1,2})?"
_RANGE = re.compile(
    rf"({_NUMBER})\s*\.\.(?!\.)\s*({_NUMBER})(?:\s*step\s*({_NUMBER})|\s*[x×*]\s*({_NUMBER}))?",
    re.IGNORECASE,
)
_ITEM = re.compile(r"(?:\[[^\[\]]*\]|[^,])+")  # A comma inside brackets belongs to a list.


def parse(text: str) -> list[Any]:
    values = []
    for item in filter(None, map(str.strip, _ITEM.findall(text))):
        for value in _range(item) if ".." in item else [value_of(item)]:
            values.append(value)
            if len(values) > MAX_VALUES:
                raise InputError(f"Give at most {MAX_VALUES:,} values.")
    return values


def value_of(text: str) -> Any:
    try:
        return from_json(text, allow_inf_nan=False)
    except ValueError:
        return text


def _range(text: str) -> Iterator[int | float]:
    """Both ends count. The arithmetic is decimal, so that 0.1 + 0.2 is the 0.3 of other runs."""
    if not (match := _RANGE.fullmatch(text)):
        raise InputError(
            f"“{text}” is not a range. Write 2..8, or 0.1..0.5 step 0.1, or 0.01..100 x10."
        )
    value, last = Decimal(match[1]), Decimal(match[2])
    step, factor = Decimal(match[3] or 1), Decimal(match[4]) if match[4] else None
    if last < value:
        raise InputError(f"The range “{text}” must go from the smaller number to the larger.")
    if step <= 0:
        raise InputError(f"The range “{text}” needs a step above 0.")
    if factor is not None and (factor <= 1 or value <= 0):
        raise InputError(f"The range “{text}” needs a start above 0 and a factor above 1.")
    if not (match[3] or match[4]) and (value != int(value) or last != int(last)):
        raise InputError(f"The range “{text}” needs a step, as in 0.1..0.5 step 0.1.")
    while value <= last:
        yield int(value) if value == int(value) else float(value)
        value = value * factor if factor else value + step
