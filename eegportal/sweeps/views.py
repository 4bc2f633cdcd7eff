from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from analysis.detection.report import LOWER_IS_BETTER
from analysis.methods.method import typed
from eegportal.accounts.access import needs
from eegportal.accounts.models import Role
from eegportal.accounts.views import signed_in
from eegportal.datasets.models import Dataset
from eegportal.methods import detection
from eegportal.runs.models import metrics_for, protocols_for
from eegportal.sweeps import charts
from eegportal.sweeps.forms import SweepForm, query_for
from eegportal.sweeps.models import Sweep, tallied
from eegportal.sweeps.results import Result, ranked, results, results_table, sweeps_table
from eegportal.sweeps.submit import MAX_RUNS
from eegportal.ui.choices import switch
from eegportal.ui.tables import render_page

SWEEPS_A_PAGE = 25
RESULTS_A_PAGE = 50


def sweep_list(request: HttpRequest) -> HttpResponse:
    every = Sweep.objects.select_related("dataset", "created_by")
    page = Paginator(every, SWEEPS_A_PAGE).get_page(request.GET.get("page"))
    sweeps = tallied(page)
    context = {"page": page, "sweeps": sweeps, "busy": any(each.is_active for each in sweeps)}
    tables = {"sweeps": lambda: sweeps_table(tallied(every))}
    return render_page(request, "sweeps/list.html", context, tables)


@needs(Role.MEMBER)
def new(request: HttpRequest) -> HttpResponse:
    if not Dataset.objects.ready().exists():
        return render(request, "sweeps/new.html")
    sent = request.method == "POST"
    form = SweepForm(request.POST if sent else request.GET)
    context: dict[str, Any] = {"form": form, "limit": MAX_RUNS}
    if not sent and (step := form.next_step()):
        context["next_step"] = step
    elif plan := form.plan():
        if sent:
            return redirect(plan.submit(signed_in(request)))
        context["count"] = plan.count()
    return render(request, "sweeps/new.html", context)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    sweep = get_object_or_404(Sweep.objects.select_related("dataset", "created_by"), pk=pk)
    metrics = dict(metrics_for(sweep.dataset.kind))
    metric = switch(request, "metric", metrics)
    task = switch(request, "task", {each: sweep.dataset.task_label(each) for each in sweep.tasks})
    rows = results(sweep)
    in_order = ranked(rows, metric.value, sweep.tasks)
    page = Paginator(in_order, RESULTS_A_PAGE).get_page(request.GET.get("page"))
    free = {key: values for key, values in sweep.varied.items() if len(values) > 1}
    context = {
        "sweep": sweep,
        "editable": sweep.editable_by(signed_in(request)),
        "protocol": protocols_for(sweep.dataset.kind).get(sweep.protocol),
        "metrics": metrics,
        "ascending": metric.value in LOWER_IS_BETTER,
        "metric": metric,
        "task": task,
        "page": page,
        "rows": [(row, _cells(sweep, row)) for row in page],
        "several": len(rows) > len(sweep.tasks),
        "tunable": bool(free) and not detection.among(free),
        "form_query": urlencode(query_for(sweep), doseq=True),
        "board_query": urlencode(sweep.board | {"task": task.value}),
    }
    on_task = [row for row in rows if row.task == task.value]
    if any(row.score(metric.value) is not None for row in on_task):
        context |= _chart(request, sweep, on_task, metric.value)
    tables = {"results": lambda: results_table(sweep, in_order)}
    return render_page(request, "sweeps/detail.html", context, tables)


def _cells(sweep: Sweep, row: Result) -> dict[str, str]:
    return {key: typed(row.setting[key]) if key in row.setting else "" for key in sweep.varied}


def _chart(request: HttpRequest, sweep: Sweep, rows: list[Result], metric: str) -> dict[str, Any]:
    if not (grid := sweep.varied):
        return {"plot": charts.by_method(rows, metric)}
    longest_first = sorted(grid, key=lambda key: -len(grid[key]))
    against = switch(request, "against", {key: key for key in longest_first})
    plot = charts.against_parameter(rows, metric, against.value, grid[against.value])
    return {"plot": plot, "against": against}


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    sweep = get_object_or_404(Sweep, pk=pk)
    if not sweep.cancel(signed_in(request)):
        messages.info(request, f"{sweep} had already ended.")
    return redirect(sweep)
