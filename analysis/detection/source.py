"""What a scan takes from a recording: one channel, and the reference seizures."""

import re
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Self

from analysis.data.corpus import Interval
from analysis.errors import InputError
from analysis.readers.annotations import bids, chbmit, tuh
from analysis.readers.annotations.form import TRUST_ADVICE, Entry, side_text
from analysis.readers.annotations.forms import form_of
from analysis.readers.annotations.labels import (
    Annotation,
    SeizureLabels,
    doubtful_labels,
    is_background,
    plain_labels,
)
from analysis.readers.annotations.unread import is_named_for_another
from analysis.readers.files.file import File
from analysis.readers.options import NONE, Options
from analysis.readers.recordings import matching
from analysis.readers.recordings.choices import listed
from analysis.readers.recordings.edf import Recording
from analysis.readers.recordings.edf_header import Channel
from analysis.readers.recordings.formats.opening import open_one
from analysis.readers.recordings.sources import ANNOTATIONS, Sources, names_of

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
        seizures, warnings = reference_of(recording, reference, seizure_labels)
        matched = matching.notes(channel, [chosen]) if channel.strip() else []
        return cls(recording, chosen, seizures, [*matched, *warnings])


def open_recording(file: File, trust_size: bool = False) -> Recording:
    try:
        recording = open_one(file, trust_size)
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
            kind, entry = _entry(reference, recording.file.path)
            sources.add(kind, entry, Options())
        seizures = sources.seizures(labels, only=kind)
    except InputError as error:
        if error.field == "seizure_labels":
            raise
        # A scan has none of the import's other options, so the way out is another file.
        message = str(error).replace(TRUST_ADVICE, "Choose this recording's own list.")
        raise InputError(message, "reference" if reference else "file") from error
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
    labels = {each.label for each in found}
    plain, doubts = plain_labels(labels), doubtful_labels(labels)
    # A row of an events file has a label for each of its type columns.
    known = {
        (each.onset, each.place)
        for each in found
        if each.label in plain or is_background(each.label)
    }
    others = [
        each.label
        for each in found
        if each.label in doubts or (each.onset, each.place) not in known
    ]
    if seizures == [] and others:  # Every detection would count as a false alarm.
        raise InputError(
            f"No annotation plainly marks a seizure. Give the seizure labels, or “{NONE}”. The "
            f"reference has {listed(sorted(set(others)), 10)}.",
            "seizure_labels",
        )
    if doubtful := sum(label in doubts for label in others):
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
    if channel := matching.find(recording, name):
        return channel
    fault = f"There is no channel “{name[:40]}”." if name.strip() else "Choose a channel."
    names = ", ".join(each.name for each in recording.channels)
    raise InputError(f"{fault} The recording has: {names}.", "channel")


def _entry(file: File, recording: PurePosixPath) -> tuple[str, Entry]:
    """The reference's kind, and its entry for the recording. Either may have been renamed."""
    form = form_of(file)
    if form in (None, bids.FORM):
        summary = re.search(r"^[ \t]*file name ?:", side_text(file), re.IGNORECASE | re.MULTILINE)
        form = chbmit.FORM if summary else tuh.FORM if tuh.is_tuh(file) else bids.FORM
    entries = list(form.entries([file], Options()))
    names = names_of(recording) - {""}
    if own := next((each for each in entries if each.recording in names), None):
        return form.kind, own
    # Otherwise it has to be a list for one recording, and not be named for another.
    if len(entries) != 1 or entries[0].recording not in file.path.name.lower():
        raise InputError(f"“{file.path}” does not list “{recording.name}”.")
    theirs, ours = bids.entities(file.path.name), bids.entities(recording.name)
    clash = any(ours.get(key, value) != value for key, value in theirs.items())
    if clash or is_named_for_another(file.path.name, recording):
        raise InputError(
            f"“{file.path.name}” is named for another recording than “{recording.name}”. Choose "
            "this recording's own list, or rename it if it is that."
        )
    return form.kind, entries[0]
