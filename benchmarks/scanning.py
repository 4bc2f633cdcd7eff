"""How fast a day of signal is scanned.

The recording is Bonn's segments end to end, over and over, so only its cost means anything.
"""

import tempfile
import time
from functools import partial
from pathlib import Path, PurePosixPath

import edfio
import numpy as np

from analysis.detection.detector import Detector
from analysis.detection.signal import Signal, stretches_of, write_signal
from analysis.detection.source import Source
from analysis.evaluation.tasks import Task
from analysis.papers.liang.methods import configuration
from analysis.readers import read
from analysis.readers.files.file import File
from benchmarks.harness import against, header, measure, row, shared

RATE = 256


def scan(bonn: Path, path: Path) -> tuple[float, float, float]:
    """The seconds for reading, fitting and scanning."""
    data, started = read(bonn).dataset.with_audit(), time.perf_counter()
    file = File(PurePosixPath(path.name), (), path.stat().st_size, partial(path.open, "rb"))
    source, stored = Source.open(file), path.with_suffix(".f32")
    with stored.open("w+b") as target:
        write_signal(source.recording, source.channel, target)
    reading = time.perf_counter() - started
    signal = Signal(stored, source.channel.rate, stretches_of(source.recording, source.channel))
    method = configuration("rbfsvm", window=512).method
    report = Detector(method, data, Task.parse("ABCD-E", data.classes), "E").scan(signal).report
    return reading, report["fit_seconds"], report["scan_seconds"]


def main() -> None:
    bonn = shared("data/bonn.zip")
    samples = read(bonn).dataset.signals.ravel().astype(float)
    header("Hours", "Reading", "Fitting", "Scanning", "Peak", "Times real time, in all", "Budget")
    for hours in (6, 24):
        with tempfile.TemporaryDirectory() as folder:
            path, length = Path(folder) / "spliced.edf", hours * 3600
            edfio.Edf([edfio.EdfSignal(np.resize(samples, length * RATE), RATE)]).write(path)
            measured = measure(scan, bonn, path)
        times, speed = (f"{each:.1f} s" for each in measured.answer), length / sum(measured.answer)
        peak, budget = f"{measured.peak_megabytes:.0f} MB", against("10,000", speed >= 10_000)
        row(hours, *times, peak, f"{speed:,.0f}", budget)
