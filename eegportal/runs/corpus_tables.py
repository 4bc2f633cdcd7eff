"""The results of a run on a corpus, as tables that need none of our code to read."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from analysis.detection.detections import END, SCORE, SMOOTHED, START, THRESHOLD
from analysis.detection.report import METRICS
from analysis.detection.training import SEIZURE_SHARE
from analysis.detection.windows import share_within
from eegportal.runs.models import Run
from eegportal.runs.replay import Unavailable
from eegportal.ui.tables import Table

COUNTS = ("recordings", "hours", "background_hours", "seizures", "found", "false_alarms")


def makers(run: Run) -> dict[str, Callable[[Run], Table]]:
    """Uploaded events come with no windows, thresholds or curves."""
    found: dict[str, Callable[[Run], Table]] = {"scores": _scores, "subjects": _subjects}
    if not run.external:
        found |= {"folds": _folds, "predictions": windows, "roc": _roc, "curve": _curve}
    return found


def windows(run: Run) -> Table:
    """A row for each tested window, with the seconds that it speaks for."""
    if run.external:
        raise Unavailable(
            f"Run {run.pk} was uploaded as events, and has no scores of windows.", "predictions"
        )
    header = ["subject", "recording", "start", "end", "true", "score", "smoothed", "threshold"]
    return Table(f"{run} predictions", header, _window_rows(run))


def _window_rows(run: Run) -> Iterator[list[Any]]:
    recordings = run.dataset.corpus().by_name
    for name, detected in run.detections().recordings.items():
        recording, spans = recordings[name], detected.windows[:, [START, END]]
        ictal = share_within(spans, recording.seizures) >= SEIZURE_SHARE
        scores = detected.windows[:, [SCORE, SMOOTHED, THRESHOLD]].tolist()
        for span, true, values in zip(spans.tolist(), ictal.tolist(), scores, strict=True):
            known = (None if math.isnan(each) else each for each in values)
            yield [recording.subject, name, *span, run.classes[true], *known]


def _scores(run: Run) -> Table:
    report = run.report
    rows = [
        [name, report["metrics"][name], *limits, report["baseline"][name]]
        for name in METRICS
        for limits in [report["intervals"].get(name, (None, None))]
    ]
    return Table(f"{run} scores", ["metric", "value", "low", "high", "always_on_baseline"], rows)


def _subjects(run: Run) -> Table:
    columns = [*COUNTS, *METRICS]
    rows = [[each[name] for name in ("name", *columns)] for each in run.report["subjects"]]
    return Table(f"{run} by subject", ["subject", *columns], rows)


def _folds(run: Run) -> Table:
    rows = [
        [each["fold"], ", ".join(each["subjects"]), each["threshold"], each["chosen"]]
        for each in run.report["folds"]
    ]
    return Table(f"{run} by fold", ["fold", "subjects", "threshold", "chosen"], rows)


def _roc(run: Run) -> Table:
    header, curve = ["false_positive_rate", "true_positive_rate"], run.report["roc"]
    rows = zip(*(curve[name] for name in header), strict=True) if curve else ()
    return Table(f"{run} ROC", header, map(list, rows))


def _curve(run: Run) -> Table:
    curve = run.report["curve"]
    header = ["threshold", *sorted(curve.keys() - {"threshold"})]
    rows = zip(*(curve[name] for name in header), strict=True)
    return Table(f"{run} by threshold", header, map(list, rows))
