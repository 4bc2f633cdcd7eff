"""The layout with a folder a class and a file a segment."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

from analysis.errors import InputError
from analysis.readers.files import limits
from analysis.readers.files.file import File, Folders
from analysis.readers.folders import bonn, classes, clips, counting_header
from analysis.readers.folders.segments import FORMATS, Segment, parse_segment, stack
from analysis.readers.options import ClassesFrom, Options
from analysis.readers.parsed import Parsed, Progress, Setting


def parse(files: Sequence[File], options: Options, on_progress: Progress) -> Parsed:
    labelled = [file for file in files if options.classes_from or not classes.is_unlabelled(file)]
    if clips.outnumber_segments(labelled):
        segments, notes, settings = clips.read(labelled, options, on_progress)
    else:
        segments, notes = counting_header.dropped(
            read_segments(labelled, options, on_progress)[0], options
        )
        settings = {}
        if channel := next((each.channel for each in segments if each.channel), None):
            settings["channel"] = channel
            notes.append(f"Of each file, channel “{channel.value}” is read.")
    if unlabelled := len(files) - len(labelled):
        notes.append(f"Test clips, which have no class and are left out: {unlabelled:,}.")
    ignored = sorted({str(x.path) for x in files} - {str(x.file.path) for x in segments})
    files, rows = [each.file for each in segments], [each.samples for each in segments]
    sets = bonn.labels_of(segments)
    found = classes.Classes(sets) if sets else classes.of(files, options)
    rate = _shared_rate(segments, notes)
    signals = stack(rows, [str(file.path) for file in files], options)
    parsed = Parsed(
        signals,
        found.labels,
        names_of(files, found.labels),
        found.subjects,
        sampling_rate=rate,
        ignored=ignored,
        notes=notes + found.notes,
        settings=settings,
    )
    if found.notes or options.classes_from:
        parsed.settings["classes_from"] = Setting(options.classes_from, get_args(ClassesFrom))
    if options.header_row is not None:
        parsed.settings["header_row"] = Setting(options.header_row)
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
    """Each file's class, where no option is needed to tell it."""
    return classes.of(files, Options()).labels


def names_of(files: Sequence[File], labels: Sequence[str]) -> list[str]:
    """Each file's stem. Where stems repeat, its class or else its folders go in front."""
    stems = Counter(file.path.stem for file in files)
    short = [
        file.path.stem if stems[file.path.stem] == 1 else f"{label}/{file.path.stem}"
        for file, label in zip(files, labels, strict=True)
    ]
    counts = Counter(short)
    named: dict[str, File] = {}
    for file, usual in zip(files, short, strict=True):
        name = usual if counts[usual] == 1 else str(file.path.with_suffix(""))
        if name in named:
            raise InputError(
                f"“{named[name].path}” and “{file.path}” would both be segment “{usual}”. "
                "Remove or rename one."
            )
        named[name] = file
    return list(named)


def _shared_rate(segments: Sequence[Segment], notes: list[str]) -> float | None:
    rates = {each.rate: each.file.path for each in segments if each.rate}
    if not rates:
        return None
    if max(rates) > min(rates) * 1.001:
        found = ", ".join(f"{rate:g} Hz in “{path}”" for rate, path in list(rates.items())[:5])
        raise InputError(f"The sampling rates differ: {found}. Import those files separately.")
    [(rate, count)] = Counter(each.rate for each in segments if each.rate).most_common(1)
    if count < len(segments):
        notes.append(f"{count:,} of {len(segments):,} files give {rate:g} Hz, taken for all.")
    return rate


def _folders_above(files: Sequence[File]) -> set[Folders]:
    return {file.folders[:i] for file in files for i in range(len(file.folders))}


def _has_segment_format(file: File) -> bool:
    return not file.hidden and file.path.suffix.lower() in FORMATS


def _is_read_me(file: File, data: bytes) -> bool:
    """Named like one and mostly not digits, so that a faulty `notes_3.txt` is still reported."""
    digits = len(re.findall(rb"[0-9]", data))
    letters = len(re.findall(rb"[A-Za-z\x80-\xff]", data))
    return file.named_like_a_read_me and letters >= digits
