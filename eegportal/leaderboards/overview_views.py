from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse

from eegportal.jobs.models import ACTIVE
from eegportal.leaderboards import charts, export, findings
from eegportal.leaderboards.boards import Leaderboard
from eegportal.leaderboards.deletions import tally
from eegportal.leaderboards.overview import SHADES, Overview
from eegportal.leaderboards.overview_across import Across
from eegportal.leaderboards.overview_charts import heat_map
from eegportal.leaderboards.transfer import Transfers
from eegportal.leaderboards.views import PAGE_SIZE, Context, board_page
from eegportal.ui.choices import switch
from eegportal.ui.sharing import shared
from eegportal.ui.tables import render_page
from eegportal.ui.templatetags.ui import COEFFICIENTS

MAX_METHODS = 50


@shared("leaderboards/frame.html")
def overview(request: HttpRequest) -> HttpResponse:
    return board_page(request, ("dataset", "protocol", "seed"), _overview)


def _overview(request: HttpRequest, chosen: Leaderboard, context: Context) -> HttpResponse:
    if chosen.dataset.is_corpus:
        return _transfer(request, chosen, context)
    busy = chosen.runs_on_any_task().filter(status__in=ACTIVE).exists()
    metric = switch(request, "metric", chosen.metrics)
    found = Overview(chosen, metric.value)
    page = Paginator(found.methods, PAGE_SIZE).get_page(request.GET.get("page"))
    lines = found.lines(list(page))
    context |= {
        "overview": found,
        "metric": metric,
        "noun": findings.metric_noun(chosen, metric.value),
        "page": page,
        "lines": lines,
        "busy": busy,
        "deleted": found.deleted.total(),
        "deletions": tally(chosen.deleted_on_any_task()) if found.deleted else [],
        "shades": SHADES[1:],
        "unit": "Hundredths" if metric.value in COEFFICIENTS else "Points",
    }
    if ranked := [line for line in lines if line.mean_rank][: charts.MAX_RUNS]:
        context["ranks"] = charts.mean_ranks(ranked, len(found.mean_ranks))
    if lines and not chosen.leak:
        across = Across(chosen, metric.value)
        context |= {"across": across, "standings": across.top(PAGE_SIZE)}
        context["heat_map"] = heat_map(found, lines)
    tables = {
        "overview": lambda: export.overview_table(found),
        "deleted": lambda: export.deleted_table(chosen, chosen.deleted_on_any_task()),
    }
    return render_page(request, "leaderboards/overview.html", context, tables)


def _transfer(request: HttpRequest, chosen: Leaderboard, context: Context) -> HttpResponse:
    found, metric = Transfers(chosen), switch(request, "metric", chosen.metrics)
    across = Across(chosen, metric.value)
    context |= {
        "overview": found,
        "metric": metric,
        "noun": findings.metric_noun(chosen, metric.value),
        "busy": found.runs.filter(status__in=ACTIVE).exists(),
        "across": across,
        "standings": across.top(PAGE_SIZE),
    }
    if methods := found.methods(MAX_METHODS):
        method = switch(request, "method", {key: run.label for key, run in methods.items()})
        run = methods[method.value]
        context |= {"method": method, "external": run.external, "rows": found.rows(run)}
    tables = {"transfer": lambda: export.transfer_table(found)}
    return render_page(request, "leaderboards/transfer.html", context, tables)
