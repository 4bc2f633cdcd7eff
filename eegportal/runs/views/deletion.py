"""Asking before runs are deleted."""

from contextlib import suppress
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse

from eegportal.accounts.access import needs
from eegportal.accounts.models import Role
from eegportal.accounts.views import signed_in
from eegportal.datasets.acts import Conflict
from eegportal.runs.deletion import Deletion
from eegportal.runs.filter_form import FilterForm
from eegportal.runs.models import Run

NAMED = 5


def delete(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    deletion = Deletion.of_one(signed_in(request), run)
    context = {"run": run, "back": run.get_absolute_url()}
    return _confirm(request, deletion, context, reverse("runs:list"))


@needs(Role.MEMBER)
def delete_matching(request: HttpRequest) -> HttpResponse:
    deletion = Deletion.of(signed_in(request), FilterForm(request.GET).runs())
    back = f"{reverse('runs:list')}?{request.GET.urlencode()}"
    return _confirm(request, deletion, {"back": back, **sample(deletion.ids)}, back)


def sample(ids: list[int]) -> dict[str, Any]:
    """For ``runs/named.html``: the last few of these runs, and how many more there are."""
    named = Run.objects.for_lists().filter(pk__in=ids[-NAMED:])
    return {"named": named, "unnamed": max(0, len(ids) - NAMED)}


def _confirm(
    request: HttpRequest, deletion: Deletion, context: dict[str, Any], then: str
) -> HttpResponse:
    if request.POST.get("confirmed") == deletion.fingerprint:
        with suppress(Conflict):  # A scan has just been started.
            count = deletion.perform(with_scans=True)
            what = context.get("run") or f"{count:,} run{pluralize(count)}"
            messages.info(request, f"{what} {pluralize(count, 'was,were')} deleted.")
            return redirect(then)
    context |= {"deletion": deletion, "changed": request.method == "POST"}
    return render(request, "runs/delete.html", context)
