"""One file as one segment, whatever its format."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.readers.files import limits
from analysis.readers.files.file import File
from analysis.readers.folders import channels, text
from analysis.readers.matrices import mat, npy
from analysis.readers.options import Options
from analysis.readers.parsed import Question, Setting

TEXT_FORMATS = (".txt", ".csv", ".tsv", ".asc")
FORMATS = (*TEXT_FORMATS, ".mat", ".npy")

_WHOLE = [
    (dtype, np.iinfo(dtype).min, np.iinfo(dtype).max)
    for dtype in (np.int8, np.uint8, np.int16, np.uint16, np.int32)
]


@dataclass(frozen=True, eq=False)
class Segment:
    file: File
    samples: Array
    rate: float | None = None
    channel: Setting | None = None
    """Which one was taken, of a file with several."""


def parse_segment(file: File, data: bytes, options: Options) -> Segment:
    """A parser's `InputError` is a clause that follows the file's name."""
    suffix = file.path.suffix.lower()
    try:
        if suffix in TEXT_FORMATS:
            return Segment(file, narrow(_signal(text.parse(data, options))))
        if suffix == ".mat":
            clip = mat.clip(data, options.variable)
        else:
            clip = mat.Clip(npy.parse(data), None, [])
        array, channel = channels.choose(clip.samples, clip.channels, options.channel)
        return Segment(file, narrow(_signal(array)), clip.rate, channel)
    except InputError as error:
        error.args = (f"“{file.path}”: {error}",)
        raise


def stack(rows: Sequence[Array], names: Sequence[str], options: Options) -> Array:
    """The rows as one array, in the smallest dtype that holds them all exactly."""
    lengths = Counter(map(len, rows))
    [(usual, count)], shortest = lengths.most_common(1), min(lengths)
    if len(lengths) > 1 and not options.trim:
        odd = [(len(row), name) for row, name in zip(rows, names, strict=True) if len(row) != usual]
        examples = ", ".join(f"“{name}” has {length}" for length, name in sorted(odd)[:3])
        raise Question(
            f"Segments must be equally long. {count} of {len(rows)} have {usual} samples, but "
            f"{examples}{' and so on' if len(odd) > 3 else ''}. Trim them all to {shortest}, or "
            "mend the files.",
            "trim",
            {"trim": Setting(False)},
        )
    limits.check_size(len(rows), shortest)
    return narrow(np.stack([row[:shortest] for row in rows]))


def _signal(array: Array) -> Array:
    if array.dtype.kind not in "iuf":
        raise InputError(f"it holds {array.dtype.name} values, not real numbers.")
    if array.size == 0:
        raise InputError("it is empty.")
    if array.size > limits.SEGMENT_SAMPLES:
        raise InputError(f"it holds more than {limits.SEGMENT_SAMPLES:,} samples.")
    if array.size == 1:
        raise InputError("it holds one number, not a signal.")
    if array.size not in array.shape:
        shape = " × ".join(map(str, array.shape))
        raise InputError(f"it holds a {shape} array, not one row or column of samples.")
    samples = array.ravel()
    if not (finite := np.isfinite(samples)).all():
        position = int(finite.argmin())
        raise InputError(f"sample {position + 1} is {samples[position]}, not a finite number.")
    return samples


def narrow(values: Array) -> Array:
    """``values`` in the smallest dtype that holds them exactly."""
    low, high = float(values.min()), float(values.max())
    fitting = [dtype for dtype, least, most in _WHOLE if least <= low and high <= most]
    if fitting and values.dtype.kind in "iu":
        return values.astype(fitting[0], copy=False)
    for dtype in (*fitting[:1], np.float32):
        with np.errstate(over="ignore"):
            narrowed = values.astype(dtype, copy=False)
        if np.array_equal(narrowed, values):
            return narrowed
    return values.astype(np.float64, copy=False)
