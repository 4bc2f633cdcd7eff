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

_BLOCK = re.compile(r"\d{6}[a-z]{2}_\d{4}", re.IGNORECASE)
_NAME = re.compile(rf"({_BLOCK.pattern})_[1-6]\.asc", re.IGNORECASE)
_SAMPLE = re.compile(r"(0|[1-9]\d{0,11})(\.0)?")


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
                columns = [_numbers(*each) for each in zip(parts, lines, strict=True)]
                if len(set(lengths := [len(each) for each in columns])) > 1:
                    short, long = parts[np.argmin(lengths)].path, parts[np.argmax(lengths)].path
                    raise InputError(f"“{short}” has fewer samples than “{long}”, of its block.")
                yield np.column_stack(columns)

    seizures, lists = [], []
    for each in (x for x in folder.files if suffix(x) in (".txt", ".csv", ".tsv")):
        for place, first, last in _listed(each, block):
            seizures.append(Annotation(first / rate, (last - first) / rate, "seizure", place))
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


def _listed(file: File, block: str) -> Iterator[tuple[str, int, int]]:
    """A row with the block's name and then any figure must be a seizure, so that none is lost."""
    named = re.compile(rf"(?<!\d){block}(?!\d|_\d)(.*)", re.IGNORECASE)
    for row, line in enumerate(side_text(file).splitlines(), start=1):
        match, place = named.search(line.replace('"', "")), f"“{file.path}”, row {row}"
        if not match or not re.search(r"\d", _BLOCK.sub("", match[1])):
            continue
        # One separator throughout, so that a lone “1,280” is never two numbers.
        rest = match[1].strip().rstrip(",; \t")
        cells = rest[1:].split(rest[0]) if rest[0] in ",;" else rest.split()
        if len(cells) != 2 or not all(_SAMPLE.fullmatch(each.strip()) for each in cells):
            raise InputError(
                f"{place}: “{line.strip()[:60]}” is not a block with a seizure's first and last "
                "sample. Write two whole numbers with no thousands separator, or leave the file "
                "out if it lists no seizures."
            )
        first, last = (int(float(each)) for each in cells)
        if last <= first:
            raise InputError(f"{place}: a seizure in “{block}” ends before it starts.")
        yield place, first, last


def _numbers(file: File, lines: list[bytes]) -> Array:
    rest = iter(lines)
    try:
        return np.fromiter(map(float, rest), float, len(lines))
    except ValueError:
        text = lines[-1 - len(list(rest))].strip()[:40].decode(errors="replace")
        raise InputError(f"“{file.path}” has a line that is not one number: {text!r}.") from None


FORMAT = Format(lambda file, folder: _channels(file, folder)[:1] == [file], _read)
