"""Which side file belongs to which recording, and the reference seizures that follow."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath

import numpy as np

from analysis.errors import InputError
from analysis.readers.annotations.bids import parse_events
from analysis.readers.annotations.chbmit import parse_summary
from analysis.readers.annotations.labels import Annotation, Interval, SeizureLabels, is_background
from analysis.readers.files.decoding import decode
from analysis.readers.files.file import File
from analysis.readers.recordings.edf import Recording
from analysis.readers.recordings.names import named_subject

ANNOTATIONS, EVENTS, SUMMARY = "annotations", "events", "summary"

_SIDE_FILE_BYTES = 64 * 2**20
_EVENTS_NAME = re.compile(r"(?:(.*)[_.-])?events\.[tc]sv")


@dataclass
class Sources:
    """What is said about one recording."""

    recording: Recording
    side_files: dict[str, tuple[File, list[Annotation]]] = field(default_factory=dict)

    def annotations(self, only: str | None = None) -> dict[str, list[Annotation]]:
        """By source. ``only`` keeps to one."""
        found = {kind: each for kind, (_, each) in self.side_files.items() if only in (None, kind)}
        if only in (None, ANNOTATIONS) and self.recording.annotations:
            found[ANNOTATIONS] = self.recording.annotations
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
            raise InputError(
                f"“{self.recording.file.path}”: its {' and its '.join(answers)} give different "
                "seizures. Choose the source of seizure times.",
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


def find_sources(recordings: Sequence[Recording], files: Sequence[File]) -> list[Sources]:
    """Each recording with the side files that are its own. The nearest of a kind wins."""
    sources = [Sources(recording) for recording in recordings]
    by_key: dict[tuple[str, str], list[Sources]] = defaultdict(list)
    for each in sources:
        path = each.recording.file.path
        by_key[SUMMARY, path.name.lower()].append(each)
        for key in {"", path.stem.lower(), re.sub(r"_i?eeg$", "", path.stem.lower())}:
            by_key[EVENTS, key].append(each)

    for file, kind, key, annotations in _claims(files):
        reached = [each for each in by_key[kind, key] if _reaches(file, key, each.recording.file)]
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
            if kind in each.side_files:
                rival = each.side_files[kind][0]
                if _nearness(rival, own) == _nearness(file, own):
                    raise InputError(
                        f"“{rival.path}” and “{file.path}” both describe “{own.path}”. Remove one."
                    )
                if _nearness(rival, own) > _nearness(file, own):
                    continue
            if annotations is None:
                annotations = parse_events(side_text(file), str(file.path))
            each.side_files[kind] = (file, annotations)
    return sources


def is_side_file(file: File) -> bool:
    name = file.path.name.lower()
    return not file.hidden and bool(_EVENTS_NAME.fullmatch(name) or name.endswith("summary.txt"))


def _claims(files: Sequence[File]) -> Iterator[tuple[File, str, str, list[Annotation] | None]]:
    """Each name that a side file describes. An events file is parsed only if it finds its own."""
    for file in filter(is_side_file, files):
        if match := _EVENTS_NAME.fullmatch(file.path.name.lower()):
            yield file, EVENTS, match[1] or "", None
        else:
            for name, seizures in parse_summary(side_text(file), str(file.path)).items():
                yield file, SUMMARY, name, seizures


def _reaches(side: File, key: str, recording: File) -> bool:
    """A name like ``night1`` recurs between subjects, so it holds only in and below its folder."""
    return side.path.parent in recording.path.parents or bool(named_subject(PurePosixPath(key)))


def _nearness(side: File, recording: File) -> tuple[int, int]:
    here, there = side.path.parents, recording.path.parents
    return len(set(here) & set(there)), -len(set(here) ^ set(there))


def side_text(file: File) -> str:
    if file.size > _SIDE_FILE_BYTES:
        raise InputError(f"“{file.path}” is too large for a list of events.")
    data = file.read()
    try:
        return decode(data)
    except InputError as error:
        raise InputError(f"“{file.path}”: {error}") from error


def _agree(one: list[Interval], other: list[Interval]) -> bool:
    return len(one) == len(other) and np.allclose(one, other, rtol=0, atol=0.01)
