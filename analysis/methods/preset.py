from dataclasses import dataclass

from analysis.methods.method import Method


@dataclass(frozen=True)
class Preset:
    """A named configuration of a method."""

    slug: str
    name: str
    summary: str
    method: Method
