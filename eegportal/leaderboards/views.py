from collections.abc import Callable, Sequence
from typing import Any
from urllib.parse import urlencode

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.functional import SimpleLazyObject

from analysis.errors import InputError
from analysis.evaluation import protocols
from analysis.evaluation.metrics import METRICS
from analysis.evaluation.significance import ALPHA
from eegportal.datasets.models import Dataset
from eegportal.jobs.models import ACTIVE
from eegportal.leaderboards import charts, export, findings, forms
from eegportal.leaderboards.boards import Leaderboard
from eegportal.leaderboards.deletions import again_after_deletion
from eegportal.leaderboards.folding import folding
from eegportal.leaderboards.ranking import Ranking, Row
from eegportal.leaderboards.verdict import Verdict
from eegportal.runs.charts import zoom_switch
from eegportal.runs.models import Run
from eegportal.ui.sharing import shared
from eegportal.ui.tables import render_page

MAX_PENDING = 10
PAGE_SIZE = 25

Context = dict[str, Any]


@shared("leaderboards/frame.html")
def board(request: HttpRequest) -> HttpResponse:
    return board_page(request, forms.PARTS, _board)


@again_after_deletion
def board_page(
    request: HttpRequest,
    parts: Sequence[str],
    respond: Callable[[HttpRequest, Leaderboard, Context], HttpResponse],
) -> HttpResponse:
    """Find the board that the query means, or say why there is none."""
    in_use, template = forms.boards_in_use(), "leaderboards/none.html"
    try:
        chosen = forms.BoardForm(request.GET).board(in_use)
        if chosen is None:
            return render(request, template, {"has_data": Dataset.objects.ready().exists()})

        # From here on every link names the board, so that it stays while others overtake it.
        query = request.GET.copy()
        for part, value in forms.address(chosen).items():
            query[part] = str(value)
        request.GET = query  # type: ignore[assignment]
        context = {
            "board": chosen,
            "protocol": protocols.protocol(chosen.protocol),
            "board_query": urlencode(forms.address(chosen)),
            "url": f"{request.path}?{query.urlencode()}",
            "menus": forms.menus(chosen, in_use, parts),
        }
        return respond(request, chosen, context)
    except InputError as error:
        return render(request, template, {"error": error}, status=404)


def _board(request: HttpRequest, chosen: Leaderboard, context: Context) -> HttpResponse:
    selection = forms.selection(request)
    # Read before the ranking, so that a run that finishes in between is not missed.
    active = chosen.runs().filter(status__in=ACTIVE, archived=False).order_by("-status", "id")
    digests = dict(active.values_list("pk", "method_digest"))
    ranking = Ranking(chosen, selection.metric)
    waiting = [pk for pk, digest in digests.items() if digest not in ranking.standings.by_digest]
    pending = Run.objects.for_lists().filter(pk__in=waiting[:MAX_PENDING]).order_by("-status", "id")
    entries = selection.of(ranking)
    folded, unfolded = folding(chosen, ranking.standings), forms.unfolded(request)
    page = Paginator(folded.shown(entries, unfolded), PAGE_SIZE).get_page(request.GET.get("page"))
    best_of = {each.pk: folded.best_of[each.pk] for each in page if each.pk in folded.best_of}
    # Their links hold the whole query.
    marks = [(pk, each.sweep, len(each.runs), context["url"]) for pk, each in best_of.items()]
    rows = SimpleLazyObject(lambda: ranking.rows(list(page)))
    zoom = zoom_switch(request)
    filtered = bool(selection.paper or selection.author or selection.tag)
    context |= {
        "ranking": ranking,
        "metric": ranking.metric,
        "metrics": METRICS,
        "sort": selection.sort,
        "selection_menus": forms.selection_menus(request, ranking, selection),
        "filtered": filtered,
        "page": page,
        # Rows and figures are fetched only if no rendering with this fingerprint is in the cache.
        "fingerprint": f"{ranking.fingerprint(list(page))}{marks}",
        "best_of": folded.best_of,
        "unfolded": unfolded,
        "matching": len(entries),
        "rows": rows,
        "figures": SimpleLazyObject(lambda: _figures(ranking, [*rows], zoom.value)),
        "zoom": zoom,
        "pending": [] if filtered else pending,
        "busy": bool(waiting),
        "more_pending": 0 if filtered else max(0, len(waiting) - MAX_PENDING),
        "uploads": ranking.standings.uploads,
        "deleted": ranking.standings.deleted.total(),
        "deletions": ranking.standings.deletions,
        "alpha": ALPHA,
    }
    if ranking.entries and not chosen.leak:
        context |= _findings(ranking)
    tables = {
        "board": lambda: export.board_table(ranking, entries),
        "deleted": lambda: export.deleted_table(chosen, chosen.deleted()),
    }
    return render_page(request, "leaderboards/board.html", context, tables)


def _findings(ranking: Ranking) -> Context:
    leader = ranking.top[0]
    baseline = ranking.baseline[ranking.metric]
    return {
        "leader": leader,
        "verdict": Verdict(ranking),
        "noun": findings.metric_noun(ranking.metric),
        "mistake": findings.commonest_mistake(leader.run),
        "gap": findings.gap(ranking),
        "beats_baseline": leader.scores[ranking.metric].low > (baseline or 0),
    }


def _figures(ranking: Ranking, rows: list[Row], zoom: str) -> Context:
    first = rows[: charts.MAX_RUNS]
    runs, timed = [row.run for row in first], [row for row in rows if not row.run.external]
    return {
        "charted": len(runs),
        "classes": runs[0].class_labels,
        "lettered": runs[0].class_labels != runs[0].classes,
        "scores": charts.scores(ranking, first),
        "roc": charts.roc(runs, zoom),
        "cost": charts.cost(timed, ranking.metric) if timed else None,
        "untimed": len(rows) - len(timed),
        "matrices": [(run, charts.confusion(run)) for run in runs],
    }
