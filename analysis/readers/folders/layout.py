"""The layout with a folder a class and a file a segment."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from analysis.errors import InputError
from analysis.readers.files import limits
from analysis.readers.files.file import File, Folders
from analysis.readers.folders import bonn
from analysis.readers.folders.segments import FORMATS, Segment, parse_segment, stack
from analysis.readers.options import Options
from analysis.readers.parsed import Parsed, Progress, Setting


def parse(files: Sequence[File], options: Options, on_progress: Progress) -> Parsed:
    segments, ignored = read_segments(files, options, on_progress)
    files, rows = [each.file for each in segments], [each.samples for each in segments]
    sets = bonn.labels_of(segments)
    labels = sets or labels_of(files)
    signals = stack(rows, [str(file.path) for file in files], options)
    parsed = Parsed(signals, labels, names_of(files, labels), ignored=ignored)
    if cut := sum(len(row) > signals.shape[1] for row in rows):
        parsed.notes.append(f"{cut:,} of the segments were trimmed to {signals.shape[1]} samples.")
        parsed.settings["trim"] = Setting(True)
    if options.variable:
        parsed.settings["variable"] = Setting(options.variable)
    if options.decimal:
        parsed.settings["decimal"] = Setting(options.decimal)
    if sets is None:
        return parsed
    parsed.notes.append("These are segments of the Bonn EEG, whose rate and sets are known.")
    return replace(
        parsed,
        sampling_rate=bonn.SAMPLING_RATE,
        description=bonn.DESCRIPTION,
        citation=bonn.CITATION,
    )


def read_segments(
    files: Sequence[File], options: Options, on_progress: Progress
) -> tuple[list[Segment], list[str]]:
    """The segments among the files, and the paths of the files that are something else.

    A file that may be a read-me, by its name or by lying above the class folders, is passed over
    only if it is not a signal. Any other file that fails to parse is an error.
    """
    ignored = [str(file.path) for file in files if not _has_segment_format(file)]
    files = [file for file in files if _has_segment_format(file)]
    above = _folders_above(files)
    limits.check_size(sum(not file.named_like_a_read_me for file in files), 0)
    segments, strays, samples, most = [], [], 0, limits.limits().samples
    for done, file in enumerate(files):
        on_progress(done / len(files))
        if file.size > limits.SEGMENT_BYTES:
            raise InputError(
                f"“{file.path}” is over {limits.SEGMENT_BYTES >> 20} MiB, too large for a segment."
            )
        data = file.read()
        try:
            segments.append(parse_segment(file, data, options))
        except InputError as error:
            if not _is_read_me(file, data):
                if file.folders not in above:
                    raise
                strays.append((file, error))
            ignored.append(str(file.path))
            continue
        samples += len(segments[-1].samples)
        if samples > most:
            limits.check_size(1, samples)
    signals = [segment.file for segment in segments]
    wrappers = _folders_above(signals) - {file.folders for file in signals}
    for file, fault in strays:
        if file.folders not in wrappers:
            raise fault
    if not segments:
        found = f" Found instead: {', '.join(ignored[:3])}." if ignored else ""
        raise InputError(
            "There are no segments. Give a folder or a zip with a folder a class, and in those a "
            f"file a segment ({', '.join(FORMATS)}).{found}"
        )
    return segments, sorted(ignored)


def labels_of(files: Sequence[File]) -> list[str]:
    """Each file's class: its folder, once the wrappers that all files share are skipped."""
    # Unpacking `ictal.zip` often gives `ictal/ictal/`.
    places = [tuple(name for name, _ in groupby(file.folders)) for file in files]
    wrappers = _count_wrappers(set(places))
    for file, place in zip(files, places, strict=True):
        if len(place) == wrappers:
            raise InputError(f"“{file.path}” is in no class folder. Move it into one.")
        if len(place) > wrappers + 1:
            raise InputError(
                f"The class of “{file.path}” could be “{place[wrappers]}” or “{place[-1]}”. "
                "Put each segment directly in its class's folder."
            )
    return [place[-1].strip() or place[-1] for place in places]


def names_of(files: Sequence[File], labels: Sequence[str]) -> list[str]:
    """Each file's stem, with its class in front where another file has the same stem."""
    stems = Counter(file.path.stem for file in files)
    named: dict[str, File] = {}
    for file, label in zip(files, labels, strict=True):
        stem = file.path.stem
        name = stem if stems[stem] == 1 else f"{label}/{stem}"
        if name in named:
            raise InputError(
                f"“{named[name].path}” and “{file.path}” would both be segment “{name}”. "
                "Remove or rename one."
            )
        named[name] = file
    return list(named)


def _folders_above(files: Sequence[File]) -> set[Folders]:
    return {file.folders[:i] for file in files for i in range(len(file.folders))}


def _count_wrappers(places: set[Folders]) -> int:
    """How many leading folders all places share, leaving the last for a lone class."""
    depth = 0
    while len({place[: depth + 1] for place in places}) == 1 and max(map(len, places)) > depth + 1:
        depth += 1
    return depth


def _has_segment_format(file: File) -> bool:
    return not file.hidden and file.path.suffix.lower() in FORMATS


def _is_read_me(file: File, data: bytes) -> bool:
    """Named like one and mostly not digits, so that a faulty `notes_3.txt` is still reported."""
    digits = len(re.findall(rb"[0-9]", data))
    letters = len(re.findall(rb"[A-Za-z\x80-\xff]", data))
    return file.named_like_a_read_me and letters >= digits
