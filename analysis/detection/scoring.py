"""Events against a reference, by SzCORE's rules as ``timescoring`` implements them."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median
from typing import Literal

from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

from analysis.data.corpus import Interval
from analysis.detection.events import Event

# The library's defaults, written out so that no upgrade can change a figure.
RULES = EventScoring.Parameters(
    toleranceStart=30,
    toleranceEnd=60,
    minOverlap=0,
    maxEventDuration=300,
    minDurationBetweenEvents=90,
)
RATE = 10

Verdict = Literal["hit", "joined", "false alarm"]


@dataclass(frozen=True)
class Seizure:
    """A reference seizure as it is scored: joined to its close neighbours, and split if long."""

    onset: float
    duration: float
    found: bool
    delay: float | None
    """Seconds from its onset to that of the first event within its tolerances."""

    @property
    def end(self) -> float:
        return self.onset + self.duration


@dataclass(frozen=True)
class Scoring:
    """A ratio with nothing to count is None."""

    seizures: list[Seizure]
    found: int
    false_alarms: int
    sensitivity: float | None
    precision: float | None
    f1: float | None
    false_alarms_per_24h: float
    median_delay: float | None
    verdicts: list[Verdict]
    """One for each event. A ``joined`` one is near no seizure, but SzCORE joins it to a hit."""

    @property
    def stray_events(self) -> int:
        """Events near no seizure, however SzCORE joins them."""
        return sum(verdict != "hit" for verdict in self.verdicts)


def score(
    events: list[Event], reference: list[Interval], duration: float, recorded: float
) -> Scoring:
    """``duration`` includes a recording's gaps, and ``recorded`` does not. Both are seconds."""
    samples = math.ceil(duration * RATE)
    detected = Annotation([(each.onset, each.end) for each in events], RATE, samples)
    scored = EventScoring(Annotation(list(reference), RATE, samples), detected, RULES)

    def ticks(start: float, end: float) -> slice:
        return slice(round(max(start, 0) * scored.fs), round(end * scored.fs))

    def verdict(event: Event) -> Verdict:
        if scored.tpMask[ticks(event.onset, event.end)].any():
            return "hit"
        joined = scored.hyp.events[bisect_right(scored.hyp.events, (event.onset, math.inf)) - 1]
        return "joined" if scored.tpMask[ticks(*joined)].any() else "false alarm"

    seizures, previous_end = [], None
    for start, end in scored.ref.events:
        early, late = start - RULES.toleranceStart, end + RULES.toleranceEnd
        found, delay = bool(scored.hyp.mask[ticks(early, late)].any()), None
        first = bisect_right(events, early, key=lambda event: event.end)
        # The later pieces of a long seizure have no onset of their own.
        if found and start != previous_end and first < len(events) and events[first].onset < late:
            delay = max(events[first].onset, early) - start
        seizures.append(Seizure(start, end - start, found, delay))
        previous_end = end
    delays = [each.delay for each in seizures if each.delay is not None]
    return Scoring(
        seizures=seizures,
        found=scored.tp,
        false_alarms=scored.fp,
        sensitivity=_number(scored.sensitivity),
        precision=_number(scored.precision),
        f1=_number(scored.f1),
        false_alarms_per_24h=scored.fp * 86400 / recorded,
        median_delay=median(delays) if delays else None,
        verdicts=[verdict(each) for each in events],
    )


def _number(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def on_seconds(intervals: Iterable[Interval], start: float, end: float) -> list[Interval]:
    """As a mask at 1 Hz between two whole seconds holds them, which is how SzCORE scores."""
    found: list[Interval] = []
    for onset, stop in sorted(intervals):
        # The allowance keeps a whole second that arrives as 2.9999999 from losing one.
        onset, stop = max(start, math.floor(onset + 1e-6)), min(end, math.floor(stop + 1e-6))
        if found and onset <= found[-1][1]:
            found[-1] = (found[-1][0], max(stop, found[-1][1]))
        elif onset < stop:
            found.append((onset, stop))
    return found
