"""Continuous recordings, cut into background and seizure windows of one channel."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.readers.annotations.labels import Interval
from analysis.readers.files import limits
from analysis.readers.files.file import File
from analysis.readers.options import Options
from analysis.readers.parsed import Parsed, Progress, Question
from analysis.readers.recordings import matching, windows
from analysis.readers.recordings.choices import Choices, listed, paths_of
from analysis.readers.recordings.edf import Recording
from analysis.readers.recordings.edf_header import MICROVOLTS, Channel
from analysis.readers.recordings.filters import Conditioner
from analysis.readers.recordings.formats import opening
from analysis.readers.recordings.names import recording_names
from analysis.readers.recordings.rates import common_rate
from analysis.readers.recordings.sources import find_sources, is_other_signal, is_side_file


@dataclass(frozen=True)
class _Plan:
    """The windows of one recording, known before a sample is read."""

    recording: Recording
    channel: Channel
    conditioner: Conditioner
    kinds: list[Array]
    """Of each stretch's windows."""


def is_recording(file: File) -> bool:
    return bool(opening.find([file]))


def open_recordings(files: Sequence[File], options: Options) -> list[Recording]:
    found = opening.find(files) or opening.find_tables([x for x in files if not is_side_file(x)])
    if not found:
        raise InputError(f"There are no {opening.NAMES} files, and no tables.")
    found = [each for each in found if not is_other_signal(each[0].path)] or found
    return [opener(options) for _, opener in found]


def parse(files: Sequence[File], options: Options, on_progress: Progress) -> Parsed:
    choices = Choices(options)
    try:
        return _parse(files, choices, on_progress)
    except InputError as error:
        if error.field is None:
            raise
        raise Question(str(error), error.field, choices.settings) from error


def _parse(files: Sequence[File], choices: Choices, on_progress: Progress) -> Parsed:
    options = choices.options
    recordings = open_recordings(files, options)
    name = choices.channel(recordings)
    names = dict(zip(recordings, recording_names([x.file.path for x in recordings]), strict=True))
    subjects = dict(zip(recordings, choices.subjects(recordings, files), strict=True))

    sources = find_sources(recordings, files, choices.options)
    matched = {path for each in sources for path in each.used}
    strays = [str(file.path) for file in files if is_side_file(file) and file.path not in matched]
    channels = {each: channel for each in recordings if (channel := matching.find(each, name))}
    sources = [each for each in sources if each.recording in channels]
    seizures = choices.seizures(sources, choices.labels(sources), strays)
    channels = {each: channels[each] for each in seizures}

    unit, rate = _shared_unit(channels), options.resample or _shared_rate(channels, choices)
    if not 2 <= (width := round(options.window * rate)) <= limits.SEGMENT_SAMPLES:
        raise InputError(
            f"A window must have from 2 to {limits.SEGMENT_SAMPLES:,} samples, not {width:,}.",
            "window",
        )
    plans = list(_plans(channels, seizures, options, rate, width))
    counts = _choose_windows(plans, options, width)

    signals = np.empty((counts[windows.BACKGROUND] + counts[windows.SEIZURE], width), np.float32)
    labels: list[str] = []
    segments: list[str] = []
    origins: list[Recording] = []
    for plan in plans:
        for rows, kinds, onsets in _read(plan, rate, width):
            signals[len(labels) : len(labels) + len(rows)] = rows
            labels += [windows.CLASSES[kind] for kind in kinds]
            segments += [f"{names[plan.recording]}@{_seconds(onset)}s" for onset in onsets]
            origins += [plan.recording] * len(rows)
            on_progress(len(labels) / len(signals))

    used = {plan.recording.file.path for plan in plans} | matched
    return Parsed(
        signals,
        labels,
        segments,
        subjects=[subjects[each] for each in origins],
        recordings=[names[each] for each in origins],
        sampling_rate=rate,
        ignored=sorted(str(file.path) for file in files if file.path not in used),
        notes=[
            _summary(name, unit, rate, width, options),
            *choices.notes,
            *_window_notes(counts, signals, options),
            *_recording_notes(plans, seizures),
        ],
        settings=choices.settings,
    )


def _shared_unit(channels: dict[Recording, Channel]) -> str:
    units = {channel.unit: recording.file.path for recording, channel in channels.items()}
    if len(units) > 1:
        found = ", ".join(f"{unit or 'none'} in “{path}”" for unit, path in units.items())
        raise InputError(f"The channel's units differ: {found}. Import those files separately.")
    return next(iter(units))


def _shared_rate(channels: dict[Recording, Channel], choices: Choices) -> float:
    rates = {float(channel.rate): recording.file.path for recording, channel in channels.items()}
    if (shared := common_rate(rates)) is None:
        found = ", ".join(f"{rate:g} Hz in “{path}”" for rate, path in rates.items())
        raise InputError(f"The channel's rates differ: {found}. Resample to one.", "resample")
    if moved := [each for each, channel in channels.items() if float(channel.rate) != shared]:
        choices.notes.append(f"Resampled to {shared:g} Hz from nearly that: {paths_of(moved)}.")
    return shared


def _plans(
    channels: dict[Recording, Channel],
    seizures: dict[Recording, list[Interval]],
    options: Options,
    rate: float,
    width: int,
) -> Iterator[_Plan]:
    design = cache(Conditioner)
    for recording, channel in channels.items():
        conditioner = design(channel.rate, options.highpass, options.lowpass, options.notch, rate)
        kinds = []
        for stretch in recording.stretches:
            count = conditioner.length(recording.length(channel, stretch)) // width
            kinds.append(windows.classify(count, width, rate, stretch.onset, seizures[recording]))
        yield _Plan(recording, channel, conditioner, kinds)


def _choose_windows(plans: Sequence[_Plan], options: Options, width: int) -> list[int]:
    """Apply the cap and the limits, and count the windows of each kind."""
    kinds = [each for plan in plans for each in plan.kinds]
    if options.max_background:
        windows.cap_background(kinds, options.max_background, options.background_seed)
    counts = np.bincount(np.concatenate(kinds), minlength=windows.LEFT_OUT + 1).tolist()
    if not (kept := counts[windows.BACKGROUND] + counts[windows.SEIZURE]):
        raise InputError(
            f"No window of {options.window:g} s fits within a seizure or within background. "
            "Choose a shorter one.",
            "window",
        )
    try:
        limits.check_size(kept, width)
    except InputError as error:
        raise InputError(f"{error} Or cap the background windows.", "max_background") from error
    return counts


def _read(plan: _Plan, rate: float, width: int) -> Iterator[tuple[Array, Array, Array]]:
    """Batches of the windows that are kept, with their kinds and their onsets in seconds."""
    stretches = matching.read(plan.recording, plan.channel)
    for (stretch, blocks), kinds in zip(stretches, plan.kinds, strict=True):
        first = 0
        for rows in windows.cut(plan.conditioner(blocks), width):
            kept = np.flatnonzero(kinds[first : first + len(rows)] <= windows.SEIZURE)
            yield rows[kept], kinds[first + kept], stretch.onset + (first + kept) * width / rate
            first += len(rows)


def _seconds(value: float) -> str:
    return f"{value:.6f}".rstrip("0").rstrip(".")


def _summary(channel: str, unit: str, rate: float, width: int, options: Options) -> str:
    steps = {
        "high-pass at": options.highpass,
        "low-pass at": options.lowpass,
        "notch at": options.notch,
        "resampled to": options.resample,
    }
    done = "".join(f"; {step} {hertz:g} Hz" for step, hertz in steps.items() if hertz)
    if unit != MICROVOLTS:
        unit = f"“{unit}”, which is not a known voltage" if unit else "no stated unit"
    return f"Channel “{channel}”, in {unit}; windows of {width} samples ({width / rate:g} s){done}."


def _window_notes(counts: list[int], signals: Array, options: Options) -> Iterator[str]:
    if straddling := counts[windows.STRADDLING]:
        yield f"Windows dropped for straddling a seizure's edge: {straddling:,}."
    if left_out := counts[windows.LEFT_OUT]:
        kept = counts[windows.BACKGROUND]
        yield (
            f"Kept {kept:,} of {kept + left_out:,} background windows, drawn with seed "
            f"{options.background_seed}."
        )
    if not counts[windows.SEIZURE]:
        yield "No window lies within a seizure, so there is only one class."
    if flat := np.count_nonzero(np.ptp(signals, axis=1) == 0):
        yield f"Windows that are flat, and were kept: {flat:,}."


def _recording_notes(
    plans: Sequence[_Plan], seizures: dict[Recording, list[Interval]]
) -> Iterator[str]:
    remarks = {
        "Read by size, against the header; later annotations may be lost": (
            lambda plan: not plan.recording.intact
        ),
        "Windows start afresh after each gap in": lambda plan: len(plan.kinds) > 1,
        "Too short for a window": lambda plan: not any(map(len, plan.kinds)),
        "A seizure runs past the end of": lambda plan: any(
            end > plan.recording.duration + 1e-6 for _, end in seizures[plan.recording]
        ),
    }
    for remark, applies in remarks.items():
        if paths := [str(plan.recording.file.path) for plan in plans if applies(plan)]:
            yield f"{remark}: {listed(paths)}."
