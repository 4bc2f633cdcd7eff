"""Settling the options for a set of recordings, and telling the user what was settled."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import get_args

from analysis.errors import InputError
from analysis.readers.annotations import helsinki
from analysis.readers.annotations.labels import (
    Interval,
    SeizureLabels,
    doubtful_labels,
    is_background,
    plain_labels,
)
from analysis.readers.files.file import File
from analysis.readers.options import NONE, Options
from analysis.readers.parsed import Setting
from analysis.readers.recordings import matching
from analysis.readers.recordings.edf import Recording
from analysis.readers.recordings.names import folder_subjects, named_subject
from analysis.readers.recordings.options import Experts, RecordingOptions, SubjectsFrom, Unmarked
from analysis.readers.recordings.sources import ANNOTATIONS, Sources

MAX_LABELS = 200
MAX_NAMED = 3


class Choices:
    """Each method raises an `InputError` with the option's name where the user must choose."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.notes: list[str] = []
        self.settings = {
            name: Setting(getattr(options, name)) for name in RecordingOptions.model_fields
        }
        self.settings["unmarked"] = Setting(options.unmarked, get_args(Unmarked))
        del self.settings["experts"]  # Offered only with lists that have them.

    def channel(self, recordings: Sequence[Recording]) -> str:
        names: dict[str, str] = {}
        for channel in (each for recording in recordings for each in recording.channels):
            names.setdefault(channel.name.casefold(), channel.name)
        if not names:
            raise InputError(f"There are no signals in {paths_of(recordings)}, only annotations.")
        given, offered = self.options.channel, list(names.values())
        chosen = offered[0] if len(offered) == 1 else None
        if given:
            given = " ".join(given.split())
            alike = {x.name for each in recordings if (x := matching.find(each, given))}
            only = next(iter(alike)) if len(alike) == 1 else given if alike else None
            chosen = names.get(given.casefold()) or only
        if chosen and chosen not in offered:
            offered.insert(0, chosen)
        self.settings["channel"] = Setting(chosen, offered)
        if chosen is None:
            fault = f"There is no channel “{given}”. " if given else ""
            raise InputError(f"{fault}Choose a channel: {listed(offered, 40)}.", "channel")
        found = {each: matching.find(each, chosen) for each in recordings}
        self.notes += matching.notes(given or chosen, filter(None, found.values()))
        if lacking := [each for each, channel in found.items() if not channel]:
            if not self.options.skip_missing_channel:
                raise InputError(
                    f"There is no channel “{chosen}” in {paths_of(lacking)}. Choose another, or "
                    "skip recordings without it.",
                    "skip_missing_channel",
                )
            self.notes.append(f"Skipped for having no channel “{chosen}”: {paths_of(lacking)}.")
        return chosen

    def labels(self, sources: Sequence[Sources]) -> SeizureLabels:
        options = self.options
        kinds = sorted({kind for each in sources for kind in each.kinds()})
        self.settings["seizure_source"] = Setting(options.seizure_source, kinds)
        if helsinki.FORM.kind in kinds:
            self.settings["experts"] = Setting(options.experts or "majority", get_args(Experts))
        found = Counter(
            annotation.label
            for each in sources
            for annotations in each.annotations(options.seizure_source).values()
            for annotation in annotations
        )
        plain, doubts = plain_labels(found), doubtful_labels(found)
        offered = sorted(found, key=lambda x: (x not in plain, x not in doubts, -found[x], x))
        text = options.seizure_labels or ", ".join(sorted(plain))
        choices = dict.fromkeys(filter(None, [text, *offered[:MAX_LABELS], NONE]))
        self.settings["seizure_labels"] = Setting(text or None, list(choices))

        chosen = SeizureLabels.parse("" if text == NONE else text)
        others = [x for x in offered if x not in chosen.labels and not is_background(x)]
        fault = ""
        if unknown := sorted(chosen.labels - set(found)):
            fault = f"No annotation reads {listed(unknown)}."
        elif not options.seizure_labels:
            if doubtful := [x for x in others if x in doubts]:
                fault = f"{listed(doubtful)} may or may not mark a seizure."
            elif others and not plain and (not options.unmarked or self._in_lists(sources, others)):
                fault = "No annotation plainly marks a seizure."
        if fault:
            raise InputError(
                f"{fault} Choose the seizure labels, or “{NONE}”. The files have "
                f"{listed(offered, 10) or 'no annotations'}.",
                "seizure_labels",
            )
        if chosen.labels:
            self.notes.append(f"Counted as seizures: {listed(sorted(chosen.labels), 10)}.")
        if others:
            self.notes.append(f"Not counted as seizures: {listed(others, 10)}.")
        return chosen

    def _in_lists(self, sources: Sequence[Sources], labels: Sequence[str]) -> bool:
        """Whether a side file has one, for which the choice about unmarked ones is no answer."""
        wanted = set(labels)
        return any(
            annotation.label in wanted
            for each in sources
            for kind, annotations in each.annotations(self.options.seizure_source).items()
            if kind != ANNOTATIONS
            for annotation in annotations
        )

    def seizures(
        self, sources: Sequence[Sources], labels: SeizureLabels, strays: Sequence[str]
    ) -> dict[Recording, list[Interval]]:
        """The seizures of each recording that is to be imported."""
        found = {s.recording: s.seizures(labels, self.options.seizure_source) for s in sources}
        self.notes += dict.fromkeys(note for each in sources for note in each.recording.notes)
        self.notes += dict.fromkeys(
            note
            for each in sources
            for kind, notes in each.notes.items()
            if self.options.seizure_source in (None, kind)
            for note in notes
        )
        if any(each.beside_other_signals for each in sources):
            self.notes.append("Left out: files whose names say ECG, EMG, EOG or movement.")
        stray = f"No recording goes with {listed(strays)}." if strays else ""
        if stray:
            self.notes.append(stray)
        if free := [recording for recording, seizures in found.items() if seizures == []]:
            self.notes.append(f"No seizure is listed for {_briefly(free, found)}.")
        # Without a seizure of their own, these are the ones that an unread list would change.
        if unread := _unread(each for each in sources if not found[each.recording]):
            self.notes.append(f"Not read, though they may list seizures: {unread}.")
        if unmarked := [recording for recording, seizures in found.items() if seizures is None]:
            paths = paths_of(unmarked)
            self._check_unread([each for each in sources if found[each.recording] is None])
            if self.options.unmarked is None:
                raise InputError(
                    f"Nothing gives the seizure times of {paths}. Add an events.tsv or a summary, "
                    f"or skip such recordings, or take them as background. {stray}".strip(),
                    "unmarked",
                )
            if self.options.unmarked == "background":
                self.notes.append(f"Taken as background, having no seizure times: {paths}.")
                return {recording: seizures or [] for recording, seizures in found.items()}
            if len(unmarked) == len(found):
                raise InputError("No recording has seizure times, so none is left.", "unmarked")
            self.notes.append(f"Skipped for having no seizure times: {paths}.")
        return {recording: times for recording, times in found.items() if times is not None}

    def _check_unread(self, unmarked: Sequence[Sources]) -> None:
        """A recording whose list was not understood is not thereby free of seizures."""
        doubted = [each for each in unmarked if each.unread]
        if not doubted or self.options.unmarked == "skip":
            return
        paths = paths_of(each.recording for each in doubted)
        self.settings["unmarked"] = Setting(None, ["skip"])
        raise InputError(
            f"{_unread(doubted)} may list the seizures of {paths}, but could "
            "not be read as that. Give the times in an events.tsv named after each recording, or "
            "skip such recordings. If no seizures are listed there, leave those files out.",
            "unmarked",
        )

    def subjects(self, recordings: Sequence[Recording], files: Sequence[File] = ()) -> list[str]:
        paths = [each.file.path for each in recordings]
        babies = helsinki.babies(paths, files)
        found: dict[SubjectsFrom, list[str]] = {
            "names": [named_subject(x) or baby for x, baby in zip(paths, babies, strict=True)],
            "folders": folder_subjects(paths),
            "nowhere": [""] * len(paths),
        }
        evident = [source for source, subjects in found.items() if any(subjects)]
        chosen = self.options.subjects_from or (evident[0] if evident else "nowhere")
        self.settings["subjects_from"] = Setting(chosen, get_args(SubjectsFrom))
        if named := sorted(set(found[chosen]) - {""}):
            self.notes.append(f"Subjects, from {chosen}: {listed(named)}.")
        unnamed = [each for each, who in zip(recordings, found[chosen], strict=True) if not who]
        if unnamed and len(recordings) > 1:
            self.notes.append(f"No subject is known for {paths_of(unnamed)}.")
        return found[chosen]


def _unread(sources: Iterable[Sources]) -> str:
    return listed(list(dict.fromkeys(str(file.path) for each in sources for file in each.unread)))


def _briefly(some: Sequence[Recording], every: Collection[Recording]) -> str:
    """For what is usual, and needs no search for the files: a count, or a few short names."""
    if len(some) > MAX_NAMED:
        return f"{len(some):,} of the {len(every):,} recordings"
    uses = Counter(each.file.path.name for each in every)
    paths = [each.file.path for each in some]
    return listed([path.name if uses[path.name] == 1 else str(path) for path in paths])


def listed(names: Sequence[str], most: int = 5) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(f"“{name}”" for name in names[:most]) + more


def paths_of(recordings: Iterable[Recording]) -> str:
    return listed([str(each.file.path) for each in recordings])
