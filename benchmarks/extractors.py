"""The five papers' extractors on Bonn's EEG, beside the first release's with the same parameters.

Times are of the CPU, for batches as large as a corpus gives. They leave out each side's first call,
which compiles kernels and builds bases. A paper's ratio is the geometric mean of its extractors'.
"""

import time
from statistics import geometric_mean, median
from typing import Any

import numpy as np

import analysis
from analysis.arrays import Array, Floats
from analysis.readers import read
from benchmarks.harness import against, agree, duration, header, row, shared
from benchmarks.release import RELEASE, Side, current, released

WINDOW, RATE = 1024, 256.0
WINDOWS, SEGMENTS = 512, 125
REPEATS = 7
AIM = 3
ROUNDING = 1e-7
"""Of a feature's largest value."""

Step = tuple[str, dict[str, Any]]

PAPERS: dict[str, list[Step]] = {
    "Zamir": [(f"llsp{model}", {}) for model in (1, 2, 3, 4)],
    "Liang": [
        ("approximate-entropy", {"m": 1, "r": 0}),
        ("band-power", {}),
        ("autoregressive", {}),
    ],
    "Özer": [("wavelet-statistics", {})],
    "Kabir": [("oat", {})],
    "Arif": [("wavelet-emd", {})],
}
LATER_READINGS: list[Step] = [
    *((f"llsp{model}", {"basis": "power"}) for model in (1, 2, 3, 4)),
    ("wavelet-emd", {"entropy": "ratio", "correlation": "log-distance"}),
]
"""What the presets use, and the release lacks."""


def extract(step: Step, signals: Array, rate: float) -> tuple[Floats, float]:
    """The features, and the seconds for each row. As in a run, the extractor is built anew."""
    started = time.process_time()
    table = analysis.extractor(step[0], rate, **step[1]).transform(signals)
    return table, (time.process_time() - started) / len(signals)


def in_turns(sides: list[Side], step: Step, signals: Array, rate: float) -> list[float]:
    """Each side's median time for a row."""
    first, *others = (side(extract, step, signals, rate)[0] for side in sides)
    for table in others:
        close = np.abs(table - first) <= ROUNDING * np.abs(first).max(axis=0)
        agree(close.all(), f"{step[0]} of {signals.shape[1]} samples")
    turns = [[side(extract, step, signals, rate)[1] for side in sides] for _ in range(REPEATS)]
    return [median(each) for each in zip(*turns, strict=True)]


def compare(theirs: Side, ours: Side, signals: Array, rate: float, aim: int) -> None:
    header("Paper", f"{signals.shape[1]:,} samples", "Ours", RELEASE, "Ratio", "Budget")
    by_paper = {}
    for paper, steps in PAPERS.items():
        ratios = []
        for step in steps:
            before, after = in_turns([theirs, ours], step, signals, rate)
            ratios.append(before / after)
            verdict = f"{ratios[-1]:.1f}×", against("1×", before >= after)
            row(paper, f"`{step[0]}`", duration(after), duration(before), *verdict)
        by_paper[paper] = geometric_mean(ratios)
    each = ", ".join(f"{paper} {ratio:.1f}×" for paper, ratio in by_paper.items())
    mean = geometric_mean(by_paper.values())
    row("Geometric mean", each, "", "", f"{mean:.1f}×", against(f"{aim}×", mean >= aim))


def spread_over(signals: Array, count: int) -> Array:
    return signals[np.linspace(0, len(signals) - 1, count).astype(np.intp)]


def main() -> None:
    bonn = read(shared("data/bonn.zip")).dataset
    whole = bonn.signals[:, : bonn.samples // WINDOW * WINDOW]
    windows = spread_over(whole.reshape(-1, WINDOW), WINDOWS).astype(np.float64)
    with released() as theirs, current() as ours:
        compare(theirs, ours, windows, RATE, AIM)
        compare(theirs, ours, spread_over(bonn.signals, SEGMENTS), bonn.sampling_rate, 1)
        header(f"Later readings, {WINDOW:,} samples", "Parameters", "Ours")
        for name, params in LATER_READINGS:
            [seconds] = in_turns([ours], (name, params), windows, RATE)
            row(f"`{name}`", ", ".join(map("=".join, params.items())), duration(seconds))
