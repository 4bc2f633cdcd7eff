"""Which channels a montage can make of a recording's signals, and how."""

from collections import Counter, defaultdict, deque
from collections.abc import Sequence

from analysis.data.corpus import Montage
from analysis.data.electrodes import TEN_TWENTY, Lead

DOUBLE_BANANA = (
    *("Fp1-F7", "F7-T7", "T7-P7", "P7-O1", "Fp2-F8", "F8-T8", "T8-P8", "P8-O2"),
    *("Fp1-F3", "F3-C3", "C3-P3", "P3-O1", "Fp2-F4", "F4-C4", "C4-P4", "P4-O2", "Fz-Cz", "Cz-Pz"),
)
FEWEST_AVERAGED = 3
"""In a bipolar recording, two electrodes may share a neighbour, which is no common reference."""

Terms = tuple[tuple[int, int], ...]
"""A sum of signals: each one's number, and its sign."""


def derive(montage: Montage, signals: Sequence[Lead | None]) -> dict[str, Terms]:
    """In montage order. Under ``average``, the mean of those that are kept is yet to be taken."""
    distinct: dict[frozenset[str], tuple[int, Lead]] = {}
    for number, lead in enumerate(signals):
        if lead:  # P7-T7 repeats T7-P7.
            distinct.setdefault(frozenset(map(str.casefold, lead)), (number, lead))
    leads = dict(distinct.values())
    if montage == "bipolar":
        return _bipolar(leads)
    if montage == "average":
        return _referential(leads)
    return {str(lead): ((number, 1),) for number, lead in leads.items()}


def chain(leads: dict[int, Lead], start: str, end: str) -> Terms:
    """The shortest sum of signals that is one electrode less another. Empty if there is none."""
    steps = defaultdict(list)
    for number, (electrode, reference) in leads.items():
        steps[electrode].append((reference, (number, 1)))
        steps[reference].append((electrode, (number, -1)))
    chains: dict[str, Terms] = {start: ()}
    waiting = deque([start])
    while waiting and end not in chains:
        here = waiting.popleft()
        for there, term in steps[here]:
            if there not in chains:
                chains[there] = (*chains[here], term)
                waiting.append(there)
    return chains.get(end, ())


def _bipolar(leads: dict[int, Lead]) -> dict[str, Terms]:
    return {pair: terms for pair in DOUBLE_BANANA if (terms := chain(leads, *pair.split("-")))}


def _referential(leads: dict[int, Lead]) -> dict[str, Terms]:
    scalp = {number: lead for number, lead in leads.items() if lead.electrode in TEN_TWENTY}
    counts = Counter(lead.reference for lead in scalp.values())
    if max(counts.values(), default=0) < FEWEST_AVERAGED:
        return {}
    [(reference, _)] = counts.most_common(1)
    found: dict[str, Terms] = {reference: ()}  # Against itself, it is zero.
    found |= {lead.electrode: ((n, 1),) for n, lead in scalp.items() if lead.reference == reference}
    return {name: found[name] for name in TEN_TWENTY if name in found}
