from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, cast

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from analysis.errors import InputError
from eegportal.datasets.models import Dataset
from eegportal.jobs.models import Status
from eegportal.review import charts, comparison_tables
from eegportal.review.comparison import BOARD, FEWEST, MOST, Comparison, label
from eegportal.review.distributions import Distribution, feature_sets
from eegportal.review.events import By, EventComparison
from eegportal.review.segments import Cell, Signals
from eegportal.review.votes import Electorate, WrongBy
from eegportal.runs import charts as run_charts
from eegportal.runs.models import Run
from eegportal.ui.choices import switch
from eegportal.ui.tables import Table, render_page

SEGMENTS_A_PAGE = 6
DISAGREEMENTS_A_PAGE = 15
SUGGESTED_RUNS = 40


def _whole_number(text: str, field: str) -> int:
    if not (text.isdecimal() and len(text) <= 15):
        raise InputError(f"“{text[:40]}” is not a whole number.", field)
    return int(text)


def compare(request: HttpRequest) -> HttpResponse:
    try:
        ids = [_whole_number(text, "runs") for text in request.GET.getlist("runs")]
        comparison = Comparison.of(ids)
    except InputError as error:
        return render(request, "review/choose.html", {"problem": request.GET and str(error)})
    metric = switch(request, "metric", comparison.metrics)
    comparison = replace(comparison, metric=metric.value)
    names = [*comparison_tables.TABLES]
    if comparison.unpaired:
        names = ["scores", "parameters", "confusion"]
    tables: dict[str, Callable[[], Table]] = {
        str(name): partial(comparison_tables.table, comparison, name) for name in names
    }
    context = {"comparison": comparison, "metric": metric, "metrics": comparison.metrics}
    if comparison.on_corpus and "dataset" not in comparison.board_differences:
        rival = switch(request, "rival", {str(run.pk): label(run) for run in comparison.runs[1:]})
        events = comparison.events(int(rival.value))
        context |= {"rival": rival, **_events(request, events)}
        name = f"runs {events.runs[0].pk} {events.runs[1].pk} events"
        tables["disagreements"] = lambda: Table(name, *comparison_tables.events(events))
    if "export" not in request.GET:
        context |= _side_by_side(request, comparison)
        if not comparison.unpaired:
            context["fold_differences"] = charts.fold_differences(comparison)
        if not comparison.on_corpus:
            context |= _curves(request, comparison) if comparison.same_classes else {}
            context |= {} if comparison.unpaired else _disagreements(request, comparison)
    return render_page(request, "review/compare.html", context, tables)


def _side_by_side(request: HttpRequest, comparison: Comparison) -> dict[str, Any]:
    unit = switch(request, "matrix", {"counts": "Counts", "percent": "Percent"})
    runs, ids = comparison.runs, [run.pk for run in comparison.runs]
    entries = []
    for run in runs:
        matrix = None if comparison.on_corpus else _matrix(run, unit.value == "percent")
        without = [pk for pk in ids if pk != run.pk] if len(ids) > FEWEST else None
        entries.append({"run": run, "label": label(run), "matrix": matrix, "without": without})
    board = {field: getattr(runs[0], field) for field in BOARD}
    others = Run.objects.for_lists().filter(**board).finished()
    suggested = others.exclude(pk__in=ids)[: SUGGESTED_RUNS if len(ids) < MOST else 0]
    return {
        "entries": entries,
        "unit": unit,
        "leaks": {run.protocol: run.leak for run in runs if run.leak},
        "suggested": [(run, [*ids, run.pk]) for run in suggested],
    }


def _matrix(run: Run, percent: bool) -> dict[str, Any]:
    link = reverse("review:cell", args=[run.pk])
    matrix = run_charts.confusion(run.report["confusion"], run.class_labels, percent, link)
    layout = matrix["layout"]
    layout["height"] = 260
    # So small a matrix has room only for the columns' short labels.
    layout["yaxis"] |= {k: v for k, v in layout["xaxis"].items() if k in ("tickvals", "ticktext")}
    return matrix


def _events(request: HttpRequest, found: EventComparison) -> dict[str, Any]:
    first, second = (f"#{run.pk} only" for run in found.runs)
    by: dict[By, str] = {"both": "both", "first": first, "second": second, "neither": "neither"}
    kinds, counts = {"seizure": "Seizures found", "false alarm": "False alarms"}, found.counts()
    titles = {f"{kind} {who}": f"{kinds[kind]}: {by[who]}" for kind in kinds for who in by}
    chosen = switch(request, "events", {"": ""} | titles).value
    listed = [
        each
        for each in sorted(found.events, key=lambda each: each.kind != "seizure")
        if (f"{each.kind} {each.by}" == chosen if chosen else each.by in ("first", "second"))
    ]
    uncounted = ("false alarm", "neither")
    return {
        "events": found,
        "by_headings": [each.capitalize() for each in by.values()],
        "tally": [
            (
                title,
                [(f"{k} {who}", None if (k, who) == uncounted else counts[k, who]) for who in by],
            )
            for k, title in kinds.items()
        ],
        "chosen": chosen,
        "listed": titles.get(chosen, "Where they differ"),
        "page": Paginator(listed, DISAGREEMENTS_A_PAGE).get_page(request.GET.get("page")),
    }


def _curves(request: HttpRequest, comparison: Comparison) -> dict[str, Any]:
    *others, last = enumerate(comparison.runs[0].class_labels)  # The last is the positive one.
    classes = {str(index): name for index, name in (last, *others)}
    positive = switch(request, "class", classes)
    positive.options.append(positive.options.pop(0))
    zoom = run_charts.zoom_switch(request)
    return {
        "positive": positive,
        "positive_name": classes[positive.value],
        "zoom": zoom,
        "roc": charts.roc(comparison, int(positive.value), zoom.value),
        "precision_recall": charts.precision_recall(comparison, int(positive.value), zoom.value),
    }


def _disagreements(request: HttpRequest, comparison: Comparison) -> dict[str, Any]:
    page = Paginator(comparison.disagreements, DISAGREEMENTS_A_PAGE).get_page(
        request.GET.get("page")
    )
    first = comparison.runs[0]
    return {
        "page": page,
        "tests": len(first.predictions),
        "repeated": first.predictions.repeat.max() > 1,
        "disagreements": [
            (
                row,
                first.class_labels[row.true],
                [
                    (run, index, first.class_labels[index])
                    for run, index in zip(comparison.runs, row.predicted, strict=True)
                ],
            )
            for row in page
        ],
    }


def _figures(signals: Signals, name: str, true: int) -> list[dict[str, Any]]:
    rate, labels = signals.data.sampling_rate, list(signals.data.classes)
    return [
        {
            "name": signal.name,
            "label": signal.label,
            "waveform": charts.waveform(signal, rate, labels.index(signal.label)),
            "spectrum": charts.spectrum(signal, rate, labels.index(signal.label)),
        }
        for signal in signals.of(name, true)
    ]


def cell(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.objects.select_related("dataset"), pk=pk, status=Status.SUCCEEDED)
    if run.dataset.is_corpus:
        return redirect(f"{run.get_absolute_url()}#timelines")
    try:
        true, predicted = (_whole_number(request.GET.get(k, "0"), k) for k in ("true", "predicted"))
        chosen = Cell.of(run, true, predicted)
    except InputError as error:
        raise Http404(str(error)) from None
    names, sought = [each.name for each in chosen.members], request.GET.get("segment")
    first_page = names.index(sought) // SEGMENTS_A_PAGE + 1 if sought in names else 1
    page = Paginator(chosen.members, SEGMENTS_A_PAGE).get_page(request.GET.get("page", first_page))
    signals = Signals(run.dataset.load(), run.task, run.protocol)
    context = {
        "run": run,
        "cell": chosen,
        "matrix": list(zip(run.classes, run.report["confusion"], strict=True)),
        "page": page,
        "sought": sought,
        "prepared": bool(signals.prepare),
        "repeated": run.predictions.repeat.max() > 1,
        "segments": [
            {
                "segment": each,
                "signals": _figures(signals, each.name, true),
                "bars": list(zip(run.classes, each.scores, strict=True)),
            }
            for each in page
        ],
    }
    return render_page(request, "review/cell.html", context, {"segments": chosen.table})


def _no_segments(request: HttpRequest, corpus: Dataset) -> HttpResponse:
    messages.info(request, "That page is about segments, and this dataset holds whole recordings.")
    return redirect(corpus)


def hard(request: HttpRequest, pk: int) -> HttpResponse:
    dataset = get_object_or_404(Dataset.objects.ready(), pk=pk)
    if dataset.is_corpus:
        return _no_segments(request, dataset)
    electorate = Electorate(dataset)
    if not (tasks := electorate.tasks):
        return render(request, "review/hard.html", {"dataset": dataset})
    task = switch(request, "task", {name: dataset.task_label(name) for name in tasks})
    wrong_by = switch(request, "wrong_by", {"most": "Most methods", "any": "Any method"})
    found = electorate.hard_segments(task.value, cast(WrongBy, wrong_by.value))
    page = Paginator(found.segments, SEGMENTS_A_PAGE).get_page(request.GET.get("page"))
    signals = Signals(dataset.load(), task.value)
    context = {
        "dataset": dataset,
        "task": task,
        "wrong_by": wrong_by,
        "hard": found,
        "page": page,
        "segments": [
            {
                "segment": each,
                "signals": _figures(signals, each.name, each.true),
                "bars": list(zip(found.task.classes, each.votes, strict=True)),
            }
            for each in page
        ],
    }
    return render_page(request, "review/hard.html", context, {"segments": found.table})


def features(request: HttpRequest, pk: int) -> HttpResponse:
    dataset = get_object_or_404(Dataset.objects.ready(), pk=pk)
    if dataset.is_corpus:
        return _no_segments(request, dataset)
    if not (sets := feature_sets(dataset)):
        return render(request, "review/features.html", {"dataset": dataset})
    source = switch(request, "set", {key: each.title for key, each in sets.items()})
    feature = switch(request, "feature", {name: name for name in sets[source.value].names})
    context: dict[str, Any] = {"dataset": dataset, "source": source, "feature": feature}
    try:
        shown = Distribution.of(sets[source.value], feature.value)
    except InputError as error:
        return render(request, "review/features.html", context | {"problem": str(error)})
    scale = switch(request, "scale", {"linear": "Linear", "log": "Log"})
    figure = charts.distribution(shown, dataset, log=scale.value == "log" and shown.positive)
    context |= {"distribution": shown, "scale": scale, "figure": figure, "dots": charts.MAX_DOTS}
    return render_page(request, "review/features.html", context, {"classes": shown.table})
