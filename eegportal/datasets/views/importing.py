"""From an upload, through its preview, to a dataset."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from analysis.errors import InputError
from analysis.readers.files.limits import limits
from eegportal.accounts.access import needs
from eegportal.accounts.models import Role
from eegportal.accounts.views import signed_in
from eegportal.datasets import acts, charts, create, receiving, server_folders
from eegportal.datasets.choices import Choices
from eegportal.datasets.forms import FolderForm, ReviewForm
from eegportal.datasets.models import Dataset, Import
from eegportal.ui.forms import errors_on

LAYOUTS = {
    "folders": "A file for each segment",
    "table": "A table with a segment in each row",
    "matrix": "A matrix of segments, with labels",
    "recordings": "Continuous recordings, cut into windows",
}


@needs(Role.MEMBER)
def upload(request: HttpRequest) -> HttpResponse:
    """upload.js asks for JSON. Without it, the form is sent as any other."""
    context: dict[str, Any] = {"limits": limits(), "too_large": receiving.too_large()}
    if request.method == "POST":
        sent, as_json = request.FILES.getlist("file"), receiving.wants_json(request)
        try:
            dataset = create.upload(
                signed_in(request), sent, Choices.of({}), preview=True, prefers_corpus=True
            )
        except InputError as error:
            if as_json:
                return JsonResponse({"detail": str(error)}, status=422)
            context["error"] = error
        else:
            url = dataset.get_absolute_url()
            return JsonResponse({"url": url}) if as_json else redirect(url)
    return render(request, "datasets/upload.html", context)


@needs(Role.ADMIN)
def folder(request: HttpRequest) -> HttpResponse:
    form = FolderForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with errors_on(form):
            user, path = signed_in(request), form.cleaned_data["path"]
            return redirect(
                create.from_server(user, path, Choices.of({}), preview=True, prefers_corpus=True)
            )
    context = {"form": form, "roots": settings.IMPORT_FOLDERS, "offered": server_folders.offered()}
    return render(request, "datasets/folder.html", context)


def import_page(request: HttpRequest, job: Import, form: ReviewForm | None = None) -> HttpResponse:
    context: dict[str, Any] = {"dataset": job.dataset, "job": job, "days": acts.KEPT_FOR.days}
    context["editable"] = job.dataset.editable_by(signed_in(request))
    if not job.is_active:
        context["form"] = form or ReviewForm(job)
    preview = None if job.is_active else job.preview
    if preview and preview.get("kind") == Dataset.Kind.RECORDINGS:
        context |= {"preview": preview, "held": preview}
    elif preview:
        rate, classes = preview["sampling_rate"], [label for label, _ in preview["classes"]]
        context["preview"] = preview
        context["layout"] = LAYOUTS.get(job.settings["layout"]["value"])
        context["seconds"] = rate and preview["samples"] / rate
        context["signals"] = [
            {
                "name": each["name"],
                "label": job.class_names.get(each["label"], each["label"]),
                "figure": charts.trace(
                    each["positions"], each["values"], rate, classes.index(each["label"])
                ),
            }
            for each in preview["traces"]
        ]
    return render(request, "datasets/import.html", context)


def review(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Import, dataset=pk)
    dataset, user = job.dataset, signed_in(request)
    if request.method != "POST" or dataset.status != Dataset.Status.IMPORTING:
        return redirect(dataset)
    acts.require_author(user, dataset, "import")
    form = ReviewForm(job, request.POST)
    if form.is_valid():
        with errors_on(form), transaction.atomic():
            acts.read_again(user, dataset, form.choices(), confirm="confirm" in request.POST)
            acts.edit(user, dataset, **form.details())
            return redirect(dataset)
    return import_page(request, job, form)


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    dataset = get_object_or_404(Dataset, pk=pk)
    try:
        acts.cancel(signed_in(request), dataset)
    except acts.Conflict as error:
        messages.info(request, str(error))
    return redirect(dataset)


@require_POST
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    dataset = get_object_or_404(Dataset, pk=pk)
    try:
        acts.discard(signed_in(request), dataset)
    except acts.Conflict as error:
        messages.info(request, str(error))
        return redirect(dataset)
    fate = "Its folder is unchanged" if dataset.import_job.source else "Its files were deleted"
    messages.info(request, f"“{dataset}” was discarded. {fate}.")
    return redirect("datasets:list")
