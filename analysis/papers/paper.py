"""What the project records about a paper."""

from dataclasses import dataclass
from functools import cached_property

from analysis.evaluation.folds import Protocol
from analysis.methods.preset import Preset
from analysis.papers.claims import Claim, Role
from analysis.papers.experiments import Experiment, Key, experiments


@dataclass(frozen=True)
class Paper:
    key: str
    """The first author in ASCII. It is the module's name and starts each preset's slug."""
    label: str
    """As in a legend: "Liang 2010"."""
    citation: str
    presets: tuple[Preset, ...]
    """The configurations that users are offered, the paper's best first. Claims may have more."""
    summary: str = ""
    protocols: tuple[Protocol, ...] = ()
    readings: tuple[str, ...] = ()
    """What we chose where the paper leaves a choice open."""
    findings: tuple[str, ...] = ()
    """What we found in trying to reproduce it."""
    claims: tuple[Claim, ...] = ()
    """With the rows of other readings."""

    @property
    def headline(self) -> Claim:
        """What the paper's abstract leads with."""
        return max(self.claims, key=lambda claim: claim.role == Role.HEADLINE)

    @cached_property
    def experiments(self) -> dict[Key, Experiment]:
        return experiments(self.claims)
