"""The channel that a user names: by its label, by its electrode, or derived from several."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Array
from analysis.data import electrodes, montages
from analysis.data.electrodes import Lead
from analysis.readers.recordings.edf import Recording, Stretch
from analysis.readers.recordings.edf_header import Channel

_COMMON_REFERENCES = {"le", "avg", "car", "a1", "a2", "m1", "m2", "a1a2", "a1+a2", "g2"}


@dataclass(frozen=True)
class Derived(Channel):
    """A signed sum of signals of one rate and unit. Only `read` gives its samples."""

    terms: tuple[tuple[Channel, int], ...] = ()


def find(recording: Recording, name: str) -> Channel | None:
    """An exact label wins. ``Fp1`` also finds ``FP1-LE``, and ``F7-T7`` is F7 less T3."""
    if channel := recording.channel(name):
        return channel
    if "#" in name or not (wanted := electrodes.lead(name)):
        return None
    labels = [each.name for each in recording.channels]
    found = electrodes.leads(labels)
    leads = {number: _folded(lead) for number, lead in enumerate(found) if lead}
    if not wanted.reference:
        # “Fp1-REF” names its reference, and no other will do.
        return None if "-" in name else _against_common(recording, leads, _folded(wanted))
    # Among contacts that are numbered T1 to T8, T3 is not T7.
    *others, literal = electrodes.leads([*labels, name])
    pairs = [literal, wanted] if literal and others == found else [wanted]
    return next(filter(None, (_derived(recording, leads, pair) for pair in pairs)), None)


def read(recording: Recording, channel: Channel) -> Iterator[tuple[Stretch, Iterator[Array]]]:
    """As `Recording.read`, for any channel that `find` gives."""
    if not isinstance(channel, Derived):
        yield from recording.read(channel)
        return

    def summed(block: Array) -> Array:
        parts = []
        for signal, sign in channel.terms:
            gain, offset = signal.calibration or (1, 0)
            parts.append(sign * (recording.integers(block, signal) * gain + offset))
        return np.sum(parts, axis=0)

    for stretch, blocks in zip(recording.stretches, recording.data_records(), strict=True):
        yield stretch, map(summed, blocks)


def notes(name: str, channels: Iterable[Channel]) -> list[str]:
    """What stood for ``name``, where that was not a signal with this label."""
    channels = list(channels)
    found = [
        f"“{name}” was {how} in {count:,} of {len(channels):,} recordings."
        if len(channels) > 1
        else f"“{name}” was {how}."
        for how, count in Counter(_how(name, each) for each in channels).items()
        if how
    ]
    leads = (electrodes.lead(each.name) for each in channels)
    if len({lead.reference.casefold() for lead in leads if lead}) > 1:
        found.append("Their references differ. A pair of electrodes, such as F7-T7, needs none.")
    return found


def _how(name: str, channel: Channel) -> str:
    if isinstance(channel, Derived):
        terms = (f"{'+' if sign > 0 else '−'} “{each.name}”" for each, sign in channel.terms)
        return f"derived as {' '.join(terms).removeprefix('+ ')}"
    same = channel.name.casefold() == " ".join(name.split()).casefold()
    return "" if same else f"matched with “{channel.name}”"


def _folded(lead: Lead) -> Lead:
    return Lead(*map(str.casefold, lead))


def _against_common(recording: Recording, leads: dict[int, Lead], wanted: Lead) -> Channel | None:
    """None if the electrode is there against two references."""
    counts = Counter(lead.reference for lead in set(leads.values()))
    scalp = {name.casefold() for name in electrodes.TEN_TWENTY}
    found: dict[str, int] = {}
    for number, (electrode, reference) in leads.items():
        # In a bipolar recording, a few electrodes may share a neighbour.
        shared = counts[reference] >= montages.FEWEST_AVERAGED and (
            reference not in scalp or 2 * counts[reference] > len(leads)
        )
        if electrode == wanted.electrode and (shared or reference in _COMMON_REFERENCES):
            found.setdefault(reference, number)
    return recording.channels[found.popitem()[1]] if len(found) == 1 else None


def _derived(recording: Recording, leads: dict[int, Lead], pair: Lead) -> Derived | None:
    alike: dict[object, dict[int, Lead]] = defaultdict(dict)
    for number, lead in leads.items():
        if (signal := recording.channels[number]).calibration:
            alike[signal.rate, signal.unit][number] = lead
    for group in alike.values():
        if chain := montages.chain(group, *_folded(pair)):
            terms = tuple((recording.channels[number], sign) for number, sign in chain)
            first = terms[0][0]
            return Derived(str(pair), first.rate, first.unit, None, first.span, terms=terms)
    return None
