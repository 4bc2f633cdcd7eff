"""Detections as the files that SzCORE's evaluator reads: an ``_events.tsv`` for each recording."""

import hashlib
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from analysis.data.corpus import Corpus, Recording
from analysis.detection.detections import Detected, Detections
from analysis.detection.events import as_tsv

NO_DATE = "1970-01-01 00:00:00"
"""A corpus keeps no dates, and SzCORE's reader fails on a file that has none."""
READ_ME = "README.txt"

_BIDS = re.compile(r"(sub-[a-zA-Z0-9+]+)(?:_(ses-[a-zA-Z0-9+]+))?(?:_[\w+-]{1,150})?_(i?eeg)", re.A)


def paths(corpus: Corpus) -> dict[str, str]:
    """By recording. Each is safe to write, and its file's name alone tells the recording.

    All are under ``sub-…``, since SzCORE's evaluator takes those folders for the subjects.
    """
    subjects = _distinct(
        {name: re.sub(r"^sub-|[^a-zA-Z0-9]", "", name)[:60] for name in corpus.subjects}, ""
    )
    folders, stems = {}, {}
    for each in corpus.recordings:
        if bids := _BIDS.fullmatch(each.name):
            folders[each.name] = "/".join(filter(None, bids.groups()))
            stems[each.name] = each.name.rpartition("_")[0]
        else:
            folders[each.name] = f"sub-{subjects[each.subject]}/eeg"
            stem = re.sub(r"[^\w.+-]+", "_", each.name).lstrip("._-").removesuffix("_eeg")
            stems[each.name] = stem.encode()[:200].decode(errors="ignore")
    return {
        name: f"{folders[name]}/{stem}_events.tsv" for name, stem in _distinct(stems, "-").items()
    }


def key(stem: str) -> str:
    """What the spellings of one recording's file share, without its extension."""
    plain = unicodedata.normalize("NFC", stem).casefold()
    return re.sub(r"(_i?eeg|_events)+$", "", plain)


def _distinct(spellings: dict[str, str], joint: str) -> dict[str, str]:
    counts = Counter(map(key, spellings.values()))
    return {
        name: each
        if each and counts[key(each)] == 1
        else f"{each}{joint if each else ''}{hashlib.sha256(name.encode()).hexdigest()[:8]}"
        for name, each in spellings.items()
    }


def event_files(detections: Detections, corpus: Corpus) -> Iterator[tuple[str, str]]:
    """The relative path and the text of each tested recording's file."""
    where = paths(corpus)
    for recording, detected in _tested(detections, corpus):
        # Rounding up could lengthen the evaluator's mask by a second.
        text = as_tsv(detected.events, "n/a", math.floor(recording.seconds * 1000) / 1000)
        header, *rows = (line.split("\t") for line in text.splitlines())
        for row in rows:
            row[header.index("dateTime")] = NO_DATE
            if not len(detected.windows):  # Only windows give an event a score.
                row[header.index("confidence")] = "n/a"
        yield where[recording.name], "".join("\t".join(row) + "\n" for row in (header, *rows))


def caveats(detections: Detections, corpus: Corpus) -> list[str]:
    """Paragraphs on whatever would make SzCORE's evaluator differ from the portal's figures."""
    where, tested = paths(corpus), list(_tested(detections, corpus))
    folders = {(each.subject, where[each.name].partition("/")[0]) for each, _ in tested}
    shared = Counter(name for pair in folders for name in enumerate(pair))
    lists = {
        "These recordings were not tested, and have no file. Leave them out of the reference:": [
            each.name for each in corpus.recordings if each.name not in detections.recordings
        ],
        "These were tested only in part, as the rest was trained on. Leave the rest out of the "
        "reference, and out of the time over which false alarms are counted:": [
            f"{where[each.name]}: from {found.tested[0]:.0f} s to {found.tested[1]:.0f} s"
            for each, found in tested
            if found.tested[0]
        ],
        "These have gaps. Onsets and recordingDuration include them, but the portal counts false "
        "alarms a day over the recorded time alone:": [
            f"{where[each.name]}: {each.recorded():.3f} s recorded of {each.seconds:.3f} s"
            for each, _ in tested
            if len(each.stretches) > 1
        ],
        "These folders are not one subject each. The portal averages over subjects:": [
            f"{folder}: {subject}"
            for subject, folder in sorted(folders)
            if shared[0, subject] > 1 or shared[1, folder] > 1
        ],
    }
    return ["\n  ".join([title, *lines]) for title, lines in lists.items() if lines]


def write_zip(
    file: IO[bytes], detections: Detections, corpus: Corpus, notes: Iterable[str] = ()
) -> None:
    """The `event_files`, and a read-me if there are ``notes`` or `caveats`."""
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        for path, text in event_files(detections, corpus):
            archive.writestr(path, text)
        if paragraphs := [*notes, *caveats(detections, corpus)]:
            archive.writestr(READ_ME, "\n\n".join(paragraphs) + "\n")


def _tested(detections: Detections, corpus: Corpus) -> Iterator[tuple[Recording, Detected]]:
    for each in corpus.recordings:
        if found := detections.recordings.get(each.name):
            yield each, found
