"""How far a run is, and how long it still needs. Only what has been timed is foretold."""

from dataclasses import dataclass
from datetime import timedelta
from time import time
from typing import Any, Self, cast

from django.db.models import F, Q, QuerySet, Sum
from django.db.models.functions import Greatest
from django.utils import timezone

from analysis.evaluation.conducting import Backlog, share_done
from analysis.evaluation.parts import Stage
from analysis.methods.extraction import EXTRACTING
from eegportal.jobs.models import Status

EVIDENCE_SECONDS = 2
RECENT = timedelta(seconds=30)
"""The number of workers that a run has lately had is taken to last."""
STALE_SECONDS = 15
"""An estimate that nobody has renewed is of a run that is waiting for its turn."""


@dataclass(frozen=True)
class TimeLeft:
    seconds: float
    at_least: bool
    """It is that of the features. The folds follow, and none has been timed."""

    @classmethod
    def of(cls, stored: dict[str, Any] | None) -> Self | None:
        if not stored or time() - stored["at"] > STALE_SECONDS:
            return None
        return cls(stored["seconds"], stored["stage"] == "features")

    def __str__(self) -> str:
        if self.seconds < 55:
            amount = f"{max(5, 5 * round(self.seconds / 5))} s"
        elif self.seconds < 90 * 60:
            amount = f"{round(self.seconds / 60)} min"
        else:
            amount = f"{self.seconds / 3600:.1f} h"
        return f"{'At least' if self.at_least else 'About'} {amount} left"


def of_backlog(backlog: Backlog) -> dict[str, Any] | None:
    """For a run that one process is doing alone."""
    if backlog.seconds < EVIDENCE_SECONDS or not 0.05 < backlog.fraction < 1:
        return None
    return _stored(backlog.stage, backlog.seconds * (1 / backlog.fraction - 1))


def of_parts(parts: QuerySet[Any], stage: str) -> dict[str, Any]:
    """A split run's fields, from all of its parts. Empty if they have gone."""
    own, ended = Q(phase=stage), Q(status=Status.SUCCEEDED)
    sums = parts.aggregate(
        whole=Sum("size", filter=own, default=0),
        done=Sum(F("size") * F("progress"), filter=own, default=0),
        timed=Sum("size", filter=own & ended, default=0),
        spent=Sum("seconds", filter=own & ended, default=0),
        on_features=Sum("seconds", filter=Q(phase="features"), default=0),
    )
    if not sums["whole"]:
        return {}
    fraction, left = sums["done"] / sums["whole"], None
    if sums["spent"]:
        pace = sums["spent"] / sums["timed"]
        left = _seconds_left(parts.filter(own), pace, sums["whole"] - sums["timed"])
        if stage == "features":
            sums["on_features"] = pace * sums["done"]
    folds = f"Folds: {sums['timed']:.0f} of {sums['whole']:.0f} done"
    return {
        "stage": EXTRACTING if stage == "features" else folds,
        "progress": Greatest(
            "progress", share_done(cast(Stage, stage), fraction, sums["on_features"])
        ),
        "outlook": _stored(stage, left) if left and left > 0 else None,  # Not once it is overdue.
    }


def _seconds_left(parts: QuerySet[Any], pace: float, size: float) -> float | None:
    """The work that is left, over the workers that the run has lately had."""
    now = timezone.now()
    lately = parts.filter(Q(status=Status.RUNNING) | Q(finished_at__gt=now - RECENT))
    rows = list(lately.values_list("started_at", "finished_at", "size"))
    since = max(now - RECENT, min((started for started, _, _ in rows), default=now))
    if (span := (now - since).total_seconds()) < EVIDENCE_SECONDS:
        return None
    busy = sum(((end or now) - max(start, since)).total_seconds() for start, end, _ in rows)
    running = [(pace * each, (now - start).total_seconds()) for start, end, each in rows if not end]
    work = pace * size - sum(min(each) for each in running)
    return max([work / (busy / span), *(needs - has for needs, has in running)])


def _stored(stage: str, seconds: float) -> dict[str, Any]:
    return {"stage": stage, "seconds": round(seconds, 1), "at": time()}
