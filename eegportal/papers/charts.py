"""Published figures against ours, in percent. AUC, kappa and other fractions are times 100."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from django.urls import reverse

from analysis.papers.claims import ACCURACY, MARGIN, Claim, Estimate
from analysis.papers.paper import Paper
from eegportal.papers.claim_tables import anchored
from eegportal.papers.comparisons import Comparison
from eegportal.papers.reproduction import Reproduction
from eegportal.ui import charts
from eegportal.ui.templatetags.ui import task_label

HEIGHT = 480
BAND = 100 * MARGIN
CORNER = 70
STEP_TITLES = ("Published", "Its own<br>protocol", "10-fold", "Grouped<br>10-fold")
LEGEND = {
    "orientation": "h",
    "font": {"color": charts.token("text")},
    **{"x": 0.5, "xanchor": "center", "y": 0, "yanchor": "bottom", "yref": "container"},
}


def _name(paper: Paper) -> str:
    """The first author alone, so that a legend fits on one line."""
    return charts.text(paper.label.split()[0])


def _percent(claim: Claim, value: float) -> float:
    return round(value if claim.measure.unit == "%" else 100 * value, 2)


def _spread(
    points: Sequence[tuple[Claim, Estimate]], colour: str, thickness: float
) -> dict[str, Any]:
    """The heights of some points, with their bars."""
    return {
        "y": [_percent(claim, each.value) for claim, each in points],
        "error_y": {
            "array": [_percent(claim, each.high - each.value) for claim, each in points],
            "arrayminus": [_percent(claim, each.value - each.low) for claim, each in points],
            **{"color": colour, "thickness": thickness, "width": 0},
        },
    }


def _hover(reproduction: Reproduction, each: Comparison) -> str:
    claim, ours = each.claim, each.ours
    spread = f" ({ours.interval} over {ours.seeds} seeds)" if ours.interval else ""
    lines = (
        f"{reproduction}, {claim.table}",
        claim.subject,
        f"{claim.measure.name} on {task_label(claim.task, reproduction.dataset)}",
        f"Published {each.published}, ours {ours.value}{spread}",
        each.verdict,
    )
    return "<br>".join(map(charts.text, lines))


def _claims(reproduction: Reproduction, headline: bool) -> dict[str, Any]:
    paper = reproduction.paper
    colour, page = charts.paper_colour(paper.key), reverse("papers:detail", args=[paper.key])
    shown = [
        (anchor, each, estimate)
        for anchor, each in anchored(reproduction)
        if (anchor == "headline") == headline and each.verdict and (estimate := each.ours.estimate)
    ]
    diamond = {"symbol": "diamond", "size": 14, "line": {"color": charts.token("text"), "width": 1}}
    return {
        "name": _name(paper),
        "legendgroup": paper.key,
        "showlegend": headline,
        "x": [_percent(each.claim, float(each.claim.published)) for _, each, _ in shown],
        **_spread([(c.claim, e) for _, c, e in shown], colour, 2 if headline else 0.5),
        "mode": "markers",
        "opacity": 1 if headline else 0.6,
        "marker": {"color": colour} | (diamond if headline else {"size": 6}),
        "hovertext": [_hover(reproduction, each) for _, each, _ in shown],
        "hoverinfo": "text",
        "hoverlabel": {"align": "left"},
        "customdata": [f"{page}#{anchor}" for anchor, _, _ in shown],
    }


def published_against_ours(found: Sequence[Reproduction], corner: bool) -> charts.Figure | None:
    """A point for each claim with a verdict. None if there is none yet."""
    traces = [_claims(each, headline) for headline in (False, True) for each in found]
    if not (traces := [each for each in traces if each["x"]]):
        return None
    lowest = min(
        min(x, y - below)
        for each in traces
        for x, y, below in zip(each["x"], each["y"], each["error_y"]["arrayminus"], strict=True)
    )
    start = CORNER if corner else min(lowest - BAND, 90)
    look = {"range": [start, 100 + (100 - start) / 25], "ticksuffix": "%", "nticks": 7}
    low, high = -100, 200
    band = {
        "type": "path",
        "path": f"M{low},{low - BAND}L{high},{high - BAND}V{high + BAND}L{low},{low + BAND}Z",
        **{"fillcolor": charts.token("good"), "opacity": 0.13, "line": {"width": 0}},
    }
    diagonal = {"type": "line", "x0": low, "y0": low, "x1": high, "y1": high}
    diagonal["line"] = {"color": charts.token("edge"), "width": 1}
    sides = [
        {"text": text, "x": x, "y": y, "xref": "paper", "yref": "paper", "showarrow": False}
        for text, x, y in (("Ours is higher", 0.03, 0.99), ("Ours is lower", 0.9, 0.01))
    ]
    figure = charts.figure(
        traces,
        HEIGHT,
        showlegend=len(found) > 1,
        legend=LEGEND,
        shapes=[each | {"layer": "below"} for each in (band, diagonal)],
        annotations=sides,
        xaxis=charts.axis("Published", **look),
        yaxis=charts.axis("Ours, by the paper's own protocol", **look),
    )
    caption = (
        "A point is a claim on the Bonn EEG, and a diamond a headline. Bars span 95% of our seeds. "
        f"The band is ±{BAND:g} points. Fractions such as AUC are times 100."
    )
    return figure | {"linked": True, "caption": caption}


def _steps(reproduction: Reproduction, shift: float, alone: bool) -> list[dict[str, Any]]:
    paper, claim = reproduction.paper, reproduction.headline.claim
    colour = charts.paper_colour(paper.key)
    shown = [(i, s, s.estimate) for i, s in enumerate(reproduction.steps) if s.estimate]
    points = {
        "name": _name(paper),
        "legendgroup": paper.key,
        "x": [place + shift for place, _, _ in shown],
        **_spread([(claim, estimate) for _, _, estimate in shown], colour, 1),
        "mode": "markers+text" if alone else "markers",
        "marker": {"color": colour, "size": 9},
        "text": [f" {charts.text(step.value)}" for _, step, _ in shown],
        "textfont": {"color": charts.token("text"), "size": 13},
        "hovertext": [charts.text(f"{paper.label}, {s.title}: {s.value}") for _, s, _ in shown],
        "hoverinfo": "text",
        "customdata": [(step.figure or reproduction.headline.ours).url for _, step, _ in shown],
    }
    rising = [before < after for before, after in pairwise(points["y"])]
    points["textposition"] = ["bottom right" if each else "top right" for each in (*rising, False)]
    stand_in = reproduction.step_preset != claim.preset
    lines = [
        {"x": x, "y": y, "mode": "lines", "legendgroup": paper.key, "showlegend": False}
        | {"line": {"color": colour, "width": 2, "dash": "dot" if stand_in and i == 1 else "solid"}}
        | {"hoverinfo": "skip"}
        for i, (x, y) in enumerate(zip(pairwise(points["x"]), pairwise(points["y"]), strict=True))
        if shown[i + 1][0] == shown[i][0] + 1  # No line crosses a step that is not computed.
    ]
    return [*lines, points]


def _last_values(found: Sequence[Reproduction], room: float) -> list[dict[str, Any]]:
    """Each line's name and last value, moved down where it is within ``room`` of the one above."""
    ends = [
        (_percent(each.headline.claim, last.estimate.value), last.value, each.paper)
        for each in found
        if (last := each.steps[-1]).estimate
    ]
    labels, above = [], float("inf")
    for height, value, paper in sorted(ends, key=lambda end: -end[0]):
        above = min(height, above - room)
        labels.append(
            {"text": f"<b>{charts.text(value)}</b> {_name(paper)}"}
            | {"x": len(STEP_TITLES) - 0.8, "y": above, "xanchor": "left", "showarrow": False}
            | {"font": {"color": charts.paper_colour(paper.key)}}
        )
    return labels


def steps(found: Sequence[Reproduction]) -> charts.Figure | None:
    """Each headline from its published figure to our strictest protocol."""
    if not any(step.estimate for each in found for step in each.steps[1:]):
        return None
    alone, middle = len(found) == 1, (len(found) - 1) / 2
    traces = [t for i, r in enumerate(found) for t in _steps(r, (i - middle) / 22, alone)]
    heights = [y for trace in traces for y in trace["y"]]
    figure = charts.figure(
        traces,
        HEIGHT,
        showlegend=not alone and not all(each.steps[-1].estimate for each in found),
        legend=LEGEND,
        margin={"l": 12, "r": 12 if alone else 92, "t": 8, "b": 8},
        annotations=[] if alone else _last_values(found, (max(heights) - min(heights)) / 21),
        xaxis=charts.axis(
            tickvals=list(range(len(STEP_TITLES))),
            ticktext=STEP_TITLES,
            tickangle=0,
            range=[-0.25, len(STEP_TITLES) - (0.25 if alone else 0.8)],
            showgrid=False,
            fixedrange=True,
        ),
        yaxis=charts.axis("Accuracy", ticksuffix="%", fixedrange=True),
    )
    caption = "" if alone else "Each paper has its own task. "
    caption += "Bars span 95% of our seeds, or one run's 95% interval."
    for each in found:
        if (measure := each.headline.claim.measure.name) != ACCURACY.name:
            caption += f" {each}: {measure.lower()}."
    if any(each.step_preset != each.headline.claim.preset for each in found):
        caption += " Dotted: a variant that needs no test labels takes over."
    return figure | {"linked": True, "caption": caption}
