"""CHB-MIT's ``.edf.seizures`` files, which are in WFDB's MIT annotation format (``annot(5)``).

Each little-endian word has a code in its top six bits and, in the rest, the samples since the
annotation before. CHB-MIT opens a seizure with the code for ``[`` and closes it with ``]``.
"""

import re
import struct
from collections.abc import Iterator, Sequence
from functools import partial

from analysis.errors import InputError
from analysis.readers.annotations.form import Entry, Form, Listing, Target, side_bytes
from analysis.readers.annotations.labels import Annotation
from analysis.readers.files.file import File
from analysis.readers.options import Options

_SUFFIX = ".seizures"
_NULL, _NOTE, _OPEN, _CLOSE, _SKIP, _AUX = 0, 22, 32, 33, 59, 63
_RESOLUTION = re.compile(rb"## time resolution: ([1-9]\d{0,8}(?:\.\d+)?)")


def parse_seizures(data: bytes, name: str) -> list[Annotation]:
    try:
        marks = list(_marks(data))
    except struct.error:
        raise InputError(f"“{name}” is cut short, or is not a WFDB annotation file.") from None
    if not (resolution := _RESOLUTION.search(data)):
        raise InputError(f"“{name}” does not give its time resolution, as CHB-MIT's files do.")
    times = [sample / float(resolution[1]) for _, sample in marks]
    spans = list(zip(times[::2], times[1::2], strict=False))
    if [code for code, _ in marks] != [_OPEN, _CLOSE] * len(spans) or any(a >= b for a, b in spans):
        raise InputError(f"“{name}”: its marks are not each a seizure's start and then its end.")
    return [Annotation(start, end - start, "seizure", f"“{name}”") for start, end in spans]


def _marks(data: bytes) -> Iterator[tuple[int, int]]:
    """Each annotation's code and sample, up to the closing word of zeros."""
    at = sample = 0
    while word := struct.unpack_from("<H", data, at)[0]:
        code, value = divmod(word, 1024)
        at += 2
        if code == _SKIP:
            high, low = struct.unpack_from("<hH", data, at)
            sample, at = sample + high * 2**16 + low, at + 4
        elif code == _AUX:
            at += value + value % 2
        elif code < _SKIP:
            sample += value
            if code not in (_NULL, _NOTE):
                yield code, sample


def _entries(files: Sequence[File], options: Options) -> Iterator[Entry]:
    for file in files:
        yield Entry(file, file.path.stem.lower(), partial(_read, file))


def _read(file: File, target: Target) -> Listing:
    return Listing(parse_seizures(side_bytes(file), str(file.path)))


FORM = Form("wfdb", lambda file: file.path.suffix.lower() == _SUFFIX, _entries)
