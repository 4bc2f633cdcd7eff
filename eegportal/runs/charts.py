"""A run's results as figures."""

from typing import Any

import numpy as np
from django.http import HttpRequest

from analysis.arrays import Floats
from analysis.detection.report import LOWER_IS_BETTER
from analysis.evaluation.metrics import roc_points
from analysis.readers.folders import bonn
from eegportal.runs.models import Run
from eegportal.ui import charts, glossary
from eegportal.ui.choices import Switch, switch
from eegportal.ui.templatetags.ui import COEFFICIENTS

CORNER = 0.2


def score_format(metric: str) -> str:
    return ".3~f" if metric in (*COEFFICIENTS, *LOWER_IS_BETTER) else ".1~%"


def score_axis(metric: str, **options: Any) -> dict[str, Any]:
    return charts.axis(glossary.label(metric), tickformat=score_format(metric), **options)


def zoom_switch(request: HttpRequest) -> Switch:
    return switch(request, "roc", {"full": "Full", "corner": "Corner"})


def roc_trace(name: str, fpr: Floats, tpr: Floats, line: dict[str, str]) -> dict[str, Any]:
    return {
        "name": charts.text(name),
        "x": fpr.round(5).tolist(),
        "y": tpr.round(5).tolist(),
        "mode": "lines",
        "line": line | {"width": 2},
        "hovertemplate": f"{charts.text(name)}<br>"
        "%{y:.1%} found at %{x:.1%} false positives<extra></extra>",
    }


def roc_figure(traces: list[dict[str, Any]], zoom: str, height: int = 340) -> charts.Figure:
    chance = {
        "type": "line",
        "layer": "below",
        **{"x0": 0, "y0": 0, "x1": 1, "y1": 1},
        "line": {"color": charts.token("edge"), "width": 1, "dash": "dot"},
    }
    span = CORNER if zoom == "corner" else 1
    pad = span / 60
    return charts.figure(
        traces,
        height,
        showlegend=True,
        shapes=[chance],
        xaxis=charts.axis("False-positive rate", range=[-pad, span + pad], tickformat=".1~%"),
        yaxis=charts.axis("Sensitivity", range=[1 - span - pad, 1 + pad], tickformat=".1~%"),
    )


def roc(run: Run, zoom: str) -> charts.Figure:
    """The positive class's curve, or of several classes each one's against the rest."""
    classes = run.report["per_class"]
    traces = [
        roc_trace(
            f"{run.class_labels[i]} · AUC {classes[i]['auc']:.3f}",
            *roc_points(run.predictions, i),
            charts.series_line(i),
        )
        for i in ([1] if len(classes) == 2 else range(len(classes)))
        if classes[i]["auc"] is not None
    ]
    return roc_figure(traces, zoom)


def confusion(
    matrix: list[list[int]], classes: list[str], percent: bool, link: str = ""
) -> charts.Figure:
    """Shaded by the share of the true class, so that a small class's errors show.

    With ``link``, the address of the run's ``review:cell``, each cell leads to its segments.
    """
    counts = np.array(matrix)
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    labels = [charts.text(name) for name in classes]
    cells = np.char.mod("%.1f%%", 100 * shares) if percent else counts.astype(str)
    trace = {
        "type": "heatmap",
        "x": labels,
        "y": labels,
        "z": shares.tolist(),
        "zmin": 0,
        "zmax": 1,
        "customdata": matrix,
        "text": cells.tolist(),
        "texttemplate": "%{text}",
        "textfont": {"size": 14 if len(classes) <= 5 else 10, "color": charts.token("text")},
        "colorscale": [
            [0, charts.token("sunken")],
            [0.02, charts.token("accent-soft")],
            [1, charts.token("heat")],
        ],
        "showscale": False,
        "xgap": 3,
        "ygap": 3,
        "hovertemplate": "%{y} taken for %{x}: %{customdata} (%{z:.1%})<extra></extra>",
    }
    # The rows spell out what a letter means, and the columns have no room to do so again.
    letters = [name.partition(": ")[0] for name in classes]
    lettered = len(set(letters)) == len(classes) and all(map(bonn.meaning, letters))
    across = {"tickvals": labels, "ticktext": letters} if lettered else {}
    figure = charts.figure(
        [trace],
        xaxis=charts.category_axis("Predicted class", classes, fixedrange=True) | across,
        yaxis=charts.category_axis("True class", classes, fixedrange=True, autorange="reversed"),
    )
    if link:
        figure["cells"] = [
            {
                "at": [true, predicted],
                "label": f"{classes[true]} taken for {classes[predicted]}: {count:,}",
                "href": f"{link}?true={true}&predicted={predicted}",
            }
            for (true, predicted), count in np.ndenumerate(counts)
            if count
        ]
    return figure
