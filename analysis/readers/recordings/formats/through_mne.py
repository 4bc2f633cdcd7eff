"""Signals from one of MNE's readers. MNE is imported only once a file needs it.

It is shown a scratch folder with the recording's own files. Of its header we take the channels and
the rate, and no message quotes MNE's, which may hold a piece of the patient's fields.
"""

import configparser
import struct
import warnings
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
from scipy.io.matlab import MatReadError

from analysis.arrays import Array
from analysis.components import scratch
from analysis.errors import InputError
from analysis.readers.annotations.labels import Annotation
from analysis.readers.files.file import File
from analysis.readers.options import Options
from analysis.readers.recordings.edf_header import MICROVOLTS
from analysis.readers.recordings.formats.format import BLOCK_VALUES, Signals

Staged = Mapping[str, File | bytes]
"""By the names that MNE is to see. It opens the first."""

_VOLTAGES = {"eeg", "seeg", "ecog", "dbs", "eog", "ecg", "emg"}
_JOINS = {"boundary", "BAD boundary", "EDGE boundary", "New Segment/"}
_DAMAGE = (
    *(ArithmeticError, AssertionError, AttributeError, EOFError, LookupError, NameError, OSError),
    *(RuntimeError, StopIteration, TypeError, ValueError),
    *(MatReadError, configparser.Error, struct.error, zlib.error),
)


def signals(
    kind: str,
    file: File,
    staged: Staged,
    options: Options,
    parts: list[File],
    **arguments: Any,
) -> Signals:
    """``kind`` is the format's name, whose first word names MNE's reader."""

    def opened() -> Any:
        return _opened(kind, file, staged, arguments)

    with opened() as (raw, warned):
        rate, count = float(raw.info["sfreq"]), int(raw.n_times)
        names, types, marks = list(raw.ch_names), raw.get_channel_types(), raw.annotations
        onsets = marks.onset - raw.first_time
        calibrations = np.array([each["cal"] * each["range"] for each in raw.info["chs"]])
    voltage = np.isin(types, list(_VOLTAGES))
    factors = np.where(voltage, 1e6, 1.0)

    notes = []
    if any("outside data range" in each for each in warned):
        fault = f"“{file.path}” has annotations outside its samples, so it may be cut short."
        if not options.trust_size:
            raise InputError(fault, "trust_size")
        notes.append(fault)
    if any(
        text in _JOINS and at > 1 / rate for text, at in zip(marks.description, onsets, strict=True)
    ):
        notes.append(f"“{file.path}” was paused or cut, and its pieces are read end to end.")
    annotations = [
        # A mark with no length is stored as one of a single sample.
        Annotation(
            round(float(at), 6),
            float(length) if length * rate > 1.5 else 0.0,
            str(text).removeprefix("Comment/").removesuffix("/"),
            f"“{file.path}”",
        )
        for at, length, text in zip(onsets, marks.duration, marks.description, strict=True)
        if text not in _JOINS
    ]

    def blocks() -> Iterator[Array]:
        step = max(1, BLOCK_VALUES // len(names))
        with opened() as (raw, _):
            for first in range(0, count, step):
                stop = min(first + step, count)
                yield raw.get_data(start=first, stop=stop, verbose="error").T * factors

    units = [MICROVOLTS if each else "a.u." for each in voltage]
    steps = _steps(blocks, calibrations * factors)
    return Signals(file, names, units, rate, blocks, annotations, parts, notes, steps)


def _steps(blocks: Callable[[], Iterator[Array]], steps: Array) -> list[float] | None:
    """The header's, if the samples are whole multiples of them. Those take least space."""
    whole = steps.all() and all(
        np.abs((counts := block / steps) - np.rint(counts)).max() < 1e-3 and counts.any()
        for block in blocks()
        if block.any()
    )
    return steps.tolist() if whole and np.abs(steps).max() < 100 else None


@contextmanager
def _opened(
    kind: str, file: File, staged: Staged, arguments: dict[str, Any]
) -> Iterator[tuple[Any, list[str]]]:
    import mne

    reader = getattr(mne.io, f"read_raw_{kind.split()[0].lower()}")
    with scratch.folder() as folder, ExitStack() as stack:
        for name, content in staged.items():
            if isinstance(content, bytes):
                (folder / name).write_bytes(content)
            else:
                (folder / name).symlink_to(stack.enter_context(content.local()).absolute())
        try:
            with warnings.catch_warnings(record=True) as warned:
                warnings.simplefilter("always")
                raw = reader(folder / next(iter(staged)), verbose="warning", **arguments)
            if not {str(each) for each in raw.filenames} <= {str(folder / x) for x in staged}:
                raise InputError(f"“{file.path}” names a data file outside what was given.")
            yield raw, [str(each.message) for each in warned]
        except InputError:
            raise
        except _DAMAGE:
            raise InputError(
                f"“{file.path}” cannot be read as a continuous {kind} recording: it is damaged, "
                "lacks one of its files, or is of a kind that MNE does not read. Give its whole "
                "folder, or export it as EDF."
            ) from None
