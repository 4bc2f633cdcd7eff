"""The overview's table as a picture."""

import textwrap

from eegportal.leaderboards.overview import SHADES, Line, Overview
from eegportal.ui import charts
from eegportal.ui.templatetags.ui import score


def heat_map(overview: Overview, lines: list[Line]) -> charts.Figure:
    """Rows and columns are numbered, as two methods may share a name."""
    cells, dataset = [list(line.cells.values()) for line in lines], overview.board.dataset
    tasks = [_wrapped(dataset.task_label(task), 16, 5) for task in overview.tasks]
    trace = {
        "type": "heatmap",
        "z": [[cell and len(SHADES) - (cell.shade or 0) for cell in row] for row in cells],
        "zmin": 0,
        "zmax": len(SHADES),
        "text": [
            [score(cell.score.value, overview.metric) if cell else "" for cell in row]
            for row in cells
        ],
        "texttemplate": "%{text}",
        "textfont": {"size": 12, "color": charts.token("text")},
        "colorscale": [[0, charts.token("sunken")], [1, charts.token("heat")]],
        "showscale": False,
        "xgap": 3,
        "ygap": 3,
        "hoverinfo": "skip",
    }
    names = [_wrapped(line.run.label, 28) for line in lines]
    xaxis, yaxis = (
        charts.axis(tickvals=list(range(len(labels))), ticktext=labels, showgrid=False)
        | {"fixedrange": True}
        for labels in (tasks, names)
    )
    title = f"{dataset.name}{' (synthetic)' * dataset.synthetic}, {overview.board.protocol}"
    xaxis |= {"side": "top", "title": charts.axis(title)["title"]}
    height = 140 + 48 * len(lines)
    figure = charts.figure([trace], height, xaxis=xaxis, yaxis=yaxis | {"autorange": "reversed"})
    return figure | {"caption": "A stronger colour is nearer the task's best."}


def _wrapped(name: str, width: int, most: int = 3) -> str:
    lines = textwrap.wrap(name, width, max_lines=most, placeholder="…")
    return "<br>".join(map(charts.text, lines))
