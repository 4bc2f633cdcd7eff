from functools import partial
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, F
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django_htmx.http import HttpResponseClientRedirect

from analysis.papers import papers
from eegportal.accounts.access import needs
from eegportal.accounts.models import Role
from eegportal.accounts.views import signed_in
from eegportal.datasets import acts, charts, npz, tables
from eegportal.datasets.findings import findings
from eegportal.datasets.forms import DeleteForm, DetailsForm
from eegportal.datasets.models import Dataset, Import
from eegportal.datasets.views.corpus import corpus_page
from eegportal.datasets.views.importing import import_page
from eegportal.jobs.models import ACTIVE
from eegportal.ui.choices import switch
from eegportal.ui.forms import errors_on
from eegportal.ui.tables import render_page

DATASETS_A_PAGE = 25
SIGNALS_A_PAGE = 6


def dataset_list(request: HttpRequest) -> HttpResponse:
    acts.discard_abandoned()
    datasets = Dataset.objects.listed().select_related("created_by")
    listed = datasets.annotate(import_status=F("import_job__status"))
    page = Paginator(listed, DATASETS_A_PAGE).get_page(request.GET.get("page"))
    # Apart, as grouping by all of a dataset's columns is slow with many runs.
    shown = Dataset.objects.filter(pk__in=[each.pk for each in page])
    run_counts = dict(shown.values_list("pk").annotate(Count("runs")))
    busy = Import.objects.filter(status__in=ACTIVE).exists()
    exports = {"datasets": partial(tables.datasets, datasets)}
    context = {"page": page, "run_counts": run_counts, "busy": busy}
    return render_page(request, "datasets/list.html", context, exports)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    dataset = get_object_or_404(Dataset.objects.select_related("import_job"), pk=pk)
    if first := dataset.same_as:
        messages.info(request, f"This data was already here as “{first}”, so no copy was kept.")
        if "HX-Request" in request.headers:
            return HttpResponseClientRedirect(first.get_absolute_url())
        return redirect(first)
    if dataset.status == Dataset.Status.IMPORTING:
        return import_page(request, dataset.import_job)
    context: dict[str, Any] = {"dataset": dataset, "audit": dataset.audit}
    if dataset.status == Dataset.Status.FAILED:
        return render(request, "datasets/detail.html", context)
    headliners = [paper.presets[0].slug for paper in papers().values()]
    context["papers_query"] = urlencode({"dataset": pk, "method": headliners}, doseq=True)
    context["editable"] = dataset.editable_by(signed_in(request))
    if dataset.is_corpus:
        return corpus_page(request, dataset, context)
    context |= _signals(request, dataset) | findings(dataset.load(), request.GET.get("set"))
    exports = {each.__name__: partial(each, dataset) for each in (tables.classes, tables.segments)}
    return render_page(request, "datasets/detail.html", context, exports)


@needs(Role.MEMBER)
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    dataset, user = get_object_or_404(Dataset.objects.ready(), pk=pk), signed_in(request)
    acts.require_author(user, dataset, "edit")
    form = DetailsForm(dataset, request.POST if request.method == "POST" else None)
    if form.is_valid():
        with errors_on(form):
            acts.edit(user, dataset, **form.details())
            return redirect(dataset)
    return render(request, "datasets/edit.html", {"dataset": dataset, "form": form})


@needs(Role.MEMBER)
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    dataset, user = get_object_or_404(Dataset.objects.ready(), pk=pk), signed_in(request)
    acts.require_author(user, dataset, "delete")
    form = DeleteForm(dataset, request.POST if request.method == "POST" else None)
    if form.is_bound:
        try:
            acts.delete(user, dataset, with_runs=form.is_valid())
        except acts.Conflict:
            pass  # The form says what is missing.
        else:
            messages.info(request, f"“{dataset}” was deleted.")
            return redirect("datasets:list")
    runs, sweeps = acts.dependants(dataset)
    counts = {
        "runs": runs.count(),
        "sweeps": sweeps.count(),
        "transfers": dataset.transfers.count(),
    }
    return render(request, "datasets/delete.html", {"dataset": dataset, "form": form, **counts})


def download(request: HttpRequest, pk: int) -> HttpResponse | StreamingHttpResponse:
    dataset = get_object_or_404(Dataset.objects.ready(), pk=pk)
    if dataset.is_corpus:
        messages.info(request, "Only a dataset of segments can be downloaded as one NPZ file.")
        return redirect(dataset)
    return npz.response(dataset)


def _signals(request: HttpRequest, dataset: Dataset) -> dict[str, Any]:
    data, classes = dataset.load(), list(dataset.classes)
    chosen = switch(
        request, "class", {"": "All"} | dict(zip(classes, dataset.class_labels, strict=True))
    )
    rows = data.reading_order
    if chosen.value:
        rows = rows[data.labels[rows] == chosen.value]
    page = Paginator(rows.tolist(), SIGNALS_A_PAGE).get_page(request.GET.get("page"))
    signals = [
        {
            "name": data.names[row],
            "label": data.labels[row],
            "figure": charts.signal(
                data.signals[row], data.sampling_rate, classes.index(data.labels[row])
            ),
        }
        for row in page
    ]
    seconds = data.samples / data.sampling_rate
    return {"class_switch": chosen, "page": page, "signals": signals, "seconds": seconds}
