"""A method's feature table for a set of segments."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from analysis.arrays import Array, Floats, Strings
from analysis.components.extractor import split_windows
from analysis.components.insights import Insight
from analysis.data.dataset import Dataset
from analysis.errors import InputError
from analysis.methods.method import ExtractorStep, Method, digest_of
from analysis.methods.provenance import code_of

BLOCK_SAMPLES = 2**19
"""Segments are extracted in blocks of about this size, to bound memory and to report progress."""


@dataclass(frozen=True)
class Extraction:
    """One extractor's (segments, windows, features), and how long they took to compute."""

    values: Floats
    seconds: float


Cache = Callable[[str, Callable[[], Extraction]], Extraction]
"""Returns what is kept under a key, or else what the function computes."""


def no_cache(key: str, compute: Callable[[], Extraction]) -> Extraction:
    return compute()


@dataclass(frozen=True)
class Features:
    values: Floats
    """(segments, windows, features). A method without a window has one a segment."""
    names: list[str]
    insights: list[Insight]
    seconds: float
    """How long the extraction took when it was computed, even if it now came from the cache."""


def extract(
    step: ExtractorStep,
    window: int | None,
    signals: Array,
    sampling_rate: float,
    names: Strings | None = None,
    on_progress: Callable[[float], None] = lambda done: None,
) -> Floats:
    """One extractor's (segments, windows, features). ``names`` are for error messages."""
    extractor = step.build(sampling_rate=sampling_rate)
    length = window or signals.shape[1]
    rows = max(1, extractor.blocks_per_call * BLOCK_SAMPLES // signals.shape[1])
    blocks = []
    for start in range(0, len(signals), rows):
        on_progress(start / len(signals))
        windows = split_windows(signals[start : start + rows], length)
        table = extractor.transform(windows.reshape(-1, length))
        blocks.append(table.reshape(*windows.shape[:2], -1))
    values = np.concatenate(blocks)
    if not (finite := np.isfinite(values)).all():
        row, _, column = np.argwhere(~finite)[0]
        segment = f"“{names[row]}”" if names is not None else f"in row {row}"
        feature = extractor.fit(signals[:1, :length]).get_feature_names_out()[column]
        raise InputError(
            f"{step.component.title}: “{feature}” has no finite value for the segment {segment}."
        )
    return values


def feature_names(method: Method, samples: int, sampling_rate: float) -> list[str]:
    """The table's column names. A name that two extractors share gets their positions."""
    blank = np.zeros((1, method.window or samples))
    columns = [
        (position, name)
        for position, step in enumerate(method.extractors, start=1)
        for name in step.build(sampling_rate=sampling_rate).fit(blank).get_feature_names_out()
    ]
    if len({name for _, name in columns}) == len(columns):
        return [name for _, name in columns]
    return [f"{position}:{name}" for position, name in columns]


def cache_key(step: ExtractorStep, window: int | None, digest: str, sampling_rate: float) -> str:
    """Covers all that one extractor's features depend on. ``digest`` is the dataset's."""
    version = step.build(sampling_rate=sampling_rate).version
    code = code_of([step], split_windows.__module__, alone=(__name__,))
    return digest_of([digest, window, step.identity, version, code])


def dataset_features(
    method: Method,
    dataset: Dataset,
    cache: Cache = no_cache,
    on_progress: Callable[[float], None] = lambda done: None,
) -> Features:
    """The features of every segment, with each extractor's part cached on its own."""
    rate = dataset.sampling_rate

    def compute(position: int, step: ExtractorStep) -> Extraction:
        def report(done: float) -> None:
            on_progress((position + done) / len(method.extractors))

        started = time.perf_counter()
        values = extract(step, method.window, dataset.signals, rate, dataset.names, report)
        return Extraction(values, time.perf_counter() - started)

    parts, insights, seconds = [], [], 0.0
    for position, step in enumerate(method.extractors):
        key = cache_key(step, method.window, dataset.digest, rate)
        part = cache(key, partial(compute, position, step))
        labels = np.repeat(dataset.labels, part.values.shape[1])
        table = part.values.reshape(len(labels), -1)
        insights += step.build(sampling_rate=rate).describe(table, labels)
        parts.append(part.values)
        seconds += part.seconds
    names = feature_names(method, dataset.samples, rate)
    return Features(np.concatenate(parts, axis=2), names, insights, seconds)
