"""The header `0`, or `0,1`, that pandas writes above unnamed columns. It looks like a sample."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.readers.files.decoding import decode_start
from analysis.readers.folders.segments import TEXT_FORMATS, Segment
from analysis.readers.options import Options
from analysis.readers.parsed import Question, Setting

_BY_CHANCE = 1e-3


def dropped(segments: list[Segment], options: Options) -> tuple[list[Segment], list[str]]:
    """The segments without such a header, and notes. One file cannot show it, but all can."""
    if options.header_row is not None:
        return segments, []
    suspects = {each: rest for each in segments if (rest := _below_header(each))}
    if not suspects:
        return segments, []
    lengths = {len(each.samples) for each in suspects}
    others = {len(each.samples) + 1 for each in segments if each not in suspects}
    # Pandas writes every float with its point, even 0.0, so a bare 0 is not one of them.
    floats = all(re.search(r"[.,eE]", row) for rows in suspects.values() for row in rows)
    if others:
        if others != lengths or len(others) > 1:
            return segments, []
    elif not floats or any(length % 10 == 0 or length % 8 == 0 for length in lengths):
        if _could_be_chance(segments):
            return segments, []
        raise Question(
            f"Every file starts as “{segments[0].file.path}” does, with a bare 0. That may be a "
            "header, as pandas writes it, or a sample. Choose header row 1, or 0 for none.",
            "header_row",
            {"header_row": Setting()},
        )
    note = f"In {len(suspects):,} files the first row, a bare 0, is taken for a header."
    return [replace(x, samples=x.samples[1:]) if x in suspects else x for x in segments], [note]


def _below_header(segment: Segment) -> list[str]:
    """The next rows, if the first sample came from a row that counts the columns."""
    if segment.samples[0] not in range(64) or segment.file.path.suffix.lower() not in TEXT_FORMATS:
        return []
    with segment.file.open() as stream:
        first, *rest = decode_start(stream.read(4096)).split("\n")
    cells = re.split(r"[,;\t ]", first.replace('"', "").strip())
    counts = cells == [str(i) for i in range(len(cells))] and segment.samples[0] < len(cells)
    if not counts or len(segment.samples) < 3 or len(cells) == len(segment.samples):
        return []
    return [row for row in rest[:-1] if row.strip()]


def _could_be_chance(segments: Sequence[Segment]) -> bool:
    shares = [np.mean(each.samples == each.samples[0]) for each in segments]
    return bool(np.prod(shares) > _BY_CHANCE)
