"""Signals as figures."""

from collections.abc import Sequence

import numpy as np

from analysis.arrays import Array, Ints
from analysis.data.dataset import Dataset
from eegportal.ui import charts

MAX_POINTS = 4200
OVERLAID_SAMPLES = 600


def visible_samples(samples: Array) -> Ints:
    """The positions to draw. Of a long signal, each stretch's extremes, so no spike is lost."""
    if len(samples) <= MAX_POINTS:
        return np.arange(len(samples))
    width = -(-2 * len(samples) // MAX_POINTS)
    stretches = np.pad(samples, (0, -len(samples) % width), "edge").reshape(-1, width)
    starts = np.arange(len(stretches)) * width
    return np.union1d(starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1))


def signal(samples: Array, sampling_rate: float, class_index: int) -> charts.Figure:
    shown = visible_samples(samples)
    return trace(shown.tolist(), samples[shown].tolist(), sampling_rate, class_index)


def trace(
    positions: Sequence[int],
    values: Sequence[float | None],
    sampling_rate: float | None,
    class_index: int,
) -> charts.Figure:
    """Against seconds or, while the rate is unknown, against the samples' positions."""
    where = "%{x:.3f} s" if sampling_rate else "sample %{x}"
    line = {
        "x": (np.array(positions) / (sampling_rate or 1)).round(6).tolist(),
        "y": values,
        "mode": "lines",
        "line": {"color": charts.series_line(class_index)["color"], "width": 1},
        "hovertemplate": f"%{{y:.5~g}} at {where}<extra></extra>",
    }
    return charts.figure(
        [line],
        height=140,
        margin={"l": 52, "r": 12, "t": 4, "b": 24},
        xaxis=charts.axis(ticksuffix=" s" if sampling_rate else "", showgrid=False),
        yaxis=charts.axis(nticks=4, fixedrange=True),
    )


def overlay(data: Dataset, rows: list[int]) -> charts.Figure:
    """Segments in units of their SD. One that mirrors the first is turned over."""
    signals = data.signals[rows].astype(float)
    spreads = signals.std(axis=1, keepdims=True)
    signals = (signals - signals.mean(axis=1, keepdims=True)) / np.where(spreads > 0, spreads, 1)
    traces = []
    for i, (row, samples) in enumerate(zip(rows, signals, strict=True)):
        r, shown = samples @ signals[0] / data.samples, visible_samples(samples)
        note = f" · r = {r:.2f}{', inverted' if r < 0 else ''}" if i and spreads[i] else ""
        traces.append(
            {
                "name": charts.text(f"{data.names[row]}{note}"),
                "x": (shown / data.sampling_rate).round(6).tolist(),
                "y": (samples[shown] * (-1 if r < 0 else 1)).round(3).tolist(),
                "mode": "lines",
                "line": charts.series_line(i) | {"width": 1.2 if i else 2.4},
                "hovertemplate": "%{y:.2f} at %{x:.3f} s",
            }
        )
    start = [0, min(data.samples, OVERLAID_SAMPLES) / data.sampling_rate]
    return charts.figure(
        traces,
        height=260,
        showlegend=True,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        dragmode="pan",
        xaxis=charts.axis(ticksuffix=" s", showgrid=False, range=start),
        yaxis=charts.axis("Standard deviations", fixedrange=True),
    )
