"""Pydantic's errors as plain sentences."""

from collections.abc import Iterable, Mapping
from typing import Any

Problem = Mapping[str, Any]
"""One item of `ValidationError.errors`."""

_BY_TYPE = {
    "missing": "This is required",
    "extra_forbidden": "There is no such field",
    "greater_than": "Give a number above {gt}",
    "greater_than_equal": "Give at least {ge}",
    "less_than": "Give a number below {lt}",
    "less_than_equal": "Give at most {le}",
    "multiple_of": "Give a multiple of {multiple_of}",
    "finite_number": "Give a finite number",
    "too_short": "Give at least {min_length} value{s}",
    "too_long": "Give at most {max_length} value{s}",
    "string_too_short": "Give at least {min_length} character{s}",
    "string_too_long": "Give at most {max_length} character{s}",
    "string_pattern_mismatch": "This has a character or a form that is not allowed",
    "string_unicode": "Give text that is valid Unicode",
    "literal_error": "Choose {expected}",
    "enum": "Choose {expected}",
    "int_parsing_size": "Give a smaller number",
    "json_invalid": "Give valid JSON",
}
_WANTED = {
    "int": "a whole number",
    "float": "a number",
    "bool": "true or false",
    "string": "text",
    "list": "a list",
    "tuple": "a list",
    "set": "a list",
    "dict": "an object",
    "model": "an object",
    "date": "a date, such as 2025-01-31",
    "datetime": "a time, such as 2025-01-31T09:00:00Z",
}
"""By the first word of the type of an error about a value's kind, such as ``int_parsing``."""
_BRANCHES = {"str", "int", "float", "bool", "constrained-str", "constrained-int", "[key]"}


def cause(problem: Problem) -> str:
    """What is wrong, for showing beside the field."""
    return causes([problem])


def causes(problems: Iterable[Problem]) -> str:
    """For one value, which each type of a union refuses for a cause of its own."""
    wanted = []
    for problem in problems:
        kind = problem["type"]
        if kind in _BY_TYPE:
            limits = {name: _written(each) for name, each in problem.get("ctx", {}).items()}
            return f"{_BY_TYPE[kind].format(**limits, s='' if '1' in limits.values() else 's')}."
        if (what := _WANTED.get(kind.partition("_")[0])) is None:
            own = problem["msg"].removeprefix("Value error, ").removeprefix("Assertion failed, ")
            return f"{own.rstrip('.')}."
        wanted.append(what)
    return f"Give {' or '.join(dict.fromkeys(wanted))}."


def sentences(problems: Iterable[Problem]) -> str:
    """``field: Cause.`` for each field that was refused."""
    by_field: dict[str, list[Problem]] = {}
    for problem in problems:
        path = (str(part) for part in problem["loc"])
        field = ".".join(part for part in path if not _is_branch(part))
        by_field.setdefault(field, []).append(problem)
    return " ".join(
        f"{field}: {causes(found)}" if field else causes(found) for field, found in by_field.items()
    )


def _is_branch(part: str) -> bool:
    """Pydantic puts the types of a union, such as ``list[any]``, into an error's path."""
    return part in _BRANCHES or (part.endswith("]") and "[" in part)


def _written(limit: object) -> str:
    if isinstance(limit, int | float):
        return f"{limit:,}".removesuffix(".0")
    return str(limit)
