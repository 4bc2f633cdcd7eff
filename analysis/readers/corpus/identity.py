"""Whose each recording is, what it is called, and whether it is there twice."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import PurePosixPath

from analysis.data.dataset import natural_key
from analysis.errors import InputError
from analysis.readers.corpus.about import About
from analysis.readers.files.file import File
from analysis.readers.recordings.choices import Choices, listed
from analysis.readers.recordings.edf import Recording
from analysis.readers.recordings.names import named_subject, recording_names


def names(recordings: Sequence[Recording]) -> dict[Recording, str]:
    """Each file's stem, after its folders where it is not unique. It can name a file anywhere."""
    paths = [each.file.path for each in recordings]
    taken: Counter[str] = Counter()
    found = {}
    for each, path, name in zip(recordings, paths, recording_names(paths), strict=True):
        stem = path.stem if name == path.stem else name.removesuffix(path.suffix)
        stem = name = stem.replace("/", "_").replace("\\", "_")
        while taken[name.casefold()]:
            taken[stem.casefold()] += 1
            name = f"{stem}-{taken[stem.casefold()]}"
        taken[name.casefold()] = 1
        found[each] = name
    return found


def subjects(
    named: dict[Recording, str],
    choices: Choices,
    abouts: Sequence[About],
    files: Sequence[File] = (),
) -> dict[Recording, str]:
    """By subject, and then in the order of their names, which is taken for that of time."""
    found = dict(zip(named, choices.subjects(list(named), files), strict=True))
    if not all(found.values()) and len(found) > 1:
        choices.notes.append(
            "Each recording with no known subject counts as a subject of its own. If two are of "
            "one person, results will be too good: put each person's files in one folder."
        )
    # CHB-MIT in BIDS calls chb12 sub-12.
    in_bids = {
        who.replace("sub-", "chb"): who
        for each, who in found.items()
        if who.startswith("sub-") and any(x.is_chb_mit and x.covers(each.file) for x in abouts)
    }
    for who in sorted(in_bids.keys() & found.values()):
        choices.notes.append(f"“{who}” is taken to be “{in_bids[who]}”.")
    spelling: dict[str, str] = {}
    for each, who in found.items():
        who = in_bids.get(who, who) or named[each]
        found[each] = spelling.setdefault(who.casefold(), who)

    def place(each: Recording) -> str:
        path = each.file.path
        return path.stem if named_subject(PurePosixPath(path.name)) else str(path.with_suffix(""))

    order = sorted(found, key=lambda each: (natural_key(found[each]), natural_key(place(each))))
    return {each: found[each] for each in order}


def origin(recording: Recording) -> str:
    """SHA-256 of all its signals' bytes. Nothing of the header is in it."""
    digest = hashlib.sha256()
    for blocks in recording.data_records():
        for block in blocks:
            digest.update(recording.signal_bytes(block).data)
    return digest.hexdigest()


def check_copies(subject_of: dict[Recording, str], choices: Choices) -> None:
    """Only files that begin alike are read to their ends."""
    sized = _alike(subject_of, lambda each: (each.records, len(each.channels)))
    begun = [group for same in sized for group in _alike(same, _glance)]
    for copies in (group for same in begun for group in _alike(same, origin)):
        paths = listed([str(each.file.path) for each in copies])
        if len({subject_of[each] for each in copies}) > 1:
            raise InputError(
                f"{paths} hold the same samples under different subjects, so a detector would be "
                "tested on what it learnt from. Remove all but one."
            )
        choices.notes.append(f"The same samples are there more than once, and count so: {paths}.")


def _glance(recording: Recording) -> object:
    stretches = recording.data_records()
    block = next(next(stretches))
    return hashlib.sha256(recording.signal_bytes(block[:1]).data).digest()


def _alike(
    recordings: Iterable[Recording], key: Callable[[Recording], object]
) -> list[list[Recording]]:
    groups = defaultdict(list)
    for each in recordings:
        groups[key(each)].append(each)
    return [group for group in groups.values() if len(group) > 1]
