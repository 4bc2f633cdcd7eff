"""A method's features for the windows of whole recordings. They depend on no annotation."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from analysis.arrays import Array, Floats
from analysis.components import loaded
from analysis.components.extractor import split_windows
from analysis.data.corpus import Recording
from analysis.detection.windows import Windows, is_live, neighbour_mean, shape_of, slide
from analysis.methods.detection import Detection
from analysis.methods.extraction import (
    BLOCK_SAMPLES,
    Cache,
    Extraction,
    cache_key,
    feature_names,
    no_cache,
)
from analysis.methods.method import ExtractorStep, Method, digest_of

POOLS = ("mean", "max", "SD")


def settings_of(method: Method) -> Detection:
    return method.detection or Detection()


def pool(values: Floats) -> Floats:
    """(channels, …, features) → (…, features × `POOLS`), over the channels that have values."""
    known = np.isfinite(values).all(axis=-1, keepdims=True)
    with np.errstate(invalid="ignore"):
        count = known.sum(axis=0)
        mean = np.where(known, values, 0).sum(axis=0) / count
        spread = np.sqrt((np.where(known, values - mean, 0) ** 2).sum(axis=0) / count)
    highest = np.where(count, np.where(known, values, -np.inf).max(axis=0), np.nan)
    return np.stack([mean, highest, spread], axis=-1).reshape(*mean.shape[:-1], -1)


def side_by_side(values: Floats) -> Floats:
    """(channels, …, features) → (…, features × channels). A flat one takes the others' mean."""
    known = np.isfinite(values).all(axis=-1, keepdims=True)
    filled = np.where(known, values, pool(values)[..., :: len(POOLS)])
    return np.moveaxis(filled, 0, -1).reshape(*values.shape[1:-1], -1)


def column_names(method: Method, recording: Recording) -> list[str]:
    settings, rate = settings_of(method), recording.sampling_rate
    over = POOLS if settings.channels == "pooled" else recording.channels
    own = feature_names(method, shape_of(settings, rate)[0], rate)
    names = [f"{name} ({each})" for name in own for each in over]
    return names + [f"{name} in context" for name in names if settings.context]


def extract(
    step: ExtractorStep,
    method: Method,
    recording: Recording,
    on_progress: Callable[[float], None] = lambda done: None,
) -> Extraction:
    """One extractor's (windows, parts, features), NaN where every channel is flat.

    A window of one channel plays the part of a segment, which ``method.window`` cuts into parts.
    """
    started, settings, rate = time.perf_counter(), settings_of(method), recording.sampling_rate
    extractor, (width, hop) = step.build(sampling_rate=rate), shape_of(settings, rate)
    length, total = method.window or width, len(Windows.of(recording, settings))
    columns = len(extractor.fit(np.zeros((1, length))).get_feature_names_out())
    join = pool if settings.channels == "pooled" else side_by_side
    shape = join(np.zeros((len(recording.channels), 1, width // length, columns))).shape[1:]
    values: Array = np.empty((total, *shape), np.float32)
    done = 0
    for _, blocks in recording.read():
        for batch in slide(blocks, width, hop, extractor.blocks_per_call * BLOCK_SAMPLES):
            on_progress(done / total)
            segments = split_windows(batch.reshape(-1, width), length).reshape(-1, length)
            table, live = np.full((len(segments), columns), np.nan), is_live(segments)
            if live.any():
                table[live] = extractor.transform(segments if live.all() else segments[live])
            with np.errstate(over="ignore"):  # Too large a value leaves its window unscored.
                values[done : done + batch.shape[1]] = join(
                    table.reshape(*batch.shape[:2], -1, columns)
                )
            done += batch.shape[1]
    return Extraction(values, time.perf_counter() - started)


def key_of(step: ExtractorStep, method: Method, recording: Recording) -> str:
    settings, rate = settings_of(method), recording.sampling_rate
    code = loaded.fingerprint(alone=(__name__, slide.__module__))
    source = digest_of([recording.digest, shape_of(settings, rate), settings.channels, code])
    return cache_key(step, method.window, source, rate)


class FeatureTables:
    """Each recording's features, in files under ``folder`` so that a corpus need not fit memory."""

    def __init__(self, method: Method, folder: Path, cache: Cache = no_cache) -> None:
        self.method, self.settings = method, settings_of(method)
        self.seconds = 0.0
        """How long the extraction took when it was computed, even if it came from the cache."""
        self._folder, self._cache = folder, cache
        self._usable: dict[str, Array] = {}

    def prepare(
        self, recording: Recording, on_progress: Callable[[float], None] = lambda done: None
    ) -> None:
        if recording.digest in self._usable:
            return
        steps, parts = self.method.extractors, []
        for position, step in enumerate(steps):

            def report(done: float, position: int = position) -> None:
                on_progress((position + done) / len(steps))

            compute = partial(extract, step, self.method, recording, report)
            part = self._cache(key_of(step, self.method, recording), compute)
            parts.append(part.values)
            self.seconds += part.seconds
        values = np.concatenate(parts, axis=2)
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
