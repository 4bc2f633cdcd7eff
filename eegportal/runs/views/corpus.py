"""The results on the page of a run on a corpus."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest

from analysis.data.corpus import Recording
from analysis.detection.report import METRICS
from eegportal.runs import insights
from eegportal.runs.models import Run
from eegportal.runs.outcomes import Outcome, clock, gaps, outcomes, viewer_url
from eegportal.runs.scores import Score
from eegportal.ui.choices import switch
from eegportal.ui.tables import Table

RECORDINGS_A_PAGE = 20
SHOWN = {"all": "All", "found": "Found", "missed": "Missed", "false": "False alarms"}


def results(request: HttpRequest, run: Run) -> dict[str, Any]:
    report, recordings = run.report, run.dataset.corpus().by_name
    names = [each["name"] for each in report["subjects"]]
    subject = switch(request, "subject", {"": "All"} | {name: name for name in names})
    show = switch(request, "show", SHOWN)
    listed = [
        (recordings[name], outcome)
        for name, outcome in outcomes(run).items()
        if subject.value in ("", recordings[name].subject)
        and (show.value == "all" or any(mark.kind == show.value for mark in outcome.marks))
    ]
    page = Paginator(listed, RECORDINGS_A_PAGE).get_page(request.GET.get("page"))
    return {
        "metrics": METRICS,
        "tiles": [
            Score(name, report["metrics"][name], low, high, report["baseline"][name])
            for name in METRICS
            for low, high in [report["intervals"].get(name, (None, None))]
        ],
        "subjects": [
            each | {"missed": each["seizures"] - each["found"]} for each in report["subjects"]
        ],
        "subject": subject,
        "show": show,
        "page": page,
        "timelines": [_timeline(run, *each) for each in page],
        "insights": insights.arranged(report.get("insights", [])),
    }


def _timeline(run: Run, recording: Recording, outcome: Outcome) -> dict[str, Any]:
    link = partial(viewer_url, run.dataset_id, recording.name)

    def place(onset: float, end: float) -> dict[str, str]:
        whole = recording.seconds
        return {"x": f"{onset / whole:.3%}", "width": f"{(end - onset) / whole:.3%}"}

    # A false alarm stands for its detections.
    hits = [d for d in outcome.detections if not any(map(d.overlaps, outcome.false_alarms))]
    return {
        "recording": recording,
        "url": link(None, run),
        "length": clock(recording.seconds),
        "untested": outcome.tested[0] and place(0, outcome.tested[0]),
        "gaps": [place(*each) for each in gaps(recording)],
        "marks": [
            {"mark": each, "url": link(each.onset, run), **place(each.onset, each.end)}
            for each in (*outcome.seizures, *hits, *outcome.false_alarms)
        ],
        "found": len(outcome.onsets("found")),
        "seizures": len(outcome.seizures),
        "false_alarms": len(outcome.false_alarms),
    }


def tables(run: Run) -> dict[str, Callable[[], Table]]:
    return {"outcomes": partial(_outcomes_table, run)}


def _outcomes_table(run: Run) -> Table:
    recordings = run.dataset.corpus().by_name
    rows = (
        [recordings[name].subject, name, mark.kind, mark.onset, mark.end]
        for name, outcome in outcomes(run).items()
        for mark in (*outcome.seizures, *outcome.false_alarms)
    )
    return Table(f"{run} outcomes", ["subject", "recording", "outcome", "onset", "end"], rows)
