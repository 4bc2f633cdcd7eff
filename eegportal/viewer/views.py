from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any
from urllib.parse import urlencode

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from analysis.data.corpus import Recording
from eegportal.datasets.models import Dataset
from eegportal.jobs.models import Status
from eegportal.runs.models import Run
from eegportal.runs.outcomes import Kind, Mark, clock, gaps, outcomes, viewer_url
from eegportal.viewer import pages

BINARY = "application/octet-stream"
GAINS = (10, 20, 30, 50, 70, 100, 150, 200, 300, 500, 1000, 2000, 5000)
"""µV from one trace to the next."""
STOPS: dict[Kind, tuple[str, str]] = {
    "seizure": ("seizure", "S"),
    "missed": ("miss", "M"),
    "false": ("false alarm", "F"),
}
"""What can be stepped through, with its word and its key."""


def _opened(request: HttpRequest, pk: int) -> tuple[Dataset, Recording]:
    dataset = get_object_or_404(Dataset.objects.ready(), pk=pk, kind=Dataset.Kind.RECORDINGS)
    corpus = dataset.corpus()
    name = request.GET.get("recording") or next(iter(corpus.subjects.values()))[0].name
    if name not in corpus.by_name:
        raise Http404("The corpus has no such recording.")
    return dataset, corpus.by_name[name]


def _number(request: HttpRequest, key: str) -> int:
    text = request.GET.get(key, "")
    if not (text.isdecimal() and len(text) <= 15):
        raise Http404(f"The {key} must be a whole number.")
    return int(text)


def _run(request: HttpRequest, key: str, dataset: Dataset) -> Run:
    return get_object_or_404(dataset.runs, pk=_number(request, key), status=Status.SUCCEEDED)


def recording(request: HttpRequest, pk: int) -> HttpResponse:
    dataset, shown = _opened(request, pk)
    runs = [_run(request, key, dataset) for key in ("run", "other") if request.GET.get(key)]
    subjects, query = dataset.corpus().subjects, urlencode({"recording": shown.name})
    ordered = [each for recordings in subjects.values() for each in recordings]
    stops = {
        kind: _stops(dataset, shown, runs, {r.name: _onsets(r, runs, kind) for r in ordered})
        for kind in STOPS
        if runs or kind == "seizure"
    }
    lanes = [(run, outcomes(run).get(shown.name)) for run in runs]
    setup = {
        "channels": shown.channels,
        "rate": shown.sampling_rate,
        "seconds": shown.seconds,
        "pageSize": pages.page_size(shown),
        "gaps": gaps(shown),
        "samples": f"{reverse('viewer:samples', args=[pk])}?{query}",
        "seizures": [_mark(Mark("seizure", *each)) for each in shown.seizures],
        "runs": [
            {
                "label": f"#{run.pk}",
                "tested": outcome.tested if outcome else None,
                "marks": list(map(_mark, outcome.marks)) if outcome else [],
                "scores": f"{reverse('viewer:scores', args=[pk])}?{query}&run={run.pk}",
            }
            for run, outcome in lanes
        ],
        "stops": stops,
    }
    context = {
        "dataset": dataset,
        "recording": shown,
        "length": clock(shown.seconds),
        "subjects": subjects.items(),
        "runs": runs,
        "gains": GAINS,
        "stops": [(kind, *STOPS[kind], each["total"]) for kind, each in stops.items()],
        "setup": setup,
    }
    return render(request, "viewer/recording.html", context)


def _mark(mark: Mark) -> dict[str, Any]:
    return asdict(mark) | {"title": mark.title}


def _onsets(recording: Recording, runs: Sequence[Run], kind: Kind) -> list[float]:
    if kind == "seizure":
        return [onset for onset, _ in recording.seizures]
    tested = filter(None, (outcomes(run).get(recording.name) for run in runs))
    return sorted({onset for outcome in tested for onset in outcome.onsets(kind)})


def _stops(
    dataset: Dataset, shown: Recording, runs: Sequence[Run], onsets: Mapping[str, list[float]]
) -> dict[str, Any]:
    """Those in this recording, and the nearest beyond it. After the last comes the first."""
    names = list(onsets)
    at = names.index(shown.name)
    around = [(name, t) for name in names[at + 1 :] + names[:at] for t in onsets[name]]
    return {
        "here": onsets[shown.name],
        "earlier": sum(len(onsets[name]) for name in names[:at]),
        "total": len(around) + len(onsets[shown.name]),
        "next": viewer_url(dataset.pk, *around[0], *runs) if around else None,
        "previous": viewer_url(dataset.pk, *around[-1], *runs) if around else None,
    }


def samples(request: HttpRequest, pk: int) -> HttpResponse:
    _, shown = _opened(request, pk)
    return HttpResponse(pages.samples(shown, _number(request, "page")), BINARY)


def scores(request: HttpRequest, pk: int) -> HttpResponse:
    dataset, shown = _opened(request, pk)
    found = _run(request, "run", dataset).detections([shown.name]).recordings.get(shown.name)
    return HttpResponse(pages.scores(found) if found else b"", BINARY)
