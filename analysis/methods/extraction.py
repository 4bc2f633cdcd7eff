"""A method's feature table for a set of segments."""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from analysis.arrays import Array, Floats, Strings
from analysis.components.extractor import Extractor, split_windows
from analysis.components.insights import Insight
from analysis.data.dataset import Dataset
from analysis.errors import InputError
from analysis.methods.method import ExtractorStep, Method, digest_of
from analysis.methods.provenance import code_of

BLOCK_SAMPLES = 2**19
"""Segments are extracted in blocks of about this size, to bound memory and to report progress."""
EXTRACTING = "Extracting features"

OnProgress = Callable[[float], None]
"""Receives the fraction that is done. It may raise to stop."""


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
class Block:
    """Some rows of the extraction that is cached under ``key``."""

    key: str
    size: float
    """Relative to the other blocks of its dataset."""
    compute: Callable[[OnProgress], Extraction]
    title: str = EXTRACTING


def joined(parts: Iterable[Extraction]) -> Extraction:
    held = list(parts)
    return Extraction(np.concatenate([e.values for e in held]), sum(e.seconds for e in held))


def cached(blocks: Sequence[Block], cache: Cache, on_progress: OnProgress) -> Extraction:
    """The whole of which these are the blocks."""

    def report(i: int, done: float) -> None:
        on_progress((i + done) / len(blocks))

    return cache(
        blocks[0].key,
        lambda: joined(each.compute(partial(report, i)) for i, each in enumerate(blocks)),
    )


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
    on_progress: OnProgress = lambda done: None,
) -> Floats:
    """One extractor's (segments, windows, features). ``names`` are for error messages."""
    extractor = step.build(sampling_rate=sampling_rate)
    length = window or signals.shape[1]
    rows = _rows_at_once(extractor, signals.shape[1])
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


def _rows_at_once(extractor: Extractor, samples: int) -> int:
    return max(1, extractor.blocks_per_call * BLOCK_SAMPLES // samples)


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


def dataset_blocks(step: ExtractorStep, window: int | None, dataset: Dataset) -> list[Block]:
    rate, signals = dataset.sampling_rate, dataset.signals

    def compute(rows: slice, on_progress: OnProgress) -> Extraction:
        started = time.perf_counter()
        values = extract(step, window, signals[rows], rate, dataset.names[rows], on_progress)
        return Extraction(values, time.perf_counter() - started)

    key = cache_key(step, window, dataset.digest, rate)
    count = _rows_at_once(step.build(sampling_rate=rate), dataset.samples)
    slices = (slice(first, first + count) for first in range(0, len(signals), count))
    return [Block(key, signals[rows].size, partial(compute, rows)) for rows in slices]


def dataset_features(
    method: Method,
    dataset: Dataset,
    cache: Cache = no_cache,
    on_progress: OnProgress = lambda done: None,
) -> Features:
    """The features of every segment, with each extractor's part cached on its own."""
    rate = dataset.sampling_rate

    def report(position: int, done: float) -> None:
        on_progress((position + done) / len(method.extractors))

    parts, insights, seconds = [], [], 0.0
    for position, step in enumerate(method.extractors):
        blocks = dataset_blocks(step, method.window, dataset)
        part = cached(blocks, cache, partial(report, position))
        labels = np.repeat(dataset.labels, part.values.shape[1])
        table = part.values.reshape(len(labels), -1)
        insights += step.build(sampling_rate=rate).describe(table, labels)
        parts.append(part.values)
        seconds += part.seconds
    names = feature_names(method, dataset.samples, rate)
    return Features(np.concatenate(parts, axis=2), names, insights, seconds)
