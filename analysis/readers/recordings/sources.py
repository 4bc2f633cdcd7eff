"""Which side file belongs to which recording, and the reference seizures that follow."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import PurePosixPath

import numpy as np

from analysis.errors import InputError
from analysis.readers.annotations.form import Entry, Target, contradiction
from analysis.readers.annotations.form import side_text as side_text  # Released from here.
from analysis.readers.annotations.forms import FORMS, form_of
from analysis.readers.annotations.labels import Annotation, Interval, SeizureLabels, is_background
from analysis.readers.annotations.unread import find_unread
from analysis.readers.files.file import File
from analysis.readers.options import Options
from analysis.readers.recordings.edf import Recording
from analysis.readers.recordings.names import named_subject

ANNOTATIONS, EVENTS, SUMMARY = "annotations", "events", "summary"

_OTHER_SIGNAL = re.compile(r"sub-.+_(ecg|ekg|emg|eog|mov|motion|acc|physio)\.[eb]df")
_SLACK_SECONDS = 2.0  # Lists round a length, and writers fill up the last data record.


@dataclass(eq=False)
class Sources:
    """What is said about one recording."""

    recording: Recording
    side_files: dict[str, tuple[File, list[Annotation]]] = field(default_factory=dict)
    used: set[PurePosixPath] = field(default_factory=set)
    """The side files and their companions."""
    notes: dict[str, list[str]] = field(default_factory=dict)
    """By source."""
    unread: list[File] = field(default_factory=list)
    """Files that look like its annotations. Not sought if it has a corpus's own list."""
    beside_other_signals: bool = False
    """Whether files that are named as no EEG were left out."""

    def add(self, kind: str, entry: Entry, options: Options) -> None:
        recording, file = self.recording, self.recording.file
        target = Target(file.path, lambda: recording.duration, lambda: _time_of_day(file))
        listing = entry.read(target)
        notes = list(listing.notes)
        stated = listing.seconds
        if stated and recording.intact and abs(stated - recording.duration) > _SLACK_SECONDS:
            fault = (
                f"“{entry.file.path}” describes a recording of {stated:g} s, but “{file.path}” "
                f"lasts {recording.duration:g} s."
            )
            notes.append(contradiction(fault, options))
        if entry.heirs and entry.heirs(file.path) and entry.recording not in names_of(file.path):
            notes.append(f"“{entry.file.path}” holds for each recording that inherits it in BIDS.")
        self.side_files[kind], self.notes[kind] = (entry.file, listing.annotations), notes
        self.used |= {each.path for each in (entry.file, *entry.companions)}

    def kinds(self) -> set[str]:
        """The sources that could be chosen. Damaged annotations are none."""
        with suppress(InputError):
            return set(self.annotations())
        return set(self.side_files)

    def annotations(self, only: str | None = None) -> dict[str, list[Annotation]]:
        """By source. ``only`` keeps to one."""
        found = {kind: each for kind, (_, each) in self.side_files.items() if only in (None, kind)}
        try:
            if only in (None, ANNOTATIONS) and self.recording.annotations:
                found[ANNOTATIONS] = self.recording.annotations
        except InputError as error:
            if not found:
                raise
            advice = f"Choose “{next(iter(found))}” as the only source of seizure times."
            raise InputError(f"{error} {advice}", "seizure_source") from error
        return found

    def seizures(
        self, labels: SeizureLabels | None = None, only: str | None = None
    ) -> list[Interval] | None:
        """The reference seizures: empty if there are none, and None if nothing tells."""
        answers = {}
        for kind, annotations in self.annotations(only).items():
            chosen = labels or SeizureLabels.recognised(annotations)
            seizures = chosen.seizures(annotations)
            self._check_within([each for each in annotations if each.label in chosen.labels])
            # A recorder's own notes, such as “eyes open”, do not show that anyone looked.
            if seizures or kind != ANNOTATIONS or any(is_background(a.label) for a in annotations):
                answers[kind] = seizures
        first = next(iter(answers.values()), None)
        if first is not None and not all(_agree(first, other) for other in answers.values()):
            told = "; ".join(f"{kind}: {_spans(each)}" for kind, each in answers.items())
            raise InputError(
                f"“{self.recording.file.path}”: its {' and its '.join(answers)} give different "
                f"seizures ({told}). Choose the source of seizure times.",
                "seizure_source",
            )
        return first

    def _check_within(self, marks: list[Annotation]) -> None:
        recording = self.recording
        for mark in marks:
            late = mark.onset > recording.duration and recording.intact
            if late or mark.onset + mark.duration < 0:
                raise InputError(
                    f"{mark.place}: the seizure at {mark.onset:g} s lies outside "
                    f"“{recording.file.path}”, which lasts {recording.duration:g} s."
                )


def find_sources(
    recordings: Sequence[Recording], files: Sequence[File], options: Options | None = None
) -> list[Sources]:
    """Each recording with the side files that are its own. The nearest of a kind wins."""
    options = options or Options()
    sources = [Sources(each, used={part.path for part in each.parts}) for each in recordings]
    by_name: dict[str, list[Sources]] = defaultdict(list)
    for each in sources:
        for name in names_of(each.recording.file.path):
            by_name[name].append(each)
    forms = [(file, form) for file in files if (form := form_of(file))]
    for form in FORMS:
        claimed = [file for file, own in forms if own is form]
        # A fault in a source that the user has ruled out is no reason to stop.
        ruled_out = options.seizure_source not in (None, form.kind)
        with suppress(InputError) if ruled_out else nullcontext():
            entries = form.entries(claimed, options) if claimed else ()
            for each, entry in _match(entries, by_name).items():
                each.add(form.kind, entry, options)

    # A recording with no signals is a list of annotations.
    paths = [each.file.path for each in recordings if each.channels]
    read = set(paths).union(*(each.used for each in sources))
    unread = find_unread(
        paths,
        [each.recording.file.path for each in sources if set(each.side_files) <= {EVENTS}],
        [file for file in files if file.path not in read and not is_other_signal(file.path)],
    )
    other_signals = any(is_other_signal(x.path) and x.path not in read for x in files)
    for each in sources:
        each.beside_other_signals = other_signals
        each.unread = unread.get(each.recording.file.path, [])
    return sources


def is_other_signal(path: PurePosixPath) -> bool:
    """Whether its BIDS name says that it holds no EEG, as SeizeIT2's ``_ecg.edf`` does."""
    return bool(_OTHER_SIGNAL.fullmatch(path.name.lower()))


def is_side_file(file: File) -> bool:
    return form_of(file) is not None


def names_of(path: PurePosixPath) -> set[str]:
    """What an entry may call the recording."""
    stem = path.stem.lower()
    return {"", path.name.lower(), stem, re.sub(r"_i?eeg$", "", stem)}


def _match(entries: Iterable[Entry], by_name: dict[str, list[Sources]]) -> dict[Sources, Entry]:
    matched: dict[Sources, Entry] = {}
    inherited: dict[Sources, Entry] = {}
    for entry in entries:
        file = entry.file
        reached = [x for x in by_name[entry.recording] if _reaches(entry, x.recording.file)]
        if entry.heirs and not reached:
            for each in by_name[""]:
                own = each.recording.file
                if file.path.parent in own.path.parents and entry.heirs(own.path):
                    rival = inherited.setdefault(each, entry).file
                    if _nearness(file, own) > _nearness(rival, own):
                        inherited[each] = entry
        nearest = max((_nearness(file, each.recording.file) for each in reached), default=None)
        reached = [each for each in reached if _nearness(file, each.recording.file) == nearest]
        if len(reached) > 1:
            one, other = (each.recording.file.path for each in reached[:2])
            raise InputError(
                f"“{file.path}” could belong to “{one}” or “{other}”. Put it beside its "
                "recording, and name it after that."
            )
        for each in reached:
            own = each.recording.file
            if each in matched:
                rival = matched[each].file
                if _nearness(rival, own) == _nearness(file, own):
                    raise InputError(
                        f"“{rival.path}” and “{file.path}” both describe “{own.path}”. Remove one."
                    )
                if _nearness(rival, own) > _nearness(file, own):
                    continue
            matched[each] = entry
    return inherited | matched


def _reaches(entry: Entry, recording: File) -> bool:
    """A name like ``night1`` recurs between subjects, so it holds only in and below its folder."""
    below = entry.file.path.parent in recording.path.parents
    return below or entry.anywhere or bool(named_subject(PurePosixPath(entry.recording)))


def _nearness(side: File, recording: File) -> tuple[int, int]:
    here, there = side.path.parents, recording.path.parents
    return len(set(here) & set(there)), -len(set(here) ^ set(there))


def _time_of_day(file: File) -> float | None:
    """From an EDF or BDF header. It is read here so that no `Recording` holds it."""
    if file.path.suffix.lower() not in (".edf", ".bdf"):
        return None
    with file.open() as stream:
        match = re.fullmatch(rb"([ \d]\d)\D([ \d]\d)\D([ \d]\d)", stream.read(184)[176:])
    return int(match[1]) * 3600.0 + int(match[2]) * 60 + int(match[3]) if match else None


def _spans(seizures: list[Interval]) -> str:
    spans = [f"{start:g} to {end:g} s" for start, end in seizures[:5]]
    return ", ".join(spans + ["…"] * (len(seizures) > 5)) or "none"


def _agree(one: list[Interval], other: list[Interval]) -> bool:
    return len(one) == len(other) and np.allclose(one, other, rtol=0, atol=0.01)
