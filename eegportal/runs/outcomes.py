"""What became of each seizure and each detection of a run on a corpus, with their times."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, Self
from urllib.parse import urlencode

import numpy as np
from django.urls import reverse

from analysis.data.corpus import Interval, Recording
from analysis.detection.detections import Detected
from analysis.detection.scoring import RULES
from eegportal.runs.models import Run

Kind = Literal["seizure", "found", "missed", "detection", "false"]
TITLES: dict[Kind, str] = {
    "seizure": "Seizure",
    "found": "Seizure found",
    "missed": "Seizure missed",
    "detection": "Detection",
    "false": "False alarm",
}


def clock(seconds: float) -> str:
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def viewer_url(dataset: int, recording: str, t: float | None = None, *runs: Run) -> str:
    query = {"recording": recording} | ({} if t is None else {"t": f"{t:.10g}"})
    query |= {key: str(run.pk) for key, run in zip(("run", "other"), runs, strict=False)}
    return f"{reverse('viewer:recording', args=[dataset])}?{urlencode(query)}"


@dataclass(frozen=True)
class Mark:
    kind: Kind
    onset: float
    end: float

    @property
    def title(self) -> str:
        return f"{TITLES[self.kind]} at {clock(self.onset)}, {self.end - self.onset:.0f} s"

    def overlaps(self, other: "Mark") -> bool:
        return self.onset < other.end and other.onset < self.end


@dataclass(frozen=True)
class Outcome:
    """Seizures and false alarms are as they are scored, so there are as many as the run reports."""

    tested: Interval
    seizures: list[Mark]
    detections: list[Mark]
    """As the detector gave them."""
    false_alarms: list[Mark]

    @classmethod
    def of(cls, recording: Recording, detected: Detected) -> Self:
        seizures = detected.scoring(recording).seizures
        near = [
            Mark("found", each.onset - RULES.toleranceStart, each.end + RULES.toleranceEnd)
            for each in seizures
        ]
        detections = [Mark("detection", each.onset, each.end) for each in detected.events]
        return cls(
            detected.tested,
            [Mark("found" if each.found else "missed", each.onset, each.end) for each in seizures],
            detections,
            [each for each in _alarms(detections) if not any(map(each.overlaps, near))],
        )

    @property
    def marks(self) -> list[Mark]:
        return [*self.seizures, *self.detections, *self.false_alarms]

    def onsets(self, kind: Kind) -> list[float]:
        return [each.onset for each in self.marks if each.kind == kind]


def _alarms(detections: list[Mark]) -> Iterator[Mark]:
    """SzCORE joins detections that are near, and then splits those that are long."""
    joined: list[list[float]] = []
    for each in detections:
        if joined and each.onset - joined[-1][1] < RULES.minDurationBetweenEvents:
            joined[-1][1] = each.end
        else:
            joined.append([each.onset, each.end])
    for onset, end in joined:
        for at in np.arange(onset, end, RULES.maxEventDuration).tolist():
            yield Mark("false", at, min(at + RULES.maxEventDuration, end))


def outcomes(run: Run) -> Mapping[str, Outcome]:
    """By tested recording, in the corpus's order."""
    return _outcomes(run, run.finished_at)


@lru_cache(maxsize=8)
def _outcomes(run: Run, version: object) -> dict[str, Outcome]:
    found = run.detections(windows=False).recordings
    return {
        each.name: Outcome.of(each, found[each.name])
        for recordings in run.dataset.corpus().subjects.values()
        for each in recordings
        if each.name in found
    }


def gaps(recording: Recording) -> list[Interval]:
    stretches, rate = recording.stretches, recording.sampling_rate
    ends = [0, *(onset + count / rate for onset, count in stretches)]
    return [(end, onset) for end, (onset, _) in zip(ends, stretches, strict=False) if end < onset]
