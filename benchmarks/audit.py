"""Importing and auditing synthetic segments, beside the first release."""

import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from analysis.arrays import Array
from analysis.readers import read
from benchmarks.harness import _peak, against, agree, header, row, shared
from benchmarks.release import RELEASE, current, released

EEG_SEGMENTS, OTHER_SEGMENTS = 50_000, 8_000
SAMPLES, RATE = 4097, 173.61
AIM = 4
HERTZ = (4, 8, 13, 30)


@dataclass(frozen=True)
class Audited:
    import_seconds: float
    audit_seconds: float
    peak_megabytes: float
    digest: str
    audit: dict[str, Any]
    summary: dict[str, Any]


def like_bonn(bonn: Array, segments: int) -> Array:
    """Noise with the spectra of Bonn's segments, each smoothed and stretched by up to a quarter.

    One segment in 100 repeats another. Half are mixed with the one before, at an |r| on
    either side of the threshold, so that about as many have a sibling as in Bonn.
    """
    rng = np.random.default_rng(0)
    amplitudes = np.sqrt(gaussian_filter1d(power(bonn), 6) / 2)
    bins = np.arange(amplitudes.shape[1])

    def noise(amplitude: Array) -> Array:
        return fft.irfft(amplitude * rng.standard_normal(2 * len(bins)).view(complex), SAMPLES)

    signals = np.empty((segments, SAMPLES), np.int16)
    for i, draw in enumerate(rng.random(segments)):
        if i == 0 or draw > 0.5:
            stretched = bins * 1.25 ** rng.uniform(-1, 1)
            amplitude = np.interp(stretched, bins, rng.choice(amplitudes))
            signals[i] = noise(amplitude).round()
        elif draw < 0.01:
            signals[i] = signals[i - 1]
        else:
            r = rng.uniform(0.3, 0.95) * rng.choice([-1, 1])
            signals[i] = (r * signals[i - 1] + np.sqrt(1 - r**2) * noise(amplitude)).round()
    return signals


def white(segments: int) -> Array:
    """No frequency has more power than another, so no bound helps."""
    return np.random.default_rng(0).integers(-500, 500, (segments, SAMPLES), np.int16)


def all_siblings(segments: int) -> Array:
    """Each holds the same noise beside its own, so every pair is above the threshold."""
    return white(segments) + np.random.default_rng(1).integers(-900, 900, SAMPLES, np.int16)


def power(signals: Array) -> Array:
    return np.abs(fft.rfft(signals - signals.mean(axis=1, keepdims=True))) ** 2


def shares_below(signals: Array) -> list[str]:
    below = power(signals).cumsum(axis=1)
    shares = below[:, [round(hertz * SAMPLES / RATE) for hertz in HERTZ]] / below[:, -1:]
    percentiles = np.percentile(shares, [50, 5, 95], axis=0).T
    return [f"{median:.0%} ({low:.0%} to {high:.0%})" for median, low, high in percentiles]


def import_and_audit(path: Path) -> Audited:
    started = time.process_time()
    data = read(path, RATE).dataset
    imported = time.process_time()
    audit = data.with_audit().audit
    seconds = (imported - started, time.process_time() - imported)
    return Audited(*seconds, _peak(), data.digest, vars(audit), audit.summary(data.labels))


def compare(signals: Array) -> tuple[Audited, Audited]:
    """The release's, and ours."""
    with tempfile.TemporaryDirectory() as folder, released() as theirs, current() as ours:
        path = Path(folder, "segments.npz")
        np.savez(path, signals=signals, labels=np.resize(["rest", "ictal"], len(signals)))
        before, after = (side(import_and_audit, path) for side in (theirs, ours))
    agree((before.digest, before.summary) == (after.digest, after.summary), "the findings")
    for name in ("groups", "original"):
        agree(np.array_equal(before.audit[name], after.audit[name]), f"the audit's {name}")
    # Of two siblings that are equally close in single precision, either may be named.
    closest = [np.abs(each.audit["correlation"]) for each in (before, after)]
    agree(np.allclose(closest[0], closest[1], rtol=0, atol=1e-5), "the siblings' correlations")
    return before, after


def report(name: str, signals: Array, aim: int | None = None) -> None:
    before, after = compare(signals)
    cells = []
    for old, new in (
        (before.audit_seconds, after.audit_seconds),
        (before.import_seconds + before.audit_seconds, after.import_seconds + after.audit_seconds),
    ):
        ratio = f"{old / new:.1f}×"
        cells += [f"{new:.1f} s ({old:.1f})", against(ratio, aim is None or old >= aim * new)]
    memory = f"{after.peak_megabytes:.0f} MB ({before.peak_megabytes:.0f})"
    found = [f"{after.summary[key]:,}" for key in ("threshold", "with_sibling", "groups")]
    row(f"{len(signals):,} {name}", *found, *cells, memory)


def main() -> None:
    bonn = read(shared("data/bonn.zip")).dataset.signals
    signals = like_bonn(bonn, EEG_SEGMENTS)
    header("Power: median (5th to 95th percentile)", *(f"Below {hertz} Hz" for hertz in HERTZ))
    row("Bonn", *shares_below(bonn))
    row("Synthetic", *shares_below(signals[:2000]))

    print(f"\nCPU time on one thread, with release {RELEASE}'s figures in brackets.")
    found = ("Threshold", "With a sibling", "Groups")
    header("Segments", *found, "Audit", "Faster", "With the import", "Faster", "Peak memory")
    report("like Bonn's", signals, AIM)
    report("of white noise", white(OTHER_SEGMENTS))
    report("that are all siblings", all_siblings(OTHER_SEGMENTS))
