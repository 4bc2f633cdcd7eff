"""A method's features for the windows of whole recordings. They depend on no annotation."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate, pairwise

import numpy as np

from analysis.arrays import Array, Floats
from analysis.components import loaded
from analysis.components.compiled import njit
from analysis.data.corpus import Recording
from analysis.detection.windows import Windows, live_at, shape_of, spans
from analysis.methods.detection import Detection
from analysis.methods.extraction import (
    BLOCK_SAMPLES,
    Block,
    Extraction,
    cache_key,
    feature_names,
)
from analysis.methods.method import ExtractorStep, Method, digest_of

POOLS = ("mean", "max", "SD")
EXCERPT_SAMPLES = 2**24
"""Of all channels together: an hour of 18 at 256 Hz. One process extracts so much at a time."""


def settings_of(method: Method) -> Detection:
    return method.detection or Detection()


def pool(values: Floats) -> Floats:
    """(channels, …, features) → (…, features × `POOLS`), over the channels that have values."""
    rows = np.ascontiguousarray(values, float).reshape(len(values), -1, values.shape[-1])
    return _pooled(rows).reshape(*values.shape[1:-1], values.shape[-1] * len(POOLS))


@njit(cache=True, nogil=True, error_model="numpy")
def _pooled(values: Floats) -> Floats:
    channels, rows, features = values.shape
    pooled, known = np.full((rows, features, len(POOLS)), np.nan), np.empty(channels, np.intp)
    mean, highest, squares = np.empty(features), np.empty(features), np.empty(features)
    for row in range(rows):
        count = 0
        for channel in range(channels):
            finite = True
            for i in range(features):
                finite &= np.isfinite(values[channel, row, i])
            known[count] = channel
            count += finite
        if not count:
            continue
        mean[:], highest[:], squares[:] = 0, -np.inf, 0
        for channel in known[:count]:
            for i in range(features):
                mean[i] += values[channel, row, i]
                highest[i] = max(highest[i], values[channel, row, i])
        mean /= count
        for channel in known[:count]:
            for i in range(features):
                squares[i] += (values[channel, row, i] - mean[i]) ** 2
        for i in range(features):
            pooled[row, i] = mean[i], highest[i], np.sqrt(squares[i] / count)
    return pooled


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
        for span in spans(blocks, width, hop, extractor.blocks_per_call * BLOCK_SAMPLES):
            on_progress(done / total)
            (channels, samples), signal = span.shape, span.ravel()
            firsts = np.arange(0, samples - width + 1, hop)
            parts = firsts[:, None] + length * np.arange(width // length)
            starts = (samples * np.arange(channels)[:, None, None] + parts).ravel()
            table, live = np.full((len(starts), columns), np.nan), live_at(signal, starts, length)
            if live.any():
                table[live] = extractor.transform_at(signal, starts[live], length)
            with np.errstate(over="ignore"):  # Too large a value leaves its window unscored.
                values[done : done + len(firsts)] = join(table.reshape(channels, *parts.shape, -1))
            done += len(firsts)
    return Extraction(values, time.perf_counter() - started)


def key_of(step: ExtractorStep, method: Method, recording: Recording) -> str:
    settings, rate = settings_of(method), recording.sampling_rate
    code = loaded.fingerprint(alone=(__name__, spans.__module__))
    source = digest_of([recording.digest, shape_of(settings, rate), settings.channels, code])
    return cache_key(step, method.window, source, rate)


def recording_blocks(step: ExtractorStep, method: Method, recording: Recording) -> list[Block]:
    key, title = key_of(step, method, recording), f"Features of {recording.name}"[:100]
    return [
        Block(
            key, each.recorded() * len(each.channels), partial(extract, step, method, each), title
        )
        for each in _excerpts(recording, settings_of(method))
    ]


def _excerpts(recording: Recording, settings: Detection) -> Iterator[Recording]:
    """Of about `EXCERPT_SAMPLES` each, so cut that together they have the recording's windows."""
    rate, (width, hop) = recording.sampling_rate, shape_of(settings, recording.sampling_rate)
    onsets, counts = zip(*recording.stretches, strict=True)
    spans = list(pairwise([0, *accumulate(counts)]))
    starts = np.concatenate([np.arange(low, high - width + 1, hop) for low, high in spans])
    number = min(len(starts), round(sum(counts) * len(recording.channels) / EXCERPT_SAMPLES))
    if number < 2:
        yield recording
        return
    for own in np.array_split(starts, number):
        first, end = int(own[0]), int(own[-1]) + width
        stretches = [
            (onset + max(0, first - low) / rate, min(end, high) - max(first, low))
            for onset, (low, high) in zip(onsets, spans, strict=True)
            if low < end and high > first
        ]
        yield replace(recording, stretches=stretches, samples=partial(_from, recording, first))


def _from(
    recording: Recording, offset: int, first: int, end: int, channels: Sequence[int] | None
) -> Array:
    return recording.samples(offset + first, offset + end, channels)
