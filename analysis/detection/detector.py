"""A method fitted to a whole dataset, and slid over a channel in bounded memory."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.arrays import Floats
from analysis.components.extractor import split_windows
from analysis.components.fitting import class_scores
from analysis.data.dataset import Dataset
from analysis.detection.signal import Signal, Stretches
from analysis.errors import InputError
from analysis.evaluation.experiment import Progress
from analysis.evaluation.tasks import SEIZURE_NAMES, Task
from analysis.methods.extraction import BLOCK_SAMPLES, Cache, dataset_features, no_cache
from analysis.methods.method import Method
from analysis.methods.model import FeatureModel
from analysis.methods.tuning import Candidates
from analysis.readers.recordings.filters import Conditioner

AMPLITUDE_FACTOR = 2
RATE_FACTOR = 100
FITTING_SHARE = 0.4


@dataclass(frozen=True)
class Scanned:
    scores: Floats
    """(windows, 3): the start and end, in seconds, of the time for which a window speaks, and
    its seizure score. The score is NaN if the window is flat or a feature has no value."""
    report: dict[str, Any]
    """The window, amplitudes, warnings and timings, as plain JSON."""


@dataclass(frozen=True)
class _Level:
    offset: float
    amplitude: float

    @classmethod
    def typical(cls, batches: list[Floats]) -> Self:
        return cls(*np.median(np.concatenate(batches), axis=0).tolist())


def _levels(windows: Floats) -> Floats:
    """(windows, 2): each one's mean and standard deviation."""
    return np.column_stack([windows.mean(axis=1), windows.std(axis=1)])


def seizure_class(task: Task, name: str = "") -> str:
    """One of the task's classes. By default the one named like a seizure, or else the last."""
    if not name:
        named = [any(each.casefold() in SEIZURE_NAMES for each in group) for group in task.groups]
        return task.classes[named.index(True) if any(named) else -1]
    if name not in task.classes:
        raise InputError(
            f"The task has no class “{name[:80]}”. Its classes are: {', '.join(task.classes)}.",
            "seizure_class",
        )
    return name


@dataclass(frozen=True)
class Detector:
    method: Method
    dataset: Dataset
    task: Task
    seizure: str
    """One of the task's classes."""
    seed: int = 0

    @cached_property
    def width(self) -> int:
        """In samples. Of a method that tunes its window, the widest."""
        return max(each.window or self.dataset.samples for each in self.method.candidates())

    @cached_property
    def resolution(self) -> float | None:
        """The step between the dataset's sample values, or None if they hardly repeat.

        Resampled values are rounded to it, because a feature can depend on it: approximate entropy
        with r = 0, as in Liang's methods, counts equal samples.
        """
        rows = self.dataset.signals[:: max(1, len(self.dataset) // 100)]
        gaps = [np.diff(np.unique(row).astype(float)) for row in rows]
        steps = [each.min() for each in gaps if 0 < len(each) < 0.9 * self.dataset.samples]
        return float(np.median(steps)) if len(steps) > len(rows) / 2 else None

    def check(self, rate: Fraction, stretches: Stretches) -> None:
        """Refuse a channel that cannot be scanned, before anything is computed."""
        self.method.check(self.dataset.samples, self.dataset.sampling_rate)
        longest = max(count for _, count in stretches)
        if self._resampler(rate).length(longest) < self.width:
            raise InputError(
                f"The method needs {self.width / self.dataset.sampling_rate:.3g} s without a gap, "
                f"and the recording has {float(longest / rate):.3g} s.",
                "file",
            )

    def scan(
        self, signal: Signal, cache: Cache = no_cache, progress: Progress = lambda stage, done: None
    ) -> Scanned:
        """Windows overlap by half, and none crosses a gap. Each speaks for its middle half."""
        self.check(signal.rate, signal.stretches)
        if self.method.tuning:
            return self._tune_and_scan(signal, cache, progress)
        started = time.perf_counter()
        model = self._fit(cache, progress)
        fitted = time.perf_counter()

        resampler, hop = self._resampler(signal.rate), max(1, self.width // 2)
        rate = float(signal.rate * resampler.ratio)
        total = sum(resampler.length(count) for _, count in signal.stretches) / hop
        parts, levels, done = [], [], 0
        for onset, blocks in signal.read():
            scores = []
            for windows in slide(resampler(blocks), self.width, hop):
                progress("Scanning", FITTING_SHARE + (1 - FITTING_SHARE) * done / total)
                # Resampling leaves rounding errors on a constant.
                live = np.ptp(windows, axis=1) > 1e-9 * np.abs(windows[:, 0])
                scores.append(np.full(len(windows), np.nan))
                if live.any():
                    scores[-1][live] = self._score(model, windows[live])
                    levels.append(_levels(windows[live]))
                done += len(windows)
            if scores:
                values = np.concatenate(scores)
                edges = np.arange(len(values) + 1) * hop + (self.width - hop) / 2
                edges[0], edges[-1] = 0, (len(values) - 1) * hop + self.width
                times = onset + edges / rate
                parts.append(np.column_stack([times[:-1], times[1:], values]))
        table = np.concatenate(parts)
        if np.isnan(table[:, 2]).all():
            raise InputError("No window could be scored: the channel is flat, or nearly so.")

        found, trained = _Level.typical(levels), self._background_level()
        report = {
            "window_seconds": self.width / rate,
            "amplitude": found.amplitude,
            "training_amplitude": trained.amplitude,
            "warnings": list(self._warnings(signal, table, found, trained)),
            "fit_seconds": fitted - started,
            "scan_seconds": time.perf_counter() - fitted,
        }
        return Scanned(table, report)

    def _tune_and_scan(self, signal: Signal, cache: Cache, progress: Progress) -> Scanned:
        def report(done: float = 0) -> None:
            progress("Tuning the method", 0)

        started, codes = time.perf_counter(), self.task.encode(self.dataset.labels)
        rows = np.flatnonzero(codes >= 0)
        candidates = Candidates(self.method, self.dataset, cache, report)
        choice = candidates.choose(rows, codes[rows], self.seed, report)
        seconds = time.perf_counter() - started
        scanned = replace(self, method=choice.method).scan(signal, cache, progress)
        scanned.report["fit_seconds"] += seconds
        scanned.report["setting"] = choice.setting
        return scanned

    def _resampler(self, rate: Fraction) -> Conditioner:
        """To within 0.1% of the dataset's rate. Times follow the rate that results."""
        ratio = Fraction(self.dataset.sampling_rate) / rate
        if not 1 / RATE_FACTOR <= ratio <= RATE_FACTOR:
            raise InputError(
                f"The channel's {float(rate):g} Hz is too far from the dataset's "
                f"{self.dataset.sampling_rate:g} Hz.",
                "channel",
            )
        near = min(ratio, 1 / ratio).limit_denominator(1000)
        return Conditioner(rate, resample=float(rate * near if ratio < 1 else rate / near))

    def _fit(self, cache: Cache, progress: Progress) -> FeatureModel:
        def report(done: float) -> None:
            progress("Extracting the dataset's features", done * FITTING_SHARE / 2)

        features = dataset_features(self.method, self.dataset, cache, report).values
        progress("Fitting the method", FITTING_SHARE / 2)
        codes = self.task.encode(self.dataset.labels)
        rows = np.flatnonzero(codes >= 0)
        groups = self.dataset.groups[rows]
        return FeatureModel(self.method, features[rows], codes[rows], groups, self.seed)

    def _score(self, model: FeatureModel, windows: Floats) -> Floats:
        rate = self.dataset.sampling_rate
        if self.resolution:
            windows = np.round(windows / self.resolution) * self.resolution
        extractors = (step.build(sampling_rate=rate) for step in self.method.extractors)
        table = np.hstack([each.transform(windows) for each in extractors])
        scores, usable = np.full(len(table), np.nan), np.isfinite(table).all(axis=1)
        if usable.any():
            # Not `decide`, which would classify every window a second time for its label.
            rows = (
                table[usable] if model.reducer is None else model.reducer.transform(table[usable])
            )
            column = self.task.classes.index(self.seizure)
            scores[usable] = class_scores(model.classifier, rows)[:, column]
        return scores

    def _background_level(self) -> _Level:
        """Of the training windows that are no seizure."""
        codes = self.task.encode(self.dataset.labels)
        rows = np.flatnonzero((codes >= 0) & (codes != self.task.classes.index(self.seizure)))
        segments = (self.dataset.signals[row : row + 1].astype(float) for row in rows)
        return _Level.typical([_levels(split_windows(each, self.width)[0]) for each in segments])

    def _warnings(
        self, signal: Signal, scores: Floats, found: _Level, trained: _Level
    ) -> Iterator[str]:
        allowed = trained.amplitude * AMPLITUDE_FACTOR
        if not trained.amplitude / AMPLITUDE_FACTOR <= found.amplitude <= allowed:
            yield (
                "The recording's amplitude is unlike the training data's: a typical window has a "
                f"standard deviation of {found.amplitude:.4g}, against {trained.amplitude:.4g} "
                "outside seizures in training. Check the unit, the gain and the montage; the "
                "scores may mean little."
            )
        if abs(found.offset - trained.offset) > allowed:
            yield (
                "The recording's baseline is unlike the training data's: a typical window has a "
                f"mean of {found.offset:.4g}, against {trained.offset:.4g} in training. Features "
                "such as the mean and the extremes then mislead. Filter the offset out first."
            )
        if signal.rate < 0.95 * self.dataset.sampling_rate:
            yield (
                f"The recording has nothing above {float(signal.rate) / 2:g} Hz, whereas the "
                f"training data reaches {self.dataset.sampling_rate / 2:g} Hz."
            )
        if unscored := int(np.isnan(scores[:, 2]).sum()):
            yield (
                f"{unscored:,} of {len(scores):,} windows are flat or give a feature no value. "
                "They have no score, and are in no event."
            )


def slide(blocks: Iterable[Floats], width: int, hop: int) -> Iterator[Floats]:
    """(windows, width) batches of bounded size, a window every ``hop`` ≤ ``width`` samples."""
    held, batch = np.empty(0), max(1, BLOCK_SAMPLES // width)
    for block in blocks:
        held = np.concatenate([held, block])
        if len(held) >= width:
            windows = sliding_window_view(held, width)[::hop]
            for first in range(0, len(windows), batch):
                yield windows[first : first + batch].copy()
            held = held[len(windows) * hop :]
