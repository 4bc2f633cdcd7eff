"""A recording's samples and scores, in the compact form that ``viewer.js`` reads."""

import numpy as np

from analysis.data.corpus import Recording
from analysis.detection.detections import END, SMOOTHED, START, THRESHOLD, Detected

SECONDS = 10
GAP = -32768


def page_size(recording: Recording) -> int:
    return max(1, round(SECONDS * recording.sampling_rate))


def samples(recording: Recording, page: int) -> bytes:
    """Each channel's offset and step in µV as float32, and then (channels, page size) as int16.

    Pages count time, not samples: where nothing was recorded, they hold `GAP`.
    """
    size, stored = page_size(recording), 0
    values = np.full((len(recording.channels), size), np.nan, np.float32)
    for onset, count in recording.stretches:
        at = round(onset * recording.sampling_rate) - page * size
        first, end = max(0, -at), min(count, size - at)
        if first < end:
            values[:, at + first : at + end] = recording.samples(stored + first, stored + end, None)
        stored += count
    low, high = (np.nan_to_num(each.reduce(values, axis=1)) for each in (np.fmin, np.fmax))
    offset, step = (low + high) / 2, np.maximum((high - low) / 65000, 1e-6)
    steps = ((values - offset[:, None]) / step[:, None]).round().clip(GAP + 1, -GAP - 1)
    scales = np.column_stack([offset, step]).astype("<f4")
    return scales.tobytes() + np.nan_to_num(steps, nan=GAP).astype("<i2").tobytes()


def scores(detected: Detected) -> bytes:
    """(windows, 4) as float32: start, end, smoothed score and threshold."""
    return detected.windows[:, [START, END, SMOOTHED, THRESHOLD]].astype("<f4").tobytes()
