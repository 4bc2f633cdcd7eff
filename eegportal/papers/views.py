from dataclasses import dataclass
from statistics import fmean
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from analysis.errors import InputError
from analysis.papers import papers
from analysis.papers.claims import RULE, Kind
from eegportal.accounts.views import signed_in
from eegportal.papers import charts, reproduction
from eegportal.papers.claim_tables import claim_tables
from eegportal.papers.reproduction import Reproduction
from eegportal.ui.choices import switch
from eegportal.ui.tables import render_page


@dataclass(frozen=True)
class Work:
    """Many jobs as one, for ``ui/progress.html``."""

    stage: str
    progress: float

    def __str__(self) -> str:
        return "the reproduction"


def _standing(request: HttpRequest, found: list[Reproduction]) -> dict[str, Any]:
    """The charts of some papers, and how far their claims are computed."""
    zoom = switch(request, "zoom", {"all": "All", "corner": f"Above {charts.CORNER}%"})
    results = [each for paper in found for each in paper.results if each.claim.preset]
    context: dict[str, Any] = {
        "rule": RULE,
        "bonn": found[0].dataset,
        "zoom": zoom,
        "scatter": charts.published_against_ours(found, zoom.value == "corner"),
        "steps": charts.steps(found),
        "testable": len(results),
        "judged": sum(each.verdict is not None for each in results),
        "missing": sum(len(each.missing) for each in found),
        "outdated": sum(len(each.outdated) for each in found),
        "failed": [job for each in found for job in each.failed],
    }
    if any(each.active for each in found):
        jobs = [job for each in found for job in each.jobs()]
        done = sum(not job.is_active for job in jobs)
        context["work"] = Work(
            f"{done} of {len(jobs)} experiments",
            fmean(job.progress if job.is_active else 1 for job in jobs),
        )
    return context


def index(request: HttpRequest) -> HttpResponse:
    found = [Reproduction(paper) for paper in papers().values()]
    context = _standing(request, found) | {"reproductions": found}
    return render(request, "papers/index.html", context)


def detail(request: HttpRequest, key: str) -> HttpResponse:
    if key not in papers():
        raise Http404
    found = Reproduction(papers()[key])
    context = _standing(request, [found]) | {
        "reproduction": found,
        "paper": found.paper,
        "results": claim_tables(found, Kind.RESULT),
        "descriptive": claim_tables(found, Kind.DESCRIPTIVE),
    }
    return render_page(request, "papers/detail.html", context, {"claims": found.table})


@require_POST
def reproduce(request: HttpRequest) -> HttpResponse:
    key = request.POST.get("paper")
    try:
        reproduction.reproduce(signed_in(request), reproduction.chosen_papers(key))
    except InputError as error:
        messages.error(request, str(error))
        return redirect("papers:index")
    return redirect("papers:detail", key) if key else redirect("papers:index")
