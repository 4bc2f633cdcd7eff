from collections.abc import Iterable
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import F, Max
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST
from pydantic import ValidationError

from analysis.detection.protocols import PROTOCOLS as CORPUS_PROTOCOLS
from analysis.errors import InputError
from analysis.evaluation.metrics import METRICS
from analysis.evaluation.protocols import protocols
from analysis.methods.method import Method
from eegportal.accounts.access import needs
from eegportal.accounts.models import Role, User
from eegportal.accounts.views import signed_in
from eegportal.datasets.models import Dataset
from eegportal.jobs.models import ACTIVE, Status
from eegportal.runs import acts, charts, export, insights, scores
from eegportal.runs.filter_form import FilterForm
from eegportal.runs.forms import (
    CommentForm,
    NameForm,
    RunForm,
    TagsForm,
    suggested_tasks,
)
from eegportal.runs.models import DeletedRun, Run, RunQuerySet, tag_names
from eegportal.runs.submit import submit_again
from eegportal.runs.views import corpus
from eegportal.ui.choices import switch
from eegportal.ui.forms import errors_on
from eegportal.ui.sharing import shared
from eegportal.ui.tables import render_page

RUNS_A_PAGE = 25
RIVALS = 8
SHARED_WITH_SWEEPS = ("dataset", "task", "protocol", "seed", "train_on", "method")


@shared("runs/list_frame.html")
def run_list(request: HttpRequest) -> HttpResponse:
    form = FilterForm(request.GET)
    runs = form.runs()
    page = Paginator(runs.ids(), RUNS_A_PAGE).get_page(request.GET.get("page"))
    shown, columns = _with_tags(page), _columns(form["order"].value())
    context = {
        "form": form,
        "page": page,
        "runs": shown,
        "filtered": bool(form.errors or form.given().keys() - {"order"}),
        # The template calls these two only where it needs them.
        "any_archived": Run.objects.filter(archived=True).exists,
        "any_active": runs.filter(status__in=ACTIVE).exists,
        "busy": Run.objects.filter(status__in=ACTIVE).exists(),
        "columns": columns,
        "metrics": columns[shown[0].dataset.kind] if shown else [],
    }
    tables = {"runs": lambda: export.runs_table(runs)}
    return render_page(request, "runs/list.html", context, tables)


def _columns(order: str | None) -> dict[str, list[str]]:
    """By kind of dataset: as many for both, so that they share a table, with what sorts it."""
    last = order if order and order in ("event_precision", "sample_f1") else "auc"
    events = ["event_f1", "event_sensitivity", "false_alarms_per_day", "median_delay", last]
    return {Dataset.Kind.SEGMENTS: list(METRICS), Dataset.Kind.RECORDINGS: events}


def _with_tags(ids: Iterable[int]) -> list[Run]:
    names = tag_names(ids)
    runs = Run.objects.for_lists().in_bulk(list(names))
    for pk, run in runs.items():
        run.tag_names = names[pk]
    return [runs[pk] for pk in names if pk in runs]


@needs(Role.MEMBER)
def new(request: HttpRequest) -> HttpResponse:
    if not Dataset.objects.ready().exists():
        return render(request, "runs/new.html")
    form = RunForm(request.POST if request.method == "POST" else None, request.GET)
    if form.is_valid():
        with errors_on(form):
            return redirect(acts.start(signed_in(request), **form.arguments()))
    shown = (form[name] for name in SHARED_WITH_SWEEPS if name in form.fields)
    carried = {field.name: field.value() for field in shown if field.value()}
    context = {
        "form": form,
        "tasks": suggested_tasks(form.chosen_dataset),
        "sweep_query": urlencode(carried),
    }
    return render(request, "runs/new.html", context)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    """What is typed is posted here, so that a refusal can show it again on the whole page."""
    run = Run.objects.select_related("dataset", "created_by").filter(pk=pk).first()
    if run is None:
        return _deleted(request, get_object_or_404(DeletedRun, pk=pk))
    user, act = signed_in(request), request.POST.get("act")
    typed: dict[str, forms.Form] = {
        "rename": NameForm(request.POST if act == "rename" else None, initial={"name": run.name}),
        "tag": TagsForm(request.POST if act == "tag" else None),
        "comment": CommentForm(request.POST if act == "comment" else None),
    }
    if act in typed and typed[act].is_valid():
        with errors_on(typed[act]):
            return _perform(user, run, act, typed[act].cleaned_data)

    board = _board(run)
    comments = run.comments.select_related("author")
    context = {
        "run": run,
        "editable": run.editable_by(user),
        "forms": typed,
        "refused": act in typed,
        "comments": [(comment, comment.editable_by(user)) for comment in comments],
        "method": None if run.external else _frozen_method(run),
        "protocol": (CORPUS_PROTOCOLS if run.dataset.is_corpus else protocols()).get(run.protocol),
        "board_query": urlencode(board),
    }
    tables = {}
    if run.status == Status.SUCCEEDED:
        results = corpus.results if run.dataset.is_corpus else _results
        context |= results(request, run) | {"rivals": _rivals(run, board)}
        tables = export.result_tables(run) | (corpus.tables(run) if run.dataset.is_corpus else {})
    return render_page(request, "runs/detail.html", context, tables)


def _board(run: Run | DeletedRun) -> dict[str, Any]:
    board = {"dataset": run.dataset_id, "task": run.task, "protocol": run.protocol}
    return board | {"seed": run.seed} | ({"train_on": run.train_on_id} if run.train_on_id else {})


def _deleted(request: HttpRequest, deleted: DeletedRun) -> HttpResponse:
    context = {"deleted": deleted, "board_query": urlencode(_board(deleted))}
    # A live page takes an error for a lost connection, and would go on showing the run.
    status = 200 if "HX-Request" in request.headers else 410
    return render(request, "runs/deleted.html", context, status=status)


def _perform(user: User, run: Run, act: str, typed: dict[str, Any]) -> HttpResponse:
    if act == "comment":
        comment = acts.add_comment(user, run, typed["text"])
        return redirect(f"{run.get_absolute_url()}#comment-{comment.pk}")
    if act == "rename":
        acts.rename(user, run, typed["name"])
    else:
        acts.add_tags(run, typed["tags"])
    return redirect(run)


def _rivals(run: Run, board: dict[str, Any]) -> RunQuerySet:
    """The latest run of each of the best other methods on the same folds."""
    others = Run.objects.filter(**board).finished().exclude(method_digest=run.method_digest)
    latest = others.values("method_digest").annotate(latest=Max("id")).values("latest")
    best = F("event_f1" if run.dataset.is_corpus else "accuracy").desc(nulls_last=True)
    return Run.objects.for_lists().filter(id__in=latest).order_by(best, "id")[:RIVALS]


def _frozen_method(run: Run) -> Method | dict[str, Any]:
    """The run's method, or its bare definition if today's components no longer accept it."""
    try:
        method = Method.stored(run.definition)
    except ValidationError:
        return run.definition
    return method if method.digest == run.method_digest else run.definition


def _results(request: HttpRequest, run: Run) -> dict[str, Any]:
    unit = switch(request, "matrix", {"counts": "Counts", "percent": "Percent", "table": "Table"})
    cell_url = reverse("review:cell", args=[run.pk])
    windows = {each.metric: each for each in scores.by_window(run)}
    zoom = charts.zoom_switch(request)
    return {
        "metrics": METRICS,
        "tiles": [(each, windows.get(each.metric)) for each in scores.overall(run)],
        "rates": scores.CLASS_RATES,
        "classes": scores.by_class(run),
        "matrix": list(zip(run.classes, run.report["confusion"], strict=True)),
        "cell_url": cell_url,
        "repeated": any(fold["repeat"] > 1 for fold in run.report["folds"]),
        "insights": insights.arranged(run.report.get("insights", [])),
        "unit": unit,
        "zoom": zoom,
        "roc": charts.roc(run, zoom.value),
        "confusion": charts.confusion(
            run.report["confusion"],
            run.class_labels,
            percent=unit.value == "percent",
            link=cell_url,
        ),
    }


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    if not acts.cancel(signed_in(request), run):
        messages.info(request, f"{run} had already ended.")
    return redirect(run)


@require_POST
def star(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    acts.set_starred(run, request.POST.get("starred") == "true")
    back = request.POST.get("next", "")
    is_ours = back.startswith("/") and url_has_allowed_host_and_scheme(back, allowed_hosts=None)
    return redirect(back if is_ours else run)


@require_POST
def archive(request: HttpRequest, pk: int, archived: bool) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    acts.set_archived(signed_in(request), run, archived)
    return redirect(run)


@require_POST
def untag(request: HttpRequest, pk: int, tag: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    if found := run.tags.filter(pk=tag).first():  # Someone else may have been quicker.
        acts.remove_tag(run, found.name)
    return redirect(run)


@require_POST
def delete_comment(request: HttpRequest, pk: int, comment: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    if found := run.comments.filter(pk=comment).first():
        acts.delete_comment(signed_in(request), found)
    return redirect(f"{run.get_absolute_url()}#discussion")


@require_POST
def again(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    try:
        return redirect(submit_again(signed_in(request), run))
    except InputError as error:
        messages.error(request, str(error))
        return redirect(run)


def predictions(request: HttpRequest, pk: int) -> HttpResponseBase:
    run = get_object_or_404(Run, pk=pk, status=Status.SUCCEEDED)
    try:
        return export.predictions_csv(run)
    except InputError as error:
        messages.error(request, str(error))
        return redirect(run)
