"""What each threshold would find, and the choice among them.

A choice takes thousands of scorings, for which timescoring's masks are too slow. So events are
counted here as intervals, by its rules; the tests hold the two to the same counts.
"""

from collections.abc import Iterable

import numpy as np
from scipy.special import expit

from analysis.arrays import Array, Floats, Ints
from analysis.components.compiled import njit
from analysis.detection.protocols import Piece
from analysis.detection.scoring import RULES, on_seconds

THRESHOLDS = np.r_[0, expit(np.linspace(-8, 8, 65))]
DEFAULT = 0.5


def counts(piece: Piece, scores: Floats, min_duration: float) -> Floats:
    """(thresholds, 4): seizures, those found, false alarms, and the days that were recorded.

    ``scores`` is (windows, 3): start, end and smoothed score.
    """
    start, end = int(piece.start), int(min(piece.end, piece.recording.seconds))
    marked = np.array(on_seconds(piece.recording.seizures, start, end), np.intp).reshape(-1, 2)
    rules = (RULES.minDurationBetweenEvents, RULES.maxEventDuration)
    reference = _as_scored(marked, *rules) + np.array([-RULES.toleranceStart, RULES.toleranceEnd])
    table = np.empty((len(THRESHOLDS), 4))
    table[:, 0], table[:, 3] = len(reference), piece.recording.recorded(start, end) / 86400
    spans, values = np.ascontiguousarray(scores[:, :2]), np.ascontiguousarray(scores[:, 2])
    limits = (float(min_duration), start, end)
    table[:, 1:3] = _count(spans, values, THRESHOLDS, reference, *limits, *rules)
    return table


def rates(by_subject: Iterable[Floats]) -> dict[str, Floats]:
    """At each threshold, the mean over subjects of each metric that they define."""
    seizures, found, false, days = np.moveaxis(np.array(list(by_subject)), 2, 0)
    with np.errstate(invalid="ignore", divide="ignore"):
        each = {
            "event_f1": 2 * found / (found + seizures + false),
            "event_sensitivity": found / seizures,
            "false_alarms_per_day": false / days,
        }
        return {name: np.nansum(x, axis=0) / (~np.isnan(x)).sum(axis=0) for name, x in each.items()}


def choose(
    by_subject: Iterable[Floats],
    false_alarms_per_day: float | None = None,
    background: Floats | None = None,
) -> float:
    """For event F1, or for sensitivity within a rate of false alarms. Of equals, the middle one.

    None is chosen that most ``background`` scores reach. On short recordings, the rules' tolerances
    would otherwise favour an alarm that never stops.
    """
    found = rates(by_subject)
    merit = found["event_f1"]
    if false_alarms_per_day is not None:
        # Low thresholds join their false alarms into few, so all higher ones must keep the rate.
        worst = np.maximum.accumulate(found["false_alarms_per_day"][::-1])[::-1]
        if worst[-1] > false_alarms_per_day:
            return float(THRESHOLDS[-1])
        merit = np.where(worst <= false_alarms_per_day, found["event_sensitivity"], -1)
    merit = np.nan_to_num(merit)
    if background is not None and np.isfinite(background).any():
        merit[:-1][THRESHOLDS[:-1] <= np.nanmedian(background)] = -2
    best = np.flatnonzero(merit >= merit.max() - 1e-12)
    return float(THRESHOLDS[best[len(best) // 2]])


@njit(cache=True, nogil=True)
def _as_scored(events: Ints, nearest: int, longest: int) -> Ints:
    """Joined where they are near, and then split where they are long."""
    room = len(events) + (events[-1, 1] - events[0, 0]) // longest if len(events) else 0
    scored, count, i = np.empty((room, 2), np.intp), 0, 0
    while i < len(events):
        onset = events[i, 0]
        while i + 1 < len(events) and events[i + 1, 0] - events[i, 1] < nearest:
            i += 1
        for at in range(onset, events[i, 1], longest):
            scored[count] = at, min(at + longest, events[i, 1])
            count += 1
        i += 1
    return scored[:count]


@njit(cache=True, nogil=True)
def _count(
    spans: Floats,
    values: Floats,
    thresholds: Floats,
    reference: Ints,
    min_duration: float,
    start: int,
    end: int,
    nearest: int,
    longest: int,
) -> Array:
    table, events = np.zeros((len(thresholds), 2)), np.empty((len(values), 2), np.intp)
    for row, threshold in enumerate(thresholds):
        count, i = 0, 0
        while i < len(values):
            if values[i] >= threshold:
                onset = spans[i, 0]
                while (
                    i + 1 < len(values)
                    and values[i + 1] >= threshold
                    and spans[i + 1, 0] <= spans[i, 1]
                ):
                    i += 1
                first, last = max(start, int(onset + 1e-6)), min(end, int(spans[i, 1] + 1e-6))
                if spans[i, 1] - onset + 5e-7 >= min_duration and first < last:
                    events[count] = first, last
                    count += 1
            i += 1
        found = np.zeros(len(reference), np.bool_)
        for event in _as_scored(events[:count], nearest, longest):
            near = (reference[:, 0] < event[1]) & (reference[:, 1] > event[0])
            found |= near
            table[row, 1] += not near.any()
        table[row, 0] = found.sum()
    return table
