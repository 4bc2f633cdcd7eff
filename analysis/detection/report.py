"""A detector's scores as plain JSON: each subject's from its summed counts, and their means."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import median
from typing import Any

import numpy as np
from sklearn.metrics import auc, roc_curve

from analysis.arrays import Array, Floats
from analysis.data.corpus import Corpus, Recording
from analysis.detection import scoring, thresholds
from analysis.detection.detections import END, SCORE, SMOOTHED, START, Detected, Detections
from analysis.detection.events import Event
from analysis.detection.protocols import Piece
from analysis.detection.training import SEIZURE_SHARE
from analysis.detection.windows import share_within
from analysis.evaluation.metrics import confusion, number

CLASSES = ["background", "seizure"]
METRICS = {
    "event_f1": "Event F1",
    "event_sensitivity": "Sensitivity",
    "event_precision": "Precision",
    "false_alarms_per_day": "False alarms a day",
    "median_delay": "Delay",
    "sample_f1": "Sample F1",
    "auc": "Window AUC",
}
LOWER_IS_BETTER = ("false_alarms_per_day", "median_delay")

ENOUGH_BACKGROUND_HOURS = 24
FALSE_POSITIVE_RATES = np.unique(np.r_[np.linspace(0, 1, 101), np.geomspace(1e-4, 0.1, 31)])
DRAWS = 4000

Tested = Sequence[tuple[Recording, Detected]]


def score(
    detections: Detections, corpus: Corpus, min_duration: float | None = None
) -> dict[str, Any]:
    """Given the detector's ``min_duration``, it also has the curve over all thresholds."""
    tested: dict[str, list[tuple[Recording, Detected]]] = defaultdict(list)
    for name, recordings in corpus.subjects.items():
        for each in recordings:
            if detected := detections.recordings.get(each.name):
                tested[name].append((each, detected))
    windows = {name: _windows(each) for name, each in tested.items()}
    curves = {
        name: roc_curve(true, scores)[:2]
        for name, (true, scores, _) in windows.items()
        if 0 < true.sum() < len(true)
    }
    areas = {name: float(auc(*curve)) for name, curve in curves.items()}
    subjects = [
        {"name": name, **_events(each), "auc": areas.get(name)} for name, each in tested.items()
    ]
    always = [_events([(r, _always_on(r, d)) for r, d in each]) for each in tested.values()]
    totals = {key: sum(each[key] for each in subjects) for key in _TOTALS}
    report = {
        "metrics": _means(subjects),
        "intervals": _intervals(subjects),
        "baseline": _means([each | {"auc": 0.5} for each in always]),
        "subjects": subjects,
        "totals": totals,
        "notes": [],
    }
    if totals["background_hours"] < ENOUGH_BACKGROUND_HOURS:
        report["notes"] = [
            f"Only {totals['background_hours']:.2g} hours of background were tested, which is too "
            "little to estimate false alarms a day."
        ]
    if min_duration is not None:
        true, _, flagged = (
            np.concatenate(column) for column in zip(*windows.values(), strict=True)
        )
        report["confusion"] = confusion(true.astype(np.intp), flagged.astype(np.intp), 2).tolist()
        report["roc"] = _roc(list(curves.values()))
        report["curve"] = _curve(list(tested.values()), min_duration)
    return report


_TOTALS = ("recordings", "hours", "background_hours", "seizures", "found", "false_alarms")


def _events(tested: Tested) -> dict[str, Any]:
    scorings = [detected.scoring(recording) for recording, detected in tested]
    seizures = [seizure for each in scorings for seizure in each.seizures]
    found, false = sum(each.found for each in scorings), sum(s.false_alarms for s in scorings)
    delays = [each.delay for each in seizures if each.delay is not None]
    seconds = marked = flagged = both = ictal = 0.0
    for recording, detected in tested:
        reference = scoring.on_seconds(recording.seizures, *detected.tested)
        events = np.array([(each.onset, each.end) for each in detected.events]).reshape(-1, 2)
        lengths = events[:, 1] - events[:, 0]
        seconds += recording.recorded(*detected.tested)
        ictal += sum(recording.recorded(*each) for each in reference)
        marked += sum(end - start for start, end in reference)
        flagged += lengths.sum()
        both += round(share_within(events, reference) @ lengths)
    return {
        "recordings": len(tested),
        "hours": seconds / 3600,
        "background_hours": (seconds - ictal) / 3600,
        "seizures": len(seizures),
        "found": found,
        "false_alarms": false,
        "event_f1": _ratio(2 * found, found + len(seizures) + false),
        "event_sensitivity": _ratio(found, len(seizures)),
        "event_precision": _ratio(found, found + false),
        "false_alarms_per_day": _ratio(86400 * false, seconds),
        "median_delay": float(median(delays)) if delays else None,
        "sample_f1": _ratio(2 * both, marked + flagged),
    }


def _ratio(above: float, below: float) -> float | None:
    return float(above / below) if below else None


def _always_on(recording: Recording, detected: Detected) -> Detected:
    rate = recording.sampling_rate
    events = [Event(onset, count / rate, 1) for onset, count in recording.stretches]
    return Detected.of(Piece(recording, *detected.tested), events)


def _windows(tested: Tested) -> tuple[Array, Floats, Array]:
    """Whether each is a seizure's, its score, and whether it is in an event.

    A window with no signal has the lowest score, so a seizure there counts against the detector.
    """
    true, scores, flagged = [], [], []
    for recording, detected in tested:
        spans = detected.windows[:, [START, END]]
        true.append(share_within(spans, recording.seizures) >= SEIZURE_SHARE)
        scores.append(np.nan_to_num(detected.windows[:, SCORE]))
        edges = [time for each in detected.events for time in (each.onset, each.end)]
        flagged.append(np.searchsorted(edges, spans.mean(axis=1), "right") % 2 == 1)
    return np.concatenate(true), np.concatenate(scores), np.concatenate(flagged)


def _roc(subjects: Sequence[tuple[Floats, Floats]]) -> dict[str, list[float]] | None:
    """The mean of the subjects' curves, so that its area is the mean of their areas."""
    curves = [np.interp(FALSE_POSITIVE_RATES, *each) for each in subjects]
    if not curves:
        return None
    return {
        "false_positive_rate": [0, *FALSE_POSITIVE_RATES.round(6).tolist()],
        "true_positive_rate": [0, *np.mean(curves, axis=0).round(4).tolist()],
    }


def _curve(subjects: Sequence[Tested], min_duration: float) -> dict[str, list[float | None]]:
    """Drawn from the tested subjects, so a point on it is no threshold that was known before."""
    columns = [START, END, SMOOTHED]
    counted = [
        np.sum(
            [
                thresholds.counts(Piece(recording, *d.tested), d.windows[:, columns], min_duration)
                for recording, d in tested
            ],
            axis=0,
        )
        for tested in subjects
    ]
    curve = {"threshold": thresholds.THRESHOLDS, **thresholds.rates(counted)}
    return {name: [number(each) for each in values.round(6)] for name, values in curve.items()}


def _defined(subjects: Sequence[dict[str, Any]], metric: str) -> list[dict[str, Any]]:
    return [each for each in subjects if each[metric] is not None]


def _means(subjects: Sequence[dict[str, Any]]) -> dict[str, float | None]:
    columns = {name: [each[name] for each in _defined(subjects, name)] for name in METRICS}
    return {name: _ratio(sum(values), len(values)) for name, values in columns.items()}


def _intervals(subjects: Sequence[dict[str, Any]]) -> dict[str, list[float]]:
    """95% limits, from weighing the subjects at random (Rubin's Bayesian bootstrap).

    Few subjects that agree must not look certain. So a fraction gains half a subject at 0 and half
    at 1, and false alarms are drawn as Poisson rates, with half an alarm more among all subjects.
    """
    random, found = np.random.default_rng(0), {}
    for name, mean in _means(subjects).items():
        defined = _defined(subjects, name)
        if mean is None or (name == "median_delay" and len(defined) < 3):
            continue
        values, weights = np.array([each[name] for each in defined]), np.ones(len(defined))
        if name == "false_alarms_per_day":
            alarms, hours = np.array([(e["false_alarms"], e["hours"]) for e in defined]).T
            values = random.gamma(alarms + 0.5 / len(alarms), 24 / hours, (DRAWS, len(alarms)))
        elif name != "median_delay":
            values, weights = np.r_[values, 0, 1], np.r_[weights, 0.5, 0.5]
        draws = (random.dirichlet(weights, DRAWS) * values).sum(axis=1)
        low, high = np.quantile(draws, [0.025, 0.975]).tolist()
        found[name] = [min(low, mean), max(high, mean)]
    return found
