"""Recognise “Epileptic Seizure Recognition”, the table that UCI and Kaggle made of Bonn."""

import re
from dataclasses import replace

from analysis.readers.folders import bonn
from analysis.readers.parsed import Parsed

DESCRIPTION = (
    "The table “Epileptic Seizure Recognition” from the UCI repository and Kaggle: the Bonn "
    "dataset, with each recording cut into 23 pieces of 178 samples. A and B: healthy volunteers. "
    "C and D: between seizures. E: seizures."
)
SETS_NOTE = "Its classes 5 to 1 are the sets A to E."
"""Stored with the dataset, as the sign that its letters are Bonn's."""
COLUMNS = [f"X{i}" for i in range(1, 179)]

_SETS = {"1": "E", "2": "D", "3": "C", "4": "B", "5": "A"}
_ID = re.compile(r"X[0-9]{1,2}\.(V[0-9]+(?:\.[0-9]+)?)")


def recognise(parsed: Parsed, columns: list[str]) -> Parsed:
    """With Bonn's rate, sets and recordings if the segments are that table's, else as they are.

    ``columns`` are the names of the samples. The ids are the proof: without them, any table could
    have 178 columns. Labels that someone has recoded are kept.
    """
    if columns != COLUMNS:
        return parsed
    ids = [match for name in parsed.names if (match := _ID.fullmatch(name))]
    if len(ids) < len(parsed.names):
        note = (
            "The columns are those of the UCI/Kaggle table, but its ids are missing. Pieces of one "
            "recording may then fall in different folds, which inflates every score."
        )
        return replace(parsed, notes=[*parsed.notes, note])
    note = "This is the UCI/Kaggle table of the Bonn dataset. Each recording's pieces are a group."
    labels = parsed.labels
    # Seizure against the rest is often recoded as 1 and 2, so these two alone prove nothing.
    if {"1", "2"} != set(labels) <= set(_SETS):
        labels = [_SETS[label] for label in labels]
        note += f" {SETS_NOTE}"
    return replace(
        parsed,
        labels=labels,
        recordings=[match[1] for match in ids] if parsed.recordings is None else parsed.recordings,
        sampling_rate=bonn.SAMPLING_RATE,
        notes=[note, *parsed.notes],
        description=DESCRIPTION,
        citation=bonn.CITATION,
    )
