"""EDF and BDF files with their seizure times, kept whole as a corpus."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import get_args

from analysis.arrays import Array
from analysis.data import corpus_files
from analysis.data.corpus import Interval, Preparation
from analysis.errors import InputError
from analysis.readers.corpus import identity
from analysis.readers.corpus.about import find_abouts
from analysis.readers.corpus.channels import prepare
from analysis.readers.corpus.signals import Prepared
from analysis.readers.files.file import File
from analysis.readers.options import Layout, Options
from analysis.readers.parsed import Progress, Question, Setting
from analysis.readers.recordings.choices import Choices, listed, paths_of
from analysis.readers.recordings.layout import open_recordings
from analysis.readers.recordings.sources import find_sources, is_side_file

_FOR_WINDOWS = ("channel", "window", "max_background", "background_seed")


@dataclass(frozen=True, eq=False)
class ParsedRecording:
    name: str
    subject: str
    seizures: list[Interval]
    prepared: Prepared

    @property
    def channels(self) -> tuple[str, ...]:
        return self.prepared.channels

    @property
    def seconds(self) -> float:
        """Gaps included."""
        return self.prepared.seconds

    def recorded(self) -> float:
        """The seconds that lie in no gap."""
        return sum(count for _, count in self.prepared.stretches) / self.prepared.sampling_rate

    def store(self, writer: corpus_files.Writer, on_progress: Progress) -> None:
        prepared, source = self.prepared, self.prepared.source
        origin, done = hashlib.sha256(), 0

        def on_records(block: Array) -> None:
            nonlocal done
            on_progress(done / source.records)
            origin.update(source.signal_bytes(block).data)
            done += len(block)

        writer.samples(chain.from_iterable(prepared.integers(on_records)), prepared.mixing)
        writer.describe(
            name=self.name,
            subject=self.subject,
            channels=self.channels,
            sampling_rate=prepared.sampling_rate,
            stretches=prepared.stretches,
            seizures=self.seizures,
            digest=prepared.digest(origin.hexdigest()),
            origin=origin.hexdigest(),
        )


@dataclass(frozen=True, eq=False)
class ParsedCorpus:
    """What headers and annotations tell. `store` reads the samples, while the files are open."""

    recordings: list[ParsedRecording]
    """By subject, and then in time."""
    notes: list[str]
    ignored: list[str]
    settings: dict[str, Setting]
    description: str = ""
    citation: str = ""

    @property
    def subjects(self) -> dict[str, list[ParsedRecording]]:
        found: dict[str, list[ParsedRecording]] = {}
        for each in self.recordings:
            found.setdefault(each.subject, []).append(each)
        return found

    @property
    def channels(self) -> list[str]:
        """Those that any recording has."""
        return list(dict.fromkeys(name for each in self.recordings for name in each.channels))

    @property
    def sampling_rate(self) -> float:
        return self.recordings[0].prepared.sampling_rate

    @property
    def preparation(self) -> Preparation:
        return self.recordings[0].prepared.preparation

    @property
    def hours(self) -> float:
        return sum(each.recorded() for each in self.recordings) / 3600

    def store(
        self, writing: corpus_files.Writing, on_progress: Progress = lambda done: None
    ) -> None:
        """Write what `corpus_files.load` reads."""
        writer = corpus_files.Writer(writing)
        total, before, size = sum(each.recorded() for each in self.recordings), 0.0, 0.0

        def within(done: float) -> None:
            on_progress((before + done * size) / total)

        for each in self.recordings:
            before, size = before + size, each.recorded()
            each.store(writer, within)
        writer.finish(self.preparation)
        on_progress(1.0)


def parse(files: Sequence[File], options: Options) -> ParsedCorpus:
    choices = Choices(options)
    choices.settings = {
        "layout": Setting("continuous", get_args(Layout)),
        "montage": Setting(options.montage),
        **{name: each for name, each in choices.settings.items() if name not in _FOR_WINDOWS},
    }
    try:
        return _parse(files, choices)
    except InputError as error:
        if error.field is None:
            raise
        raise Question(str(error), error.field, choices.settings) from error


def _parse(files: Sequence[File], choices: Choices) -> ParsedCorpus:
    recordings = open_recordings(files, choices.options)
    abouts = list(find_abouts(files))
    names = identity.names(recordings)
    subjects = identity.subjects(names, choices, abouts, files)

    sources = find_sources(recordings, files, choices.options)
    matched = {path for each in sources for path in each.used}
    strays = [str(file.path) for file in files if is_side_file(file) and file.path not in matched]
    seizures = choices.seizures(sources, choices.labels(sources), strays)
    prepared = prepare(list(seizures), choices)
    subjects = {each: who for each, who in subjects.items() if each in prepared}
    identity.check_copies(subjects, choices)

    found = [
        ParsedRecording(names[x], who, _clipped(seizures[x], prepared[x].seconds), prepared[x])
        for x, who in subjects.items()
    ]
    rate, given = found[0].prepared.sampling_rate, choices.options.sampling_rate
    if given is not None and abs(given - rate) > 0.005 * rate:
        raise InputError(
            f"These files are at {rate:g} Hz, not {given:g} Hz. Leave the sampling rate out.",
            "sampling_rate",
        )
    if cut := [x for x in subjects if _reaches_outside(seizures[x], prepared[x].seconds)]:
        choices.notes.append(f"A seizure was cut at the edge of {paths_of(cut)}.")
    used = matched | {each.file.path for each in prepared} | {each.file.path for each in abouts}
    return ParsedCorpus(
        found,
        notes=[*_signal_notes(found), *choices.notes, *_recording_notes(found)],
        ignored=sorted(str(file.path) for file in files if file.path not in used),
        settings=choices.settings,
        description="\n".join(dict.fromkeys(x.description for x in abouts if x.description)),
        citation="\n".join(dict.fromkeys(x.citation for x in abouts if x.citation)),
    )


def _clipped(seizures: list[Interval], seconds: float) -> list[Interval]:
    clipped = ((max(0.0, round(onset, 6)), min(seconds, round(end, 6))) for onset, end in seizures)
    return [(float(onset), float(end)) for onset, end in clipped if onset < end]


def _reaches_outside(seizures: list[Interval], seconds: float) -> bool:
    return any(onset < 0 or end > seconds + 0.01 for onset, end in seizures)


def _signal_notes(recordings: Sequence[ParsedRecording]) -> Iterator[str]:
    left_out: dict[str, None] = {}
    unitless: dict[str, None] = {}
    for each in (recording.prepared for recording in recordings):
        used = {signal.name for signal in each.signals}
        left_out |= {x.name: None for x in each.source.channels if x.name not in used}
        unitless |= {x.name: None for x in each.signals if not x.unit}
    # One “-” stands for all the dummies of that name.
    names = [x for x in left_out if " #" not in x or x.rpartition(" #")[0] not in left_out]
    if names:
        yield f"Signals left out, as not EEG, repeated or not in the montage: {listed(names, 60)}."
    if unitless:
        yield f"Taken to be in µV, having no unit: {listed(list(unitless))}."


def _recording_notes(recordings: Sequence[ParsedRecording]) -> Iterator[str]:
    remarks = {
        "Read by size, against the header; later annotations may be lost": (
            lambda each: not each.prepared.source.intact
        ),
        "There are gaps in": lambda each: len(each.prepared.stretches) > 1,
        "Resampled": lambda each: any(
            float(signal.rate) != each.prepared.sampling_rate for signal in each.prepared.signals
        ),
    }
    for remark, applies in remarks.items():
        if found := [each.name for each in recordings if applies(each)]:
            yield f"{remark}: {listed(found)}."
    if not any(each.seizures for each in recordings):
        yield "There is no seizure at all, so no detector can be trained on these recordings."
