"""Two runs on one corpus, event by event."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal, Self

from eegportal.runs.models import Run
from eegportal.runs.outcomes import Mark, Outcome, clock, outcomes, viewer_url

By = Literal["first", "second", "both", "neither"]
BY: dict[tuple[bool, bool], By] = {
    (True, False): "first",
    (False, True): "second",
    (True, True): "both",
    (False, False): "neither",
}


@dataclass(frozen=True)
class PairedEvent:
    subject: str
    recording: str
    kind: Literal["seizure", "false alarm"]
    onset: float
    end: float
    by: By
    """Which of the runs found the seizure, or raised the alarm."""
    runs: tuple[Run, Run]

    @property
    def clock(self) -> str:
        return clock(self.onset)

    @property
    def seconds(self) -> float:
        return self.end - self.onset

    @property
    def flagged(self) -> tuple[bool, bool]:
        return self.by in ("first", "both"), self.by in ("second", "both")

    @property
    def url(self) -> str:
        return viewer_url(self.runs[0].dataset_id, self.recording, self.onset, *self.runs)


@dataclass(frozen=True)
class EventComparison:
    runs: tuple[Run, Run]
    events: list[PairedEvent]
    left_out: int
    """Recordings of which the two did not test the same part."""

    @classmethod
    def of(cls, first: Run, second: Run) -> Self:
        ours, theirs, runs = outcomes(first), outcomes(second), (first, second)
        recordings = first.dataset.corpus().by_name
        shared = [n for n in ours if n in theirs and ours[n].tested == theirs[n].tested]
        events = [
            PairedEvent(recordings[name].subject, name, kind, mark.onset, mark.end, by, runs)
            for name in shared
            for kind, pair in PAIRINGS.items()
            for mark, by in sorted(pair(ours[name], theirs[name]), key=lambda each: each[0].onset)
        ]
        return cls(runs, events, len(ours.keys() | theirs.keys()) - len(shared))

    def counts(self) -> Counter[tuple[str, By]]:
        return Counter((each.kind, each.by) for each in self.events)


def _seizures(first: Outcome, second: Outcome) -> Iterator[tuple[Mark, By]]:
    for ours, theirs in zip(first.seizures, second.seizures, strict=True):
        yield ours, BY[ours.kind == "found", theirs.kind == "found"]


def _false_alarms(first: Outcome, second: Outcome) -> Iterator[tuple[Mark, By]]:
    """Two that overlap are one that both raised. None is paired twice, so the counts add up."""
    unpaired = list(second.false_alarms)
    for ours in first.false_alarms:
        if theirs := next(filter(ours.overlaps, unpaired), None):
            unpaired.remove(theirs)
            yield Mark("false", min(ours.onset, theirs.onset), max(ours.end, theirs.end)), "both"
        else:
            yield ours, "first"
    for theirs in unpaired:
        yield theirs, "second"


PAIRINGS: dict[
    Literal["seizure", "false alarm"], Callable[[Outcome, Outcome], Iterator[tuple[Mark, By]]]
] = {"seizure": _seizures, "false alarm": _false_alarms}
