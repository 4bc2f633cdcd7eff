from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from analysis.errors import InputError
from eegportal.accounts.models import User
from eegportal.accounts.views import signed_in
from eegportal.catalogue import acts, entries
from eegportal.catalogue.entries import Entry, amount
from eegportal.catalogue.models import Download
from eegportal.datasets.bonn import stored_bonn
from eegportal.datasets.models import Dataset
from eegportal.jobs.models import Status


def index(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    if request.method == "POST":
        try:
            entry = entries.find(request.POST.get("entry", ""))
            subjects = request.POST.getlist("subjects")
            if "some" in request.POST and not subjects:
                raise InputError("Tick at least one subject.")
            acts.start(user, entry, subjects)
        except InputError as error:
            messages.error(request, str(error))
            return redirect("catalogue:index")
        return redirect(f"{request.path}#entry-{entry.slug}")
    cards = [_card(user, entry) for entry in entries.ENTRIES.values()]
    busy = any(card["job"] and card["job"].is_active for card in cards)
    return render(request, "catalogue/index.html", {"cards": cards, "busy": busy})


def _card(user: User, entry: Entry) -> dict[str, Any]:
    downloads = Download.objects.filter(entry=entry.slug)
    job = downloads.select_related("created_by").first()
    if entry.kind == "segments":
        datasets = list(filter(None, [stored_bonn()]))
        whole = bool(datasets)
    else:
        datasets = list(Dataset.objects.filter(pk__in=downloads.values("dataset")))
        whole = [] in downloads.exclude(dataset=None).values_list("subjects", flat=True)
    return {
        "entry": entry,
        "size": amount(entry.size),
        "subjects": {
            name: each.size and amount(each.size) for name, each in entry.subjects.items()
        },
        "available": acts.is_available(entry),
        "datasets": datasets,
        "whole": whole,
        "job": job if job and job.status != Status.SUCCEEDED else None,
        "editable": job and user.can_edit(job.created_by_id),
    }


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    if not acts.cancel(signed_in(request), get_object_or_404(Download, pk=pk)):
        messages.info(request, "The download had already ended.")
    return redirect("catalogue:index")


@require_POST
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    try:
        acts.discard(signed_in(request), get_object_or_404(Download, pk=pk))
    except InputError as error:
        messages.error(request, str(error))
    return redirect("catalogue:index")
