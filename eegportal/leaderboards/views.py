from collections.abc import Callable, Sequence
from typing import Any
from urllib.parse import urlencode

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.functional import SimpleLazyObject

from analysis.errors import InputError
from analysis.evaluation.significance import ALPHA
from analysis.papers import papers
from eegportal.datasets.models import Dataset
from eegportal.jobs.models import ACTIVE
from eegportal.leaderboards import charts, corpus_charts, export, findings, forms, subjects
from eegportal.leaderboards.boards import Leaderboard, direction
from eegportal.leaderboards.deletions import again_after_deletion
from eegportal.leaderboards.folding import folding
from eegportal.leaderboards.ranking import Ranking, Row
from eegportal.leaderboards.verdict import Verdict
from eegportal.runs.charts import zoom_switch
from eegportal.runs.models import Report, Run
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
        for part, value in chosen.address.items():
            query[part] = str(value)
        request.GET = query  # type: ignore[assignment]
        context = {
            "board": chosen,
            "protocol": chosen.rules,
            "board_query": urlencode(chosen.address),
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
    ranking = Ranking(chosen, selection.metric(chosen))
    waiting = [pk for pk, digest in digests.items() if digest not in ranking.standings.by_digest]
    pending = Run.objects.for_lists().filter(pk__in=waiting[:MAX_PENDING]).order_by("-status", "id")
    entries = selection.of(ranking)
    folded, unfolded = folding(chosen, ranking.standings), forms.unfolded(request)
    page = Paginator(folded.shown(entries, unfolded), PAGE_SIZE).get_page(request.GET.get("page"))
    best_of = {each.pk: folded.best_of[each.pk] for each in page if each.pk in folded.best_of}
    # Their links hold the whole query.
    marks = [(pk, each.sweep, len(each.runs), context["url"]) for pk, each in best_of.items()]
    rows = SimpleLazyObject(lambda: ranking.rows(list(page)))
    zoom, corpus = zoom_switch(request), chosen.dataset.is_corpus
    draw = _corpus_figures if corpus else _figures
    filtered = bool(selection.paper or selection.author or selection.tag)
    context |= {
        "ranking": ranking,
        "metric": ranking.metric,
        "metrics": chosen.metrics,
        "order": "descending" if direction(ranking.metric) > 0 else "ascending",
        "corpus": corpus,
        "warnings": findings.warnings(ranking),
        "noun": findings.metric_noun(chosen, ranking.metric),
        "gap": findings.gap(ranking),
        "sort": selection.sort or ranking.metric,
        "selection_menus": forms.selection_menus(request, ranking, selection),
        "filtered": filtered,
        "page": page,
        # Rows and figures are fetched only if no rendering with this fingerprint is in the cache.
        "fingerprint": f"{ranking.fingerprint(list(page))}{marks}",
        "best_of": folded.best_of,
        "unfolded": unfolded,
        "matching": len(entries),
        "rows": rows,
        "figures": SimpleLazyObject(lambda: draw(ranking, [*rows], zoom.value)),
        "zoom": zoom,
        "pending": [] if filtered else pending,
        "busy": bool(waiting),
        "more_pending": 0 if filtered else max(0, len(waiting) - MAX_PENDING),
        "uploads": ranking.standings.uploads,
        "deleted": ranking.standings.deleted.total(),
        "deletions": ranking.standings.deletions,
        "alpha": ALPHA,
    }
    if ranking.standings.ranks:
        context |= _findings(ranking)
    if not ranking.entries:
        headliners = [paper.presets[0].slug for paper in papers().values()]
        query = {part: value for part, value in chosen.address.items() if part != "task"}
        context["papers_query"] = urlencode(query | {"method": headliners}, doseq=True)
    tables = {
        "board": lambda: export.board_table(ranking, entries),
        "deleted": lambda: export.deleted_table(chosen, chosen.deleted()),
    }
    if corpus:
        tables["subjects"] = lambda: export.subjects_table(ranking, entries)
    return render_page(request, "leaderboards/board.html", context, tables)


def _findings(ranking: Ranking) -> Context:
    leader = ranking.top[0]
    of_segments = not ranking.board.dataset.is_corpus
    return {
        "leader": leader,
        "verdict": Verdict(ranking),
        "mistake": (findings.commonest_mistake if of_segments else findings.misses)(leader.run),
        "beats_baseline": findings.clears_baseline(ranking),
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


def _corpus_figures(ranking: Ranking, rows: list[Row], zoom: str) -> Context:
    runs = [row.run for row in rows[: charts.MAX_RUNS]]
    reports = dict(Report.objects.filter(run__in=runs).values_list("pk", "content"))
    return {
        "charted": len(runs),
        "runs": runs,
        "trade_off": corpus_charts.trade_off(runs, reports, ranking.baseline),
        "roc": corpus_charts.roc(runs, reports, zoom),
        "subjects": list(subjects.grid(runs, ranking.metric).items()),
        "matrices": [(run, charts.confusion(run)) for run in runs if run.confusion],
    }
