"""A board's runs side by side, each in its paper's colour."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from django.urls import reverse

from analysis.arrays import Floats
from analysis.evaluation.metrics import roc_points
from eegportal.leaderboards.overview import Line
from eegportal.leaderboards.ranking import Ranking, Row
from eegportal.runs import charts as run_charts
from eegportal.runs.models import Run
from eegportal.ui import charts
from eegportal.ui.templatetags.ui import duration, paper_label, score

MAX_RUNS = 10


def _height(rows: int) -> int:
    return max(320, 110 + 52 * rows)


def _whiskers(row: Row, metric: str, thickness: float) -> dict[str, Any]:
    found = row.scores[metric]
    return {
        "array": [found.high - found.value],
        "arrayminus": [found.value - found.low],
        "color": charts.paper_colour(row.run.paper),
        "thickness": thickness,
        "width": 0,
    }


def _dot(run: Run, note: str, **marker: Any) -> dict[str, Any]:
    ring = {"color": charts.token("surface"), "width": 2}
    return {
        "mode": "markers",
        "marker": {"color": charts.paper_colour(run.paper), "size": 13, "line": ring} | marker,
        "hovertemplate": f"{charts.text(run.label)}<br>{charts.text(note)}<extra></extra>",
    }


def _named_rows(
    traces: list[dict[str, Any]], runs: list[Run], xaxis: dict[str, Any]
) -> charts.Figure:
    # Above the row and not beside it, where a long name would leave a phone no plot.
    names = [
        {"text": charts.text(run.label), "xref": "paper", "x": 0, "xanchor": "left"}
        | {"y": place, "yshift": 19, "showarrow": False}
        | {"font": {"color": charts.token("text")}, "bgcolor": charts.token("surface")}
        for place, run in enumerate(runs)
    ]
    yaxis = {"visible": False, "fixedrange": True, "range": [len(runs) - 0.55, -0.7]}
    return charts.figure(traces, _height(len(runs)), annotations=names, xaxis=xaxis, yaxis=yaxis)


def scores(ranking: Ranking, rows: list[Row]) -> charts.Figure:
    """Each score with its interval, and as a ring the one on the board's counterpart."""
    metric, other = ranking.metric, ranking.board.counterpart
    traces: list[dict[str, Any]] = []
    for place, row in enumerate(rows):
        found = row.scores[metric]
        value, low, high = (score(each, metric) for each in (found.value, found.low, found.high))
        traces.append(
            _dot(row.run, f"{value} ({low} to {high})")
            | {"x": [found.value], "y": [place], "error_x": _whiskers(row, metric, 2.5)}
        )
        if other and row.counterpart:
            note = f"{score(row.counterpart.value, metric)} under {other.protocol}"
            traces.append(
                _dot(row.run, note, symbol="circle-open", size=9)
                | {"x": [row.counterpart.value], "y": [place]}
            )
    return _named_rows(traces, [row.run for row in rows], run_charts.score_axis(metric, nticks=7))


def cost(rows: list[Row], metric: str) -> charts.Figure:
    """Score against compute time, with one entry in the legend for each paper."""
    traces, seen = [], set()
    for row in rows:
        run, value = row.run, row.scores[metric].value
        traces.append(
            _dot(run, f"{score(value, metric)} in {duration(run.cost)}")
            | {"x": [run.cost], "y": [value], "error_y": _whiskers(row, metric, 1)}
            | {"name": paper_label(run.paper), "legendgroup": paper_label(run.paper)}
            | {"showlegend": run.paper not in seen}
        )
        seen.add(run.paper)
    return charts.figure(
        traces,
        showlegend=True,
        legend={"orientation": "h", "y": 1, "yanchor": "bottom", "tracegroupgap": 0}
        | {"font": {"color": charts.token("text")}},
        xaxis=charts.axis("Compute time in seconds", type="log", dtick="D2", tickformat="~g"),
        yaxis=run_charts.score_axis(metric, nticks=7),
    )


def confusion(run: Run) -> charts.Figure:
    """The run's matrix, small enough to stand in a row of others."""
    link = "" if run.dataset.is_corpus else reverse("review:cell", args=[run.pk])
    figure = run_charts.confusion(run.confusion, run.classes, percent=False, link=link)
    figure["data"][0]["textfont"]["size"] = 11
    figure["layout"] |= {"height": 230, "margin": {"l": 4, "r": 4, "t": 4, "b": 4}}
    return figure


def mean_curve(curves: list[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    """The vertical mean of ROC curves. Steps stay steps, so its area is the mean of theirs."""
    grid = np.unique(np.concatenate([fpr for fpr, _ in curves]))
    bottom = np.mean([np.interp(-grid, -fpr[::-1], tpr[::-1]) for fpr, tpr in curves], axis=0)
    top = np.mean([np.interp(grid, fpr, tpr) for fpr, tpr in curves], axis=0)
    return grid.repeat(2), np.column_stack([bottom, top]).ravel()


@lru_cache(maxsize=256)
def _curve(predictions_file: str) -> tuple[Floats, Floats]:
    # Cached, because a live board asks every second and a predictions file never changes.
    predictions = Run(predictions_file=predictions_file).predictions
    if predictions.scores.shape[1] == 2:
        return roc_points(predictions, 1)
    return mean_curve([roc_points(predictions, i) for i in np.unique(predictions.true)])


def run_lines(runs: Sequence[Run]) -> list[dict[str, str]]:
    """Runs of one colour differ in their dashes."""
    seen: Counter[str] = Counter()
    lines = []
    for run in runs:
        dash = charts.DASHES[seen[run.paper] % len(charts.DASHES)]
        seen[run.paper] += 1
        lines.append({"color": charts.paper_colour(run.paper), "dash": dash})
    return lines


def roc(runs: list[Run], zoom: str) -> charts.Figure:
    traces = [
        run_charts.roc_trace(run.label, *_curve(run.predictions_file), line)
        for run, line in zip(runs, run_lines(runs), strict=True)
    ]
    return legend_below(run_charts.roc_figure(traces, zoom, _height(len(runs))))


def legend_below(figure: charts.Figure) -> charts.Figure:
    """Where long names hide no curve."""
    figure["layout"]["legend"] |= {"orientation": "h", "yref": "container", "y": 0}
    figure["layout"]["legend"] |= {"x": 0, "xanchor": "left", "xref": "container", "maxheight": 0.4}
    return figure


def mean_ranks(lines: list[Line], methods: int) -> charts.Figure:
    """Each method's mean rank, on a line from its best rank to its worst."""
    traces: list[dict[str, Any]] = []
    for place, line in enumerate(lines):
        ranks = [cell.rank for cell in line.cells.values() if cell and cell.rank]
        traces += [
            {"x": [min(ranks), max(ranks)], "y": [place] * 2, "mode": "lines", "hoverinfo": "skip"}
            | {"line": {"color": charts.paper_colour(line.run.paper), "width": 2.5}},
            _dot(line.run, f"Mean rank {line.mean_rank:.2f}")
            | {"x": [line.mean_rank], "y": [place]},
        ]
    axis = charts.axis("Rank", tick0=1, dtick=max(1, methods // 10), range=[0.8, methods + 0.2])
    return _named_rows(traces, [line.run for line in lines], axis)
