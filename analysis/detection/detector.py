"""A method fitted to a whole dataset, and slid over a channel in bounded memory."""

import time
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from analysis.arrays import Floats
from analysis.components.extractor import split_windows
from analysis.data.corpus import Preparation, Stretches
from analysis.data.dataset import Dataset
from analysis.detection.levels import Level, levels
from analysis.detection.signal import Signal
from analysis.detection.windows import is_live, slide, spoken_for
from analysis.errors import InputError
from analysis.evaluation.conducting import Progress
from analysis.evaluation.tasks import SEIZURE_NAMES, Task
from analysis.methods.extraction import Cache, dataset_features, no_cache
from analysis.methods.method import Method
from analysis.methods.model import FeatureModel
from analysis.methods.tuning import Candidates
from analysis.readers.recordings.filters import Conditioner

RATE_FACTOR = 100
FITTING_SHARE = 0.4


@dataclass(frozen=True)
class Scanned:
    scores: Floats
    """(windows, 3): the start and end, in seconds, of the time for which a window speaks, and
    its seizure score. The score is NaN if the window is flat or a feature has no value."""
    report: dict[str, Any]
    """The window, amplitudes, warnings and timings, as plain JSON."""


def compared(scores: Floats, found: Level, trained: Level) -> dict[str, Any]:
    """What a report says of how far its scores can be trusted."""
    warnings = list(found.unlike(trained))
    if unscored := int(np.isnan(scores[:, 2]).sum()):
        warnings.append(
            f"{unscored:,} of {len(scores):,} windows are flat or give a feature no value. "
            "They have no score, and are in no event."
        )
    return {
        "amplitude": found.amplitude,
        "training_amplitude": trained.amplitude,
        "warnings": warnings,
    }


def too_slow(rate: float, trained: float) -> list[str]:
    """A warning, if the recording lacks frequencies that the training data had."""
    if rate >= 0.95 * trained:
        return []
    return [
        f"The recording has nothing above {rate / 2:g} Hz, whereas the training data reaches "
        f"{trained / 2:g} Hz."
    ]


def too_short(needed: float, longest: float) -> InputError:
    return InputError(
        f"The method needs {needed:.3g} s without a gap, and the recording has {longest:.3g} s.",
        "file",
    )


def within_reach(preparation: Preparation, rate: float) -> Preparation:
    """Without the filters that would remove only what a recording at this rate cannot hold."""
    idle: dict[str, Any] = {
        name: None for name in ("lowpass", "notch") if (getattr(preparation, name) or 0) >= rate / 2
    }
    return replace(preparation, **idle)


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
    preparation: Preparation = field(default_factory=Preparation)
    """The filters of the dataset's import."""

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
        segments = np.count_nonzero(self.task.encode(self.dataset.labels) >= 0)
        self.method.check_rows(int(segments), self.dataset.samples)
        longest = max(count for _, count in stretches)
        if self._conditioner(rate).length(longest) < self.width:
            raise too_short(self.width / self.dataset.sampling_rate, float(longest / rate))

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

        conditioner, hop = self._conditioner(signal.rate), max(1, self.width // 2)
        rate = float(signal.rate * conditioner.ratio)
        total = sum(conditioner.length(count) for _, count in signal.stretches) / hop
        parts, seen, done = [], [], 0
        for onset, blocks in signal.read():
            scores = []
            for windows in slide(conditioner(blocks), self.width, hop):
                progress("Scanning", FITTING_SHARE + (1 - FITTING_SHARE) * done / total)
                live = is_live(windows)
                scores.append(np.full(len(windows), np.nan))
                if live.any():
                    scores[-1][live] = self._score(model, windows[live])
                    seen.append(levels(windows[live]))
                done += len(windows)
            if scores:
                values = np.concatenate(scores)
                times = onset + spoken_for(len(values), self.width, hop) / rate
                parts.append(np.column_stack([times, values]))
        table = np.concatenate(parts)
        if np.isnan(table[:, 2]).all():
            raise InputError("No window could be scored: the channel is flat, or nearly so.")

        report = compared(table, Level.typical(seen), self._background_level())
        report |= {
            "window_seconds": self.width / rate,
            "fit_seconds": fitted - started,
            "scan_seconds": time.perf_counter() - fitted,
        }
        report["warnings"] += too_slow(float(signal.rate), self.dataset.sampling_rate)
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

    def _conditioner(self, rate: Fraction) -> Conditioner:
        """The dataset's filters, and its rate to within 0.1%. Times follow the exact rate."""
        ratio = Fraction(self.dataset.sampling_rate) / rate
        if not 1 / RATE_FACTOR <= ratio <= RATE_FACTOR:
            raise InputError(
                f"The channel's {float(rate):g} Hz is too far from the dataset's "
                f"{self.dataset.sampling_rate:g} Hz.",
                "channel",
            )
        near = min(ratio, 1 / ratio).limit_denominator(1000)
        target = float(rate * near if ratio < 1 else rate / near)
        filters = within_reach(self.preparation, float(rate))
        try:
            return Conditioner(rate, filters.highpass, filters.lowpass, filters.notch, target)
        except InputError as error:
            message = f"The channel cannot be prepared as the dataset was. {error}"
            raise InputError(message, "channel") from error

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
            column = self.task.classes.index(self.seizure)
            scores[usable] = model.scores(table[usable, None])[:, column]
        return scores

    def _background_level(self) -> Level:
        """Of the training windows that are no seizure."""
        codes = self.task.encode(self.dataset.labels)
        rows = np.flatnonzero((codes >= 0) & (codes != self.task.classes.index(self.seizure)))
        segments = (self.dataset.signals[row : row + 1].astype(float) for row in rows)
        return Level.typical(levels(split_windows(each, self.width)[0]) for each in segments)
