"""A corpus's detectors side by side, drawn from their reports."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from eegportal.leaderboards.charts import legend_below, run_lines
from eegportal.runs import charts as run_charts
from eegportal.runs.models import Run
from eegportal.ui import charts
from eegportal.ui.templatetags.ui import score

HEIGHT = 440
ALARM_TICKS = (0, 1, 3, 10, 30, 100, 300, 1000, 3000)
ALARMS, SENSITIVITY = "false_alarms_per_day", "event_sensitivity"

Reports = Mapping[int, Mapping[str, Any]]


def _points(name: str, alarms: Sequence[float], found: Sequence[float | None]) -> dict[str, Any]:
    """On an axis of log(1 + x), which has a place for no false alarm at all."""
    return {
        "name": charts.text(name),
        "legendgroup": charts.text(name),
        "x": np.log1p(np.array(alarms, float)).round(4).tolist(),
        "y": list(found),
        "text": [score(each, ALARMS) for each in alarms],
        "hovertemplate": f"{charts.text(name)}<br>"
        "%{y:.1%} found at %{text} false alarms a day<extra></extra>",
    }


def trade_off(
    runs: Sequence[Run], reports: Reports, baseline: Mapping[str, float | None]
) -> charts.Figure:
    """A line through all thresholds, and a dot where the run's own thresholds put it."""
    lines, dots = [], []
    ring = {"color": charts.token("surface"), "width": 2}
    for run, line in zip(runs, run_lines(runs), strict=True):
        group = {"legendgroup": str(run.pk)}
        if curve := reports[run.pk].get("curve"):
            trace = _points(run.label, curve[ALARMS], curve[SENSITIVITY])
            lines.append(trace | group | {"mode": "lines", "line": line | {"width": 1.5}})
        dots.append(
            _points(run.label, [getattr(run, ALARMS)], [run.event_sensitivity])
            | group
            | {"mode": "markers", "showlegend": not curve}
            | {"marker": {"color": line["color"], "size": 13, "line": ring}}
        )
    always = _points("Always-on detector", [baseline[ALARMS] or 0], [baseline[SENSITIVITY]])
    marker = {"color": charts.token("text"), "size": 11, "symbol": "x", "line": ring | {"width": 1}}
    ticks = {"tickvals": np.log1p(ALARM_TICKS).tolist(), "ticktext": list(map(str, ALARM_TICKS))}
    figure = charts.figure(
        [*lines, *dots, always | {"mode": "markers", "marker": marker}],
        HEIGHT,
        showlegend=True,
        xaxis=charts.axis("False alarms a day", autorangeoptions={"include": -0.2}, **ticks),
        yaxis=charts.axis("Seizures found", range=[-0.04, 1.04], tickformat=".0%"),
    )
    return legend_below(figure)


def roc(runs: Sequence[Run], reports: Reports, zoom: str) -> charts.Figure | None:
    traces = [
        run_charts.roc_trace(
            run.label,
            np.array(curve["false_positive_rate"]),
            np.array(curve["true_positive_rate"]),
            line,
        )
        for run, line in zip(runs, run_lines(runs), strict=True)
        if (curve := reports[run.pk].get("roc"))
    ]
    return legend_below(run_charts.roc_figure(traces, zoom, HEIGHT)) if traces else None
