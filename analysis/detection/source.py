"""What a scan takes from an EDF or BDF file: one channel, and the reference seizures."""

import re
from dataclasses import dataclass
from typing import Self

from analysis.data.corpus import Interval
from analysis.errors import InputError
from analysis.readers.annotations.bids import parse_events
from analysis.readers.annotations.chbmit import parse_summary
from analysis.readers.annotations.form import side_text
from analysis.readers.annotations.labels import (
    Annotation,
    SeizureLabels,
    is_background,
    is_doubtful,
    is_seizure,
)
from analysis.readers.files.file import File
from analysis.readers.options import NONE
from analysis.readers.recordings.choices import listed
from analysis.readers.recordings.edf import Recording
from analysis.readers.recordings.edf_header import Channel
from analysis.readers.recordings.sources import ANNOTATIONS, EVENTS, SUMMARY, Sources

MAX_DAYS = 31


@dataclass(frozen=True)
class Source:
    recording: Recording
    channel: Channel
    reference: list[Interval] | None
    """Empty if there are no seizures, and None if nothing tells."""
    warnings: list[str]

    @classmethod
    def open(
        cls,
        file: File,
        channel: str = "",
        reference: File | None = None,
        seizure_labels: str = "",
        trust_size: bool = False,
    ) -> Self:
        """A ``reference`` file takes the place of the recording's own annotations."""
        recording = open_recording(file, trust_size)
        chosen = _channel(recording, channel)
        return cls(recording, chosen, *reference_of(recording, reference, seizure_labels))


def open_recording(file: File, trust_size: bool = False) -> Recording:
    try:
        recording = Recording(file, trust_size)
        if recording.duration > MAX_DAYS * 86400:
            raise InputError(f"“{file.path}” spans more than {MAX_DAYS} days.")
    except InputError as error:
        raise InputError(str(error), error.field or "file") from error
    return recording


def reference_of(
    recording: Recording, reference: File | None = None, seizure_labels: str = ""
) -> tuple[list[Interval] | None, list[str]]:
    """The seizures, as `Source.reference` has them, and warnings about them."""
    given = seizure_labels.strip()
    labels = SeizureLabels.parse("" if given == NONE else given) if given else None
    try:
        sources, kind = Sources(recording), ANNOTATIONS
        if reference:
            kind, events = _side_file(reference, recording.file.path.name)
            sources.side_files[kind] = (reference, events)
        seizures = sources.seizures(labels, only=kind)
    except InputError as error:
        field = error.field or ("reference" if reference else "file")
        raise InputError(str(error), field) from error
    found = sources.annotations(kind).get(kind, [])
    if labels and (unknown := sorted(labels.labels - {each.label for each in found})):
        raise InputError(f"No annotation has the label {listed(unknown)}.", "seizure_labels")
    warnings = [] if labels else _doubts(found, seizures)
    if seizures is not None:
        inside = ((max(start, 0.0), min(end, recording.duration)) for start, end in seizures)
        seizures = [(start, end) for start, end in inside if start < end]
    return seizures, warnings


def _doubts(found: list[Annotation], seizures: list[Interval] | None) -> list[str]:
    """Warnings of annotations that are not counted. They are stored, so they quote none."""
    # A row of an events file has a label for each of its type columns.
    known = {
        (each.onset, each.place)
        for each in found
        if is_seizure(each.label) or is_background(each.label)
    }
    others = [
        each.label
        for each in found
        if is_doubtful(each.label) or (each.onset, each.place) not in known
    ]
    if seizures == [] and others:  # Every detection would count as a false alarm.
        raise InputError(
            f"No annotation plainly marks a seizure. Give the seizure labels, or “{NONE}”. The "
            f"reference has {listed(sorted(set(others)), 10)}.",
            "seizure_labels",
        )
    if doubtful := sum(map(is_doubtful, others)):
        return [
            f"Annotations that speak of a seizure without plainly naming one ({doubtful:,}) "
            "are not in the reference. Give the seizure labels to count them."
        ]
    if seizures and others:
        return [
            f"Annotations with other labels ({len(others):,}) are not counted as seizures. Give "
            "the seizure labels if any of them marks one."
        ]
    return []


def _channel(recording: Recording, name: str) -> Channel:
    if not recording.channels:
        raise InputError(f"“{recording.file.path}” holds only annotations.", "file")
    if not name.strip() and len(recording.channels) == 1:
        return recording.channels[0]
    if channel := recording.channel(name):
        return channel
    fault = f"There is no channel “{name[:40]}”." if name.strip() else "Choose a channel."
    names = ", ".join(each.name for each in recording.channels)
    raise InputError(f"{fault} The recording has: {names}.", "channel")


def _side_file(file: File, recording: str) -> tuple[str, list[Annotation]]:
    text = side_text(file)
    if not re.search(r"^[ \t]*file name ?:", text, re.IGNORECASE | re.MULTILINE):
        return EVENTS, parse_events(text, str(file.path))
    seizures = parse_summary(text, str(file.path)).get(recording.lower())
    if seizures is None:
        raise InputError(f"“{file.path}” does not list “{recording}”.")
    return SUMMARY, seizures
