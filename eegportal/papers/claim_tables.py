"""A paper's claims as its page lists them: by table, each with an anchor."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from analysis.papers.claims import Kind, Role, Verdict
from eegportal.papers.comparisons import Comparison
from eegportal.papers.reproduction import Reproduction

FEW = 30
"""Up to so many claims, all tables start open."""
SCATTERED = 4
"""So few claims in more tables than this are listed as one."""


@dataclass(frozen=True)
class ClaimTable:
    name: str
    rows: list[tuple[str, Comparison]]
    """With their anchors."""
    open: bool

    @property
    def verdicts(self) -> dict[Verdict, int]:
        counts = Counter(each.verdict for _, each in self.rows)
        return {verdict: counts[verdict] for verdict in Verdict if counts[verdict]}

    @property
    def computed(self) -> bool:
        return any(each.ours.estimate for _, each in self.rows)

    @property
    def has_kfold(self) -> bool:
        return any(each.kfold.estimate for _, each in self.rows)


def anchored(reproduction: Reproduction) -> Iterable[tuple[str, Comparison]]:
    for number, each in enumerate(reproduction.comparisons, 1):
        yield ("headline" if each.claim.role == Role.HEADLINE else f"claim-{number}"), each


def claim_tables(reproduction: Reproduction, kind: Kind) -> list[ClaimTable]:
    """A figure that is printed twice stands under the first of its tables."""
    groups = defaultdict(list)
    for anchor, each in anchored(reproduction):
        if each.claim.kind == kind:
            groups[re.sub(r"^Tables (\d+).*", r"Table \1", each.claim.table)].append((anchor, each))
    few = len(reproduction.comparisons) <= FEW
    if few and len(groups) > SCATTERED:
        return [ClaimTable("All tables", [row for rows in groups.values() for row in rows], True)]
    return [
        ClaimTable(name, groups[name], few or "headline" in dict(groups[name]))
        for name in sorted(groups, key=lambda name: (not name.startswith("Table"), len(name), name))
    ]
