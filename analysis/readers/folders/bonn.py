"""Recognise the Bonn dataset, whose files give neither their rate nor their sets' letters."""

import re
from collections.abc import Sequence

from analysis.readers.folders.segments import Segment

SAMPLING_RATE = 173.61
DIGEST = "f8719ba1c216c2e1382c6096865d31f6fda2c7a540deab93c41cdd666885a6b0"
"""Of the whole dataset."""
CITATION = (
    "Andrzejak RG, Lehnertz K, Mormann F, Rieke C, David P, Elger CE (2001). Indications of "
    "nonlinear deterministic and finite-dimensional structures in time series of brain electrical "
    "activity: dependence on recording region and brain state. Phys. Rev. E 64, 061907."
)
DESCRIPTION = (
    "Single-channel EEG segments of 23.6 s from the University of Bonn. A and B: scalp EEG of "
    "healthy volunteers, with eyes open and closed. C and D: intracranial EEG between seizures, "
    "from the opposite hemisphere and from the epileptogenic zone. E: seizures."
)
MEANINGS = {
    "A": "eyes open",
    "B": "eyes closed",
    "C": "opposite hemisphere",
    "D": "epileptogenic zone",
    "E": "seizure",
    "AB": "healthy",
    "CD": "between seizures",
    "CDE": "epilepsy",
}
"""Of each set, and of the unions that have a name."""

_SAMPLES = 4097
_SETS = {"Z": "A", "O": "B", "N": "C", "F": "D", "S": "E"}
_STEM = re.compile(r"[ZONFS](?!000)(0[0-9][0-9]|100)")


def meaning(sets: str) -> str:
    """What a set or a union of sets such as ``AB`` holds. Empty if there is no word for it."""
    return MEANINGS.get(sets, "no seizure" if re.fullmatch("[A-D]+", sets) else "")


def labels_of(segments: Sequence[Segment]) -> list[str] | None:
    """The sets A to E if all segments are Bonn's, else None.

    They must have Bonn's file names, length and whole-number samples, and lie together or in
    folders named for their sets. Other folders are someone's own classes, and are kept.
    """
    together = len({segment.file.folders for segment in segments}) == 1
    labels = []
    for segment in segments:
        stem, samples = segment.file.path.stem.upper(), segment.samples
        if not _STEM.fullmatch(stem) or len(samples) != _SAMPLES or samples.dtype.kind == "f":
            return None
        if not together and not _is_folder_of(stem[0], segment.file.folders):
            return None
        labels.append(_SETS[stem[0]])
    return labels


def _is_folder_of(prefix: str, folders: Sequence[str]) -> bool:
    """Whether the innermost folder has a name such as Z, A, A_Z or Set A."""
    name = re.sub(r"SET|[\W_]", "", folders[-1].upper()) if folders else ""
    return name in (prefix, _SETS[prefix], _SETS[prefix] + prefix, prefix + _SETS[prefix])
