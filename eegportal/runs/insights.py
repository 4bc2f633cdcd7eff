"""A run's insights, as its report stores them, made ready for its page."""

from typing import Any

from eegportal.ui import charts

Insight = dict[str, Any]

MARKED_POINTS = 25
"""A curve with no more points than this shows each one."""


def keyed(insights: list[Insight]) -> list[Insight]:
    """Each with the ``key`` under which it is exported."""
    return [each | {"key": f"insight-{number}"} for number, each in enumerate(insights, start=1)]


def arranged(insights: list[Insight]) -> dict[str, list[Insight]]:
    """The insights by their kind. Curves get a ``figure``."""
    kinds: dict[str, list[Insight]] = {}
    for each in keyed(insights):
        drawn = {"figure": curves_figure(each)} if each["kind"] == "curves" else {}
        kinds.setdefault(each["kind"], []).append(each | drawn)
    return kinds


def curves_figure(insight: Insight) -> charts.Figure:
    """A colour for each line's name. The first fold is bold, and the others faint behind it."""
    folds = insight["curves"]
    names = list(dict.fromkeys(name for fold in folds for name, _ in fold["lines"]))
    traces = [
        {
            "name": charts.text(name),
            "legendgroup": str(names.index(name)),
            "showlegend": number == 0,
            "x": fold["x"],
            "y": y,
            "mode": "lines+markers" if number == 0 and len(y) <= MARKED_POINTS else "lines",
            "line": charts.series_line(names.index(name)) | {"width": 1 if number else 2},
            "opacity": 0.3 if number else 1,
            "hovertemplate": f"{charts.text(name)}<br>%{{y:.4~g}} at %{{x}}<extra></extra>",
        }
        for number, fold in reversed(list(enumerate(folds)))
        for name, y in fold["lines"]
    ]
    return charts.figure(
        traces,
        height=280,
        showlegend=len(names) > 1,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        xaxis=charts.axis(insight["x_title"]),
        yaxis=charts.axis(insight["y_title"]),
    )
