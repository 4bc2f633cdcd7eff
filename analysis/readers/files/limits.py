"""How much input the readers accept."""

import os
from dataclasses import dataclass, fields

from analysis.errors import InputError

DEPTH = 32
"""Folders inside folders."""
ARCHIVE_DEPTH = 3
"""Archives inside archives."""
EXPANSION_ALLOWANCE = 64 * 2**20
"""Bytes that may be unpacked whatever the ratio."""
SEGMENT_BYTES = 256 * 2**20
SEGMENT_SAMPLES = 10_000_000


@dataclass(frozen=True)
class Limits:
    """Each is set by ``EEGPORTAL_MAX_`` and its name in capitals."""

    upload_bytes: int = 2 * 2**30
    unpacked_bytes: int = 32 * 2**30
    expansion: int = 200
    """Unpacked over packed size. EEG as text stays below 20."""
    files: int = 500_000
    """Files and folders, counting those that archivers add."""
    segments: int = 200_000
    samples: int = 2_000_000_000
    """Of all segments together."""

    def room(self, packed: int) -> int:
        """The bytes to which so many may expand."""
        return min(self.unpacked_bytes, max(EXPANSION_ALLOWANCE, self.expansion * packed))


def variable(name: str) -> str:
    return f"EEGPORTAL_MAX_{name.upper()}"


def limits() -> Limits:
    """As the environment has them now. A loop over files should ask once."""
    chosen = {}
    for name in (each.name for each in fields(Limits)):
        if text := os.environ.get(variable(name), "").strip():
            if not text.isdecimal() or not int(text):
                raise InputError(f"{variable(name)} must be a whole number above 0, not “{text}”.")
            chosen[name] = int(text)
    return Limits(**chosen)


def check_size(segments: int, samples: int) -> None:
    """Refuse this many segments, of ``samples`` each, if they are too many."""
    most = limits()
    for name, count in (("segments", segments), ("samples", segments * samples)):
        if count > (limit := getattr(most, name)):
            raise InputError(f"There are more than {limit:,} {name}. {variable(name)} sets that.")
