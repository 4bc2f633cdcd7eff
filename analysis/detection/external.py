"""Events that were detected elsewhere, checked against a board and scored like any others."""

import math
import shutil
from collections.abc import Sequence
from typing import IO

from analysis.components import scratch
from analysis.data.corpus import Recording
from analysis.detection import protocols, scoring, szcore
from analysis.detection.detections import Detected, Detections
from analysis.detection.events import Event
from analysis.detection.experiment import CorpusBoard, Result
from analysis.detection.report import score
from analysis.errors import InputError
from analysis.readers.annotations.bids import parse_events
from analysis.readers.annotations.labels import Annotation, is_background, is_seizure
from analysis.readers.files.containers import open_files
from analysis.readers.files.decoding import decode
from analysis.readers.files.file import File

MOST_BYTES = 32 * 2**20
"""Of all events files together, which is about half a million events."""
EXAMPLES = 3


def check(board: CorpusBoard) -> None:
    if board.protocol is protocols.KFOLD:
        raise InputError(
            "The folds of kfold are windows of the portal's own detectors, so no outside detector "
            "can follow them. Choose another protocol.",
            "protocol",
        )


def reference(board: CorpusBoard) -> Detections:
    """The seizures that the board is scored against, as if a detector had found just those."""
    found = {}
    for piece in board.tested:
        events = [Event(onset, end - onset, 1) for onset, end in piece.recording.seizures]
        found[piece.recording.name] = Detected.of(piece, events)
    return Detections(found)


def evaluate_zip(stream: IO[bytes], board: CorpusBoard) -> Result:
    """Score a zip that has SzCORE's file for each tested recording, in any folders."""
    check(board)
    try:
        seizures, notes = _read(stream, board)
    except InputError as error:
        raise InputError(str(error), "file") from error
    found = {}
    for piece in board.tested:
        events = [Event(each.onset, each.duration, 1) for each in seizures[piece.recording.name]]
        found[piece.recording.name] = Detected.of(piece, events)
    notes += _uncounted([each for listed in seizures.values() for each in listed])
    report = score(Detections(found), board.corpus)
    report |= {
        "notes": report["notes"] + notes,
        "untested": [{"name": name, "reason": why} for name, why in board.untested.items()],
        "folds": [],
    }
    return Result(Detections(found), report)


def read_seizures(file: File, recording: Recording) -> list[Annotation]:
    try:
        text = decode(file.read())
    except InputError as error:
        raise InputError(f"“{file.path}” cannot be read: {error}") from error
    rows = [each for each in parse_events(text, str(file.path)) if not is_background(each.label)]
    for each in rows:
        if not is_seizure(each.label):
            raise InputError(
                f"{each.place}: the eventType “{each.text[:40]}” is none of SzCORE's. Write “sz”, "
                "a kind such as “sz_foc_a”, or “bckg”."
            )
        if not 0 <= each.onset <= math.ceil(recording.seconds):
            raise InputError(
                f"{each.place}: the onset {each.onset:g} is outside the recording, which lasts "
                f"{recording.seconds:g} s. Give seconds after its first sample."
            )
    return rows


def _read(stream: IO[bytes], board: CorpusBoard) -> tuple[dict[str, list[Annotation]], list[str]]:
    with scratch.folder() as folder:
        with (path := folder / "events.zip").open("wb") as copy:
            shutil.copyfileobj(stream, copy)
        with path.open("rb") as copy:
            if copy.read(2) != b"PK":
                raise InputError(
                    "It is not a zip. Whole recordings are scored from a zip of SzCORE's files, "
                    "with an _events.tsv for each tested recording."
                )
        with open_files([path], as_archives=True) as listed:
            files, notes = _match(listed, board)
            if sum(each.size for each in files.values()) > MOST_BYTES:
                raise InputError(
                    f"The events files hold more than {MOST_BYTES // 2**20} MB. Write a row for "
                    "each event, and not for each window."
                )
            recordings = board.corpus.by_name
            return {name: read_seizures(f, recordings[name]) for name, f in files.items()}, notes


def _match(files: Sequence[File], board: CorpusBoard) -> tuple[dict[str, File], list[str]]:
    """Each tested recording's file, which is named as it is exported or as the recording is."""
    where = szcore.paths(board.corpus)
    names = {szcore.key(name): name for name in where} | {
        szcore.key(path.rpartition("/")[2].removesuffix(".tsv")): name
        for name, path in where.items()
    }
    tested = dict.fromkeys(piece.recording.name for piece in board.tested)
    found: dict[str, File] = {}
    spare = []
    for file in files:
        if file.hidden or file.path.suffix.lower() != ".tsv":
            continue
        name = names.get(szcore.key(file.path.stem))
        if name is not None and name in tested:
            if (first := found.setdefault(name, file)) is not file:
                raise InputError(f"“{first.path}” and “{file.path}” are both for “{name}”.")
        elif name or file.path.stem.lower().endswith("events"):
            spare.append(str(file.path))
    if missing := [where[name].rpartition("/")[2] for name in tested if name not in found]:
        others = f" It has files of no tested recording: {_some(spare)}." if spare else ""
        raise InputError(
            f"The zip lacks the files of {len(missing):,} of the {len(tested):,} tested "
            f"recordings: {_some(missing)}. One with no detection needs a file too, with a “bckg” "
            f"row.{others}"
        )
    note = f"Files of recordings that this board does not test were ignored: {_some(spare)}."
    return found, [note] if spare else []


def _uncounted(seizures: Sequence[Annotation]) -> list[str]:
    if seizures and not any(each.duration for each in seizures):
        raise InputError(f"{seizures[0].place}: it has no duration, nor has any event.", "file")
    brief = [
        each
        for each in seizures
        if not scoring.on_seconds([(each.onset, each.onset + each.duration)], 0, math.inf)
    ]
    if not brief:
        return []
    return [
        f"Events that begin and end within one second of the clock ({len(brief):,}, such as "
        f"{brief[0].place}) do not count, as SzCORE scores whole seconds."
    ]


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - EXAMPLES:,} more" if len(names) > EXAMPLES else ""
    return ", ".join(f"“{each}”" for each in names[:EXAMPLES]) + more
