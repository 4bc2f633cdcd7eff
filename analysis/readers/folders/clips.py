"""Short recordings, such as EDF files, each of which is one segment."""

from collections.abc import Sequence

import numpy as np

from analysis.errors import InputError
from analysis.readers.files import limits
from analysis.readers.files.file import File
from analysis.readers.folders import names
from analysis.readers.folders.segments import FORMATS, Segment
from analysis.readers.options import Options
from analysis.readers.parsed import Progress, Question, Setting
from analysis.readers.recordings import matching
from analysis.readers.recordings.choices import Choices
from analysis.readers.recordings.filters import Conditioner
from analysis.readers.recordings.layout import is_recording, open_recordings

_OPTIONS = ("channel", "highpass", "lowpass", "notch", "resample")


def claims(files: Sequence[File], options: Options) -> bool:
    """Whether folders such as ictal and interictal are all that labels the recordings."""
    data = [file for file in files if not file.hidden and not file.named_like_a_read_me]
    if options.unmarked or not all(map(is_recording, data)):
        return False
    states = {tuple(filter(None, map(names.state, file.folders))) for file in data}
    if len(states) < 2 or () in states:
        return False
    try:
        return not any(each.annotations for each in open_recordings(data, options))
    except InputError:
        return False


def outnumber_segments(files: Sequence[File]) -> bool:
    data = [file for file in files if not file.hidden and not file.named_like_a_read_me]
    others = [file for file in data if file.path.suffix.lower() not in FORMATS]
    return sum(map(is_recording, others)) > len(data) - len(others)


def read(
    files: Sequence[File], options: Options, on_progress: Progress
) -> tuple[list[Segment], list[str], dict[str, Setting]]:
    """One channel of each recording, with notes and settings."""
    choices = Choices(options)
    try:
        segments = _read(
            [x for x in files if x.path.suffix.lower() not in FORMATS], choices, on_progress
        )
    except InputError as error:
        if error.field is None:
            raise
        raise Question(str(error), error.field, _settings(choices)) from error
    return segments, choices.notes, _settings(choices)


def _settings(choices: Choices) -> dict[str, Setting]:
    return {name: choices.settings[name] for name in _OPTIONS}


def _read(files: Sequence[File], choices: Choices, on_progress: Progress) -> list[Segment]:
    options = choices.options
    recordings = open_recordings(files, options)
    name = choices.channel(recordings)
    segments, units = [], {}
    for done, recording in enumerate(recordings):
        on_progress(done / len(recordings))
        if not (channel := matching.find(recording, name)):
            continue
        path, (stretch, *later) = recording.file.path, recording.stretches
        length = recording.length(channel, stretch)
        if later or length > limits.SEGMENT_SAMPLES:
            fault = "has gaps" if later else "is too long"
            raise InputError(
                f"“{path}” {fault}, so it cannot be one segment. Choose another layout.", "layout"
            )
        limits.check_size(done + 1, length)
        units[channel.unit] = path
        conditioner = Conditioner(
            channel.rate, options.highpass, options.lowpass, options.notch, options.resample
        )
        blocks = [x for _, each in matching.read(recording, channel) for x in conditioner(each)]
        rate = options.resample or float(channel.rate)
        segments.append(Segment(recording.file, np.concatenate(blocks).astype(np.float32), rate))
    if len(units) > 1:
        found = ", ".join(f"{unit or 'none'} in “{path}”" for unit, path in units.items())
        raise InputError(f"The channel's units differ: {found}. Import those files separately.")
    choices.notes.append(f"Each recording is one segment, of channel “{name}”.")
    return segments
