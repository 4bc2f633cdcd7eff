from dataclasses import asdict
from itertools import zip_longest
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from analysis.detection import NOTICE
from analysis.errors import InputError
from eegportal.accounts.access import needs
from eegportal.accounts.models import Role
from eegportal.accounts.views import signed_in
from eegportal.jobs.models import Status
from eegportal.runs import acts as run_acts
from eegportal.scans import acts
from eegportal.scans.forms import RuleForm, ScanForm
from eegportal.scans.models import Scan
from eegportal.ui.forms import errors_on

RELATED = ("run__dataset", "run__train_on", "created_by")
SCANS_A_PAGE = 25
EVENTS_A_PAGE = 100
THRESHOLD_DIGITS = 5


def scan_list(request: HttpRequest) -> HttpResponse:
    unread = ("reference", "run__definition", "run__dataset__audit", "run__dataset__ignored")
    every = Scan.objects.select_related(*RELATED).defer(*unread)
    page = Paginator(every, SCANS_A_PAGE).get_page(request.GET.get("page"))
    context = {"page": page, "busy": any(each.is_active for each in page), "notice": NOTICE}
    return render(request, "scans/list.html", context)


@needs(Role.MEMBER)
def new(request: HttpRequest) -> HttpResponse:
    """First the run is chosen, because the form offers its classes."""
    context: dict[str, Any] = {"notice": NOTICE}
    chosen, run = request.GET.get("run", ""), None
    try:
        run = acts.usable_run(int(chosen)) if chosen.isdecimal() and len(chosen) < 16 else None
    except InputError as error:
        context["error"] = error
    if run is None:
        context["runs"] = acts.offered_runs()
        return render(request, "scans/new.html", context)
    form = ScanForm(run, request.POST, request.FILES) if request.method == "POST" else ScanForm(run)
    if form.is_valid():
        with errors_on(form):
            return redirect(acts.start(signed_in(request), run, **form.cleaned_data))
    return render(request, "scans/new.html", context | {"run": run, "form": form})


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    scan = get_object_or_404(Scan.objects.select_related(*RELATED), pk=pk)
    context = {"scan": scan, "editable": scan.editable_by(signed_in(request)), "notice": NOTICE}
    if scan.status == Status.SUCCEEDED:
        context |= _results(request, scan)
    return render(request, "scans/detail.html", context)


def _results(request: HttpRequest, scan: Scan) -> dict[str, Any]:
    shown = round(scan.threshold or 0, THRESHOLD_DIGITS)
    form = RuleForm({"threshold": shown, "min_duration": scan.min_duration} | request.GET.dict())
    asked = form.cleaned_data if form.is_valid() else {}
    if asked.get("threshold") == shown:  # It stands for the scan's own, with all its digits.
        del asked["threshold"]
    findings = scan.findings(**asked)
    scoring = findings.scoring
    rows = list(zip_longest(findings.events, scoring.verdicts if scoring else []))
    page = Paginator(rows, EVENTS_A_PAGE).get_page(request.GET.get("page"))
    return {
        "form": form,
        "scoring": scoring,
        "caution": scan.caution(findings),
        "page": page,
        "query": urlencode(asdict(findings.rule)),
        "marks": {
            "threshold": findings.rule.threshold,
            "events": [(each.onset, each.end) for each in findings.events],
            "reference": scan.reference,
        },
    }


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    scan = get_object_or_404(Scan, pk=pk)
    if not run_acts.cancel(signed_in(request), scan):
        messages.info(request, f"{scan} had already ended.")
    return redirect(scan)


def delete(request: HttpRequest, pk: int) -> HttpResponse:
    scan, user = get_object_or_404(Scan, pk=pk), signed_in(request)
    run_acts.require_author(user, scan, "delete")
    if request.method != "POST":
        return render(request, "scans/delete.html", {"scan": scan})
    acts.delete(user, scan)
    messages.info(request, f"“{scan.name}” was deleted, with its signal and scores.")
    return redirect("scans:list")
