"""A sweep's scores on one task, against a parameter or by method."""

import math
import textwrap
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from analysis.methods.method import described, typed
from eegportal.runs.charts import score_axis
from eegportal.sweeps.results import Result
from eegportal.ui import charts
from eegportal.ui.templatetags.ui import score

MAX_LINES = 8
MAX_TICKS = 10
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "cross", "x", "star")


@dataclass(frozen=True)
class Chart:
    figure: charts.Figure
    left_out: int = 0
    """How many lines, those with the lowest peaks, are not drawn."""


def against_parameter(rows: list[Result], metric: str, key: str, values: list[Any]) -> Chart:
    """A line for each method and each setting of the other parameters. Nothing is averaged."""
    lines: dict[tuple[str, str], list[Result]] = {}
    for row in rows:
        others = {name: value for name, value in row.setting.items() if name != key}
        lines.setdefault((row.method, described(others)), []).append(row)
    scored = {
        line: found
        for line, each in lines.items()
        if (found := [row for row in each if row.score(metric) is not None])
    }
    peaks = sorted(scored, key=lambda line: -max(row.merit(metric) for row in scored[line]))
    drawn = [line for line in scored if line in peaks[:MAX_LINES]]

    places, scale = _places(values)
    ordered = sorted(places.values())
    span = ordered[-1] - ordered[0] or 1
    gap = min((b - a for a, b in pairwise(ordered)), default=1)
    nudge = min(gap / 2 / max(len(drawn), 1), span / 90)  # So that intervals lie side by side.
    several_methods = len({method for method, _ in lines}) > 1

    traces = []
    for i, line in enumerate(drawn):
        points, shift = scored[line], nudge * (i - (len(drawn) - 1) / 2)
        first, look = points[0], charts.series_line(i)
        name = " · ".join(filter(None, [first.method_name * several_methods, line[1]]))
        if key in first.setting:
            points = sorted(points, key=lambda row: places[typed(row.setting[key])])
            x = [places[typed(row.setting[key])] + shift for row in points]
            mode = "markers" if scale == "names" else "lines+markers"
        else:
            points, x = [first, first], [ordered[0] + shift, ordered[0] + span + shift]
            name, look, mode = f"{name} (no {key})", look | {"dash": "dot"}, "lines"
        traces.append(
            _points(points, metric, "y", look["color"])
            | {"x": x, "mode": mode, "name": _wrapped(name), "line": look | {"width": 2}}
            | {"marker": {"color": look["color"], "size": 8, "symbol": SYMBOLS[i]}}
        )

    ticks = sorted(places, key=places.__getitem__)
    if scale != "names":
        ticks = ticks[:: math.ceil(len(ticks) / MAX_TICKS)]
    figure = charts.figure(
        traces,
        height=360 + 16 * len(traces),
        xaxis=charts.axis(
            f"{key} (log scale)" if scale == "log" else key,
            tickvals=[places[each] for each in ticks],
            ticktext=[charts.text(each) for each in ticks],
            showgrid=False,
        ),
        yaxis=score_axis(metric),
        showlegend=len(lines) > 1,
        legend={"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"}
        | {"font": {"color": charts.token("text")}},
    )
    return Chart(figure, len(scored) - len(drawn))


def by_method(rows: list[Result], metric: str) -> Chart:
    """For a sweep with no grid. The best is at the top."""
    rows = [row for row in rows if row.score(metric) is not None]
    rows.sort(key=lambda row: row.merit(metric))
    trace = _points(rows, metric, "x", charts.token("edge")) | {
        "y": list(range(len(rows))),
        "mode": "markers",
        "marker": {"size": 9, "color": [charts.paper_colour(row.paper) for row in rows]},
    }
    names = charts.axis(
        tickvals=trace["y"],
        ticktext=[_wrapped(row.method_name, 28) for row in rows],
        range=[-0.5, len(rows) - 0.5],
        showgrid=False,
    )
    height = 90 + 44 * len(rows)
    return Chart(charts.figure([trace], height, xaxis=score_axis(metric), yaxis=names))


def _places(values: list[Any]) -> tuple[dict[str, float], str]:
    """Where each value lies on the axis, and the scale: linear, log or names."""
    if not all(isinstance(each, int | float) and not isinstance(each, bool) for each in values):
        return {typed(each): i for i, each in enumerate(values)}, "names"
    ordered = sorted(values)
    low, middle, high = ordered[0], ordered[(len(ordered) - 1) // 2], ordered[-1]
    # Logarithms suit values whose middle is nearer the ends' geometric mean than their mean.
    wide = len(values) > 2 and low > 0 and high >= 10 * low
    if wide and abs(middle - math.sqrt(low * high)) < abs(middle - (low + high) / 2):
        return {typed(each): math.log10(each) for each in values}, "log"
    return {typed(each): each for each in values}, "linear"


def _points(rows: list[Result], metric: str, along: str, colour: str) -> dict[str, Any]:
    scores, above, below, labels = [], [], [], []
    for row in rows:
        value = row.score(metric) or 0
        low, high = row.interval(metric) or (value, value)
        scores.append(value)
        above.append(high - value)
        below.append(value - low)
        figures = f"{score(value, metric)} ({score(low, metric)}–{score(high, metric)})"
        parts = (row.method_name, described(row.setting), figures)
        labels.append("<br>".join(_wrapped(part) for part in parts if part))
    bars = {"array": above, "arrayminus": below, "color": colour, "thickness": 1, "width": 3}
    return {
        "type": "scatter",
        along: scores,
        f"error_{along}": {"type": "data", "symmetric": False} | bars,
        "hovertext": labels,
        "hoverinfo": "text",
    }


def _wrapped(name: str, width: int = 44) -> str:
    lines = textwrap.wrap(name, width, max_lines=3, placeholder="…", break_on_hyphens=False)
    return "<br>".join(map(charts.text, lines))
