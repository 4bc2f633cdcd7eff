"""Whole runs on Bonn and on a synthetic dataset ten times its size: its segments, with noise."""

import shutil
import time
from pathlib import Path

import numpy as np
import psutil

from analysis.papers import papers
from analysis.readers import read
from benchmarks.harness import against, duration, header, row, shared
from benchmarks.portal import new_portal
from tests.live import Portal

TIMES, TURNS = 10, 3


def write(path: Path, times: int) -> float:
    """Each copy is shifted in time, so that it is no sibling. Returns the sampling rate."""
    bonn, random = read(shared("data/bonn.zip")).dataset, np.random.default_rng(0)
    shifts = np.arange(times) * (bonn.samples // times)
    signals = np.concatenate([np.roll(bonn.signals, shift, axis=1) for shift in shifts])
    signals += random.integers(-1, 2, signals.shape)
    np.savez(path, signals=signals, labels=np.tile(bonn.labels, times))
    return bonn.sampling_rate


def extract(portal: Portal, dataset: int, method: str) -> tuple[float, float]:
    """The seconds that a run spent on features, and the most megabytes that any process held."""
    shutil.rmtree(portal.home / "files/features", ignore_errors=True)
    pk, peak = portal.submit(dataset, method, protocol="holdout"), 0
    while (run := portal.get(f"/runs/{pk}"))["status"] in ("queued", "running"):
        peak = max(peak, *map(_resident, portal.descendants()))
        time.sleep(0.1)
    assert run["status"] == "succeeded", run["error"]
    return run["timings"]["features"], peak / 1e6


def _resident(process: psutil.Process) -> int:
    try:
        return process.memory_info().rss
    except psutil.NoSuchProcess:
        return 0


def main() -> None:
    header("Method", "Features of 500", "Of 5,000", "Ratio", "Worker's peak", "Budget")
    with new_portal() as portal:
        portal.start("--no-demo", "--workers", "1")
        datasets = []
        for times in (1, TIMES):
            rate = write(path := portal.folder / f"{times}.npz", times)
            datasets.append(portal.upload(path, f"Synthetic {times}", sampling_rate=rate)["id"])
        for slug in (paper.presets[0].slug for paper in papers().values()):
            extract(portal, datasets[0], slug)  # Loads the kernels.
            turns = [[extract(portal, each, slug) for each in datasets] for _ in range(TURNS)]
            (small, large), peak = np.median(turns, axis=0)[:, 0], np.max(turns, axis=(0, 1))[1]
            budget = against("11×, 2 GB", large <= 11 * small and peak < 2000)
            times = (duration(small), duration(large), f"{large / small:.1f}×")
            row(f"`{slug}`", *times, f"{peak:.0f} MB", budget)
