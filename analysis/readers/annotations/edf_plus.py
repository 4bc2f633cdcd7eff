"""The time-stamped annotation lists in one data record of an EDF+ file (Kemp and Olivan 2003)."""

import re
from dataclasses import dataclass, field

from analysis.readers.files.decoding import decode_name

_TIMING = re.compile(rb"([+-]\d{1,12}(?:\.\d*)?)(?:\x15(\d{1,12}(?:\.\d*)?))?")


@dataclass
class RecordNotes:
    clock: float | None = None
    """The record's own time."""
    found: list[tuple[float, float, str]] = field(default_factory=list)
    """Onsets, durations and texts."""
    damaged: bool = False
    """Whether a list could not be read, and is missing from `found`."""


def parse_record(data: bytes) -> RecordNotes:
    notes = RecordNotes()
    for position, entry in enumerate(filter(None, data.split(b"\0"))):
        timing, *texts = entry.split(b"\x14")
        if not texts or not (match := _TIMING.fullmatch(timing)):
            notes.damaged = True
            continue
        if keeps_time := position == 0 and not texts[0]:
            notes.clock = float(match[1])
        for text, following in zip(texts, [*texts[1:], b""], strict=True):
            # Nihon Kohden leaves out the zero byte that ends the list with the record's time, so
            # that the next list's time looks like a text.
            if keeps_time and following and (own := _TIMING.fullmatch(text)):
                match = own
            elif text.strip():
                notes.found.append((float(match[1]), float(match[2] or 0), decode_name(text)))
    return notes
