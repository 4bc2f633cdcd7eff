"""The rows on which a detector is trained and tested."""

from pathlib import Path

import numpy as np

from analysis.arrays import Array, Floats
from analysis.data.corpus import Recording
from analysis.detection.features import recording_blocks, settings_of
from analysis.detection.windows import Windows, neighbour_mean
from analysis.methods.extraction import Cache, OnProgress, cached, no_cache
from analysis.methods.method import Method


class FeatureTables:
    """Each recording's features, in files under ``folder`` so that a corpus need not fit memory."""

    def __init__(self, method: Method, folder: Path, cache: Cache = no_cache) -> None:
        self.method, self.settings = method, settings_of(method)
        self.seconds: dict[str, float] = {}
        """By digest: how long the extraction took when it was computed, even if it was cached."""
        self._folder, self._cache = folder, cache
        self._usable: dict[str, Array] = {}

    def prepare(self, recording: Recording, on_progress: OnProgress = lambda done: None) -> None:
        if recording.digest in self._usable:
            return
        steps, parts = self.method.extractors, []
        for position, step in enumerate(steps):

            def report(done: float, position: int = position) -> None:
                on_progress((position + done) / len(steps))

            parts.append(
                cached(recording_blocks(step, self.method, recording), self._cache, report)
            )
        self.seconds[recording.digest] = sum(part.seconds for part in parts)
        values = np.concatenate([part.values for part in parts], axis=2)
        usable = np.asarray(np.isfinite(values).all(axis=(1, 2)))
        values[~usable] = np.nan
        if self.settings.context:
            reach = max(1, round(self.settings.context / self.settings.step))
            around = neighbour_mean(values, self.windows(recording).stretch, reach)
            values = np.concatenate([values, around], axis=2)
        np.save(self._path(recording), values)
        self._usable[recording.digest] = usable

    def windows(self, recording: Recording) -> Windows:
        return Windows.of(recording, self.settings)

    def usable(self, recording: Recording) -> Array:
        """Whether each window has all of its features."""
        self.prepare(recording)
        return self._usable[recording.digest]

    def rows(self, recording: Recording, rows: Array) -> Floats:
        """(rows, parts, features)"""
        self.prepare(recording)
        return np.load(self._path(recording), mmap_mode="r")[rows].astype(float)

    def _path(self, recording: Recording) -> Path:
        return self._folder / f"{recording.digest}.npy"
