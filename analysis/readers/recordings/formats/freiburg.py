"""The Freiburg database: a text file for each of a block's channels, such as 010403ba_0007_1.asc.

A text file beside them may list seizures as a block's name, a first sample and a last.
"""

import re
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice

import numpy as np

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.readers.annotations.form import side_text
from analysis.readers.annotations.labels import Annotation
from analysis.readers.files.file import File
from analysis.readers.options import Options
from analysis.readers.recordings.formats.format import Folder, Format, Signals, suffix

RATE = 256.0

_NAME = re.compile(r"(\d{6}[a-z]{2}_\d{4})_[1-6]\.asc", re.IGNORECASE)


def _channels(file: File, folder: Folder) -> list[File]:
    if not (match := _NAME.fullmatch(file.path.name)):
        return []
    return [each for i in range(1, 7) if (each := folder.find(f"{match[1]}_{i}.asc"))]


def _read(file: File, folder: Folder, options: Options) -> Signals:
    parts, block, rate = _channels(file, folder), file.path.stem[:-2], options.sampling_rate or RATE

    def blocks() -> Iterator[Array]:
        with ExitStack() as stack:
            streams = [filter(bytes.strip, stack.enter_context(each.open())) for each in parts]
            while any(lines := [list(islice(each, 2**15)) for each in streams]):
                if len(set(map(len, lines))) > 1:
                    raise InputError(f"The channels of block “{block}” differ in length.")
                yield np.column_stack([_numbers(*each) for each in zip(parts, lines, strict=True)])

    row = re.compile(rf"(?im)^\W*{block}[ \t]+(\d+)[ \t]+(\d+)[ \t]*$")
    seizures, lists = [], []
    for each in (x for x in folder.files if suffix(x) == ".txt"):
        for first, last in ((int(a), int(b)) for a, b in row.findall(side_text(each))):
            if last <= first:
                raise InputError(f"“{each.path}”: a seizure in “{block}” ends before it starts.")
            seizures.append(
                Annotation(first / rate, (last - first) / rate, "seizure", f"“{each.path}”")
            )
            lists.append(each)
    return Signals(
        replace(file, path=file.path.with_stem(block)),
        names=[each.path.stem[-1] for each in parts],
        units=[""] * len(parts),
        rate=rate,
        blocks=blocks,
        annotations=seizures,
        parts=[*parts, *lists],
        notes=[f"Freiburg's files state no rate and no unit, and are taken to be at {rate:g} Hz."],
    )


def _numbers(file: File, lines: list[bytes]) -> Array:
    try:
        return np.fromiter(map(float, lines), float, len(lines))
    except ValueError:
        raise InputError(f"“{file.path}” has a line that is not one number.") from None


FORMAT = Format(lambda file, folder: _channels(file, folder)[:1] == [file], _read)
