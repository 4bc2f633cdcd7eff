"""Figures for comparing runs and for looking at segments and features."""

from typing import Any

import numpy as np
from django.utils.text import Truncator
from scipy.signal import welch
from sklearn.metrics import average_precision_score, precision_recall_curve

from analysis.arrays import Floats, Ints
from analysis.evaluation.metrics import roc_points
from eegportal.datasets import charts as dataset_charts
from eegportal.datasets.models import Dataset
from eegportal.review.comparison import Comparison, label
from eegportal.review.distributions import Distribution
from eegportal.review.segments import Signal
from eegportal.runs import charts as run_charts
from eegportal.runs.models import Run
from eegportal.ui import charts

MAX_CURVE_POINTS = 2000
MAX_DOTS = 300
WELCH_SECONDS = 2


def _spread(count: int, most: int) -> Ints:
    """At most ``most`` positions, evenly from the first to the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def _jitter(count: int) -> Floats:
    """Even offsets within ±0.25, the same at every request."""
    return ((np.arange(count) * 0.618034 + 0.5) % 1 / 2 - 0.25).round(3)


def _curve(run: Run, index: int, area: str, x: Floats, y: Floats) -> dict[str, Any]:
    shown, name = _spread(len(x), MAX_CURVE_POINTS), Truncator(label(run)).chars(34)
    return run_charts.roc_trace(f"{name} · {area}", x[shown], y[shown], charts.series_line(index))


def _legend_below(figure: charts.Figure) -> charts.Figure:
    layout = figure["layout"]
    layout["height"] += 20 * len(figure["data"])
    layout["showlegend"] = True
    layout["legend"] |= {"x": 0, "xanchor": "left", "y": 0, "yref": "container"}
    return figure


def roc(comparison: Comparison, positive: int, zoom: str) -> charts.Figure:
    traces = [
        _curve(
            run,
            comparison.series[run.pk],
            f"AUC {area:.3f}",
            *roc_points(run.predictions, positive),
        )
        for run in comparison.runs
        if (area := run.report["per_class"][positive]["auc"]) is not None
    ]
    return _legend_below(run_charts.roc_figure(traces, zoom))


def precision_recall(comparison: Comparison, positive: int, zoom: str) -> charts.Figure:
    traces = []
    for run in comparison.runs:
        member, scores = run.predictions.true == positive, run.predictions.scores[:, positive]
        if not member.any():
            continue
        precision, recall, _ = precision_recall_curve(member, scores, drop_intermediate=True)
        area = average_precision_score(member, scores)
        trace = _curve(run, comparison.series[run.pk], f"AP {area:.3f}", recall, precision)
        trace["line"]["shape"] = "hv"  # Precision cannot be interpolated along a straight line.
        trace["hovertemplate"] = (
            f"{trace['name']}<br>%{{x:.1%}} found with %{{y:.1%}} precision<extra></extra>"
        )
        traces.append(trace)
    span = run_charts.CORNER if zoom == "corner" else 1
    look = {"range": [1 - span - span / 60, 1 + span / 60], "tickformat": ".1~%"}
    axes = {"xaxis": charts.axis("Recall", **look), "yaxis": charts.axis("Precision", **look)}
    return _legend_below(charts.figure(traces, 340, **axes))


def _rows_axis(labels: list[str]) -> dict[str, Any]:
    """Rows at 0, 1, …, from the top, so that dots can be scattered about them."""
    return charts.axis(
        tickvals=list(range(len(labels))),
        ticktext=[charts.text(Truncator(each).chars(24)) for each in labels],
        range=[len(labels) - 0.5, -0.5],
        showgrid=False,
        fixedrange=True,
    )


def fold_differences(comparison: Comparison) -> charts.Figure:
    """A dot a fold, and a bar at the difference over all folds."""
    number = run_charts.score_format(comparison.metric)
    traces = []
    for row, pair in enumerate(comparison.pairs):
        colour = charts.series_line(comparison.series[pair.run.pk])["color"]
        folds = comparison.units(pair.run)
        dots = {
            "x": pair.folds,
            "y": (row + _jitter(len(folds))).tolist(),
            "text": [
                charts.text(each["name"])
                if comparison.on_corpus
                else f"Repeat {each['repeat']}, fold {each['fold']}"
                for each in folds
            ],
            "marker": {"color": colour, "size": 8, "opacity": 0.75},
        }
        bar = {
            "x": [pair.difference],
            "y": [row],
            "text": [f"All {comparison.unit}s"],
            "marker": {"symbol": "line-ns", "size": 20}
            | {"line": {"color": charts.token("text"), "width": 2}},
        }
        hover = f"%{{text}}: %{{x:{number}}}<extra></extra>"
        traces += [each | {"mode": "markers", "hovertemplate": hover} for each in (dots, bar)]
    return charts.figure(
        traces,
        90 + 46 * len(comparison.pairs),
        xaxis=charts.axis(
            f"{comparison.metrics[comparison.metric]} minus that of #{comparison.reference.pk}",
            tickformat=number,
            rangemode="tozero",
            zeroline=True,
            zerolinecolor=charts.token("edge"),
        ),
        yaxis=_rows_axis([label(pair.run) for pair in comparison.pairs]),
    )


def waveform(signal: Signal, sampling_rate: float, class_index: int) -> charts.Figure:
    figure = dataset_charts.signal(signal.samples, sampling_rate, class_index)
    trace = figure["data"][0]
    trace["x"] = np.round(np.add(trace["x"], signal.start / sampling_rate), 6).tolist()
    return figure


def spectrum(signal: Signal, sampling_rate: float, class_index: int) -> charts.Figure:
    """Welch's power spectral density, in decibels."""
    length = int(np.clip(WELCH_SECONDS * sampling_rate, 64, 4096))
    frequencies, density = welch(
        signal.samples.astype(float), sampling_rate, nperseg=min(length, len(signal.samples))
    )
    drawn = (density > 0) & np.isfinite(density)
    trace = {
        "x": frequencies[drawn].round(4).tolist(),
        "y": (10 * np.log10(density[drawn])).round(2).tolist(),
        "mode": "lines",
        "line": {"color": charts.series_line(class_index)["color"], "width": 1.5},
        "hovertemplate": "%{y:.1f} dB at %{x:.1f} Hz<extra></extra>",
    }
    return charts.figure(
        [trace],
        height=140,
        margin={"l": 52, "r": 12, "t": 4, "b": 24},
        xaxis=charts.axis(ticksuffix=" Hz", showgrid=False, nticks=5),
        yaxis=charts.axis(ticksuffix=" dB", nticks=4, fixedrange=True),
    )


def distribution(shown: Distribution, dataset: Dataset, log: bool) -> charts.Figure:
    """A box from all of a class's values, under dots that are taken evenly by rank."""
    traces: list[dict[str, Any]] = []
    parts = {"lowerfence": "minimum", "upperfence": "maximum"}
    for row, each in enumerate(shown.classes):
        colour = charts.series_line(row)["color"]
        dots = np.argsort(each.values)[_spread(len(each.values), MAX_DOTS)]
        box = {
            part: [each.statistics[parts.get(part, part)]]
            for part in (*parts, "q1", "median", "q3")
        }
        traces += [
            box
            | {"type": "box", "orientation": "h", "y": [row], "width": 0.66, "hoverinfo": "skip"}
            | {"line": {"color": colour, "width": 1.5}, "fillcolor": charts.token("sunken")},
            {
                "x": each.values[np.sort(dots)].tolist(),
                "y": (row + _jitter(len(dots))).tolist(),
                "text": [charts.text(name) for name in each.segments[np.sort(dots)]],
                "mode": "markers",
                "marker": {"color": colour, "size": 5, "opacity": 0.6},
                "hovertemplate": "%{text}: %{x:.4~g}<extra></extra>",
            },
        ]
    return charts.figure(
        traces,
        80 + 64 * len(shown.classes),
        xaxis=charts.axis(shown.feature, type="log" if log else "linear", exponentformat="power"),
        yaxis=_rows_axis([dataset.class_label(each.label) for each in shown.classes]),
    )
