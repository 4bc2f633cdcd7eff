"""What the project records about a paper."""

from dataclasses import dataclass

from analysis.evaluation.folds import Protocol
from analysis.methods.preset import Preset
from analysis.papers.claims import Claim


@dataclass(frozen=True)
class Paper:
    key: str
    """The first author in ASCII. It is the module's name and starts each preset's slug."""
    label: str
    """As in a legend: "Liang 2010"."""
    citation: str
    presets: tuple[Preset, ...]
    """The configurations that users are offered. Claims may have further ones of their own."""
    summary: str = ""
    protocols: tuple[Protocol, ...] = ()
    readings: tuple[str, ...] = ()
    """What we chose where the paper leaves a choice open."""
    findings: tuple[str, ...] = ()
    """What we found in trying to reproduce it."""
    claims: tuple[Claim, ...] = ()
