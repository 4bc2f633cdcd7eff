"""Each segment's class and subject, from the folders around its file or from the file's name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

from analysis.errors import InputError
from analysis.readers.files.file import File, Folders
from analysis.readers.folders import names
from analysis.readers.options import Options

_KAGGLE = re.compile(r"(.+)_(ictal|interictal|preictal|test)_segment_[0-9]+", re.IGNORECASE)
_BERN = re.compile(r"Data_([FN])_Ind_?[0-9]+", re.IGNORECASE)


@dataclass(frozen=True)
class Classes:
    labels: list[str]
    subjects: list[str] | None = None
    notes: list[str] = field(default_factory=list)


def is_contest_clip(file: File) -> bool:
    """Named as in Kaggle's seizure contests: `Dog_1_ictal_segment_12`."""
    return bool(_KAGGLE.fullmatch(file.path.stem))


def is_unlabelled(file: File) -> bool:
    match = _KAGGLE.fullmatch(file.path.stem)
    return bool(match and match[2].lower() == "test")


def of(files: Sequence[File], options: Options) -> Classes:
    if options.classes_from is None and (known := _of_contest(files) or _of_bern(files)):
        return known
    places, notes = _places(files), list[str]()
    if options.classes_from != "folders":
        places, notes = _without_splits(places)
    if options.classes_from == "names":
        return _of_names(files, places, notes)
    for file, place in zip(files, places, strict=True):
        if not place:
            raise InputError(f"“{file.path}” is in no class folder. Move it into one.")
    subjects = None
    if max(map(len, places)) > 1:
        level = _class_level(files, places, options)
        inner = [place[1 - level] for place in places]
        places = [place[level : level + 1] for place in places]
        if options.subjects_from != "nowhere":
            subjects = inner
            notes.append(f"Subjects, from folders: {names.listed(set(subjects))}.")
    folders = [place[0].strip() or place[0] for place in places]
    joined, remarks = names.classes(dict.fromkeys(folders), options)
    return Classes([joined[folder] for folder in folders], subjects, notes + remarks)


def _of_contest(files: Sequence[File]) -> Classes | None:
    matches = [match for file in files if (match := _KAGGLE.fullmatch(file.path.stem))]
    if len(matches) < len(files):
        return None
    note = "Classes and subjects are from the files' names, as in Kaggle's seizure contests."
    return Classes([x[2].lower() for x in matches], [x[1] for x in matches], [note])


def _of_bern(files: Sequence[File]) -> Classes | None:
    """Folders that are not named as the corpus's archives are someone's own classes."""
    matches = [match for file in files if (match := _BERN.fullmatch(file.path.stem))]
    places = {file.folders for file in files}
    official = all(place and re.match("data_[fn]_", place[-1].lower()) for place in places)
    if len(matches) < len(files) or not (official or len(places) == 1):
        return None
    note = "The files are named as in the Bern-Barcelona corpus: F is focal and N is non-focal."
    return Classes(["focal" if x[1] in "Ff" else "non-focal" for x in matches], None, [note])


def _of_names(files: Sequence[File], places: Sequence[Folders], notes: list[str]) -> Classes:
    labels = [names.state(file.path.stem) for file in files]
    if "" in labels:
        raise names.ask(
            f"The name of “{files[labels.index('')].path}” does not give one class, such as "
            "ictal, interictal, seizure or normal. Rename it, or put each class in a folder."
        )
    subjects = [next(filter(names.is_subject, place), "") for place in places]
    notes = [*notes, "Classes are from the files' names."]
    if not any(subjects):
        return Classes(labels, None, notes)
    named = names.listed(set(subjects) - {""})
    return Classes(labels, subjects, [*notes, f"Subjects, from folders: {named}."])


def _places(files: Sequence[File]) -> list[Folders]:
    # Unpacking `ictal.zip` often gives `ictal/ictal/`.
    return _unwrapped([tuple(name for name, _ in groupby(file.folders)) for file in files])


def _unwrapped(places: list[Folders]) -> list[Folders]:
    """Without the leading folders that all share, but with the last for a lone class."""
    depth, distinct = 0, set(places)
    deepest = max(map(len, distinct))
    while len({place[: depth + 1] for place in distinct}) == 1 and deepest > depth + 1:
        depth += 1
    return [place[depth:] for place in places]


def _without_splits(places: list[Folders]) -> tuple[list[Folders], list[str]]:
    """Without a level of folders such as train and test, if there is another level."""
    deepest = max(map(len, places))
    for level in range(deepest if deepest > 1 else 0):
        found = {place[level] for place in places if len(place) > level}
        if all(map(names.is_split, found)):
            note = f"The folders {names.listed(found)} are pooled: a protocol makes its own folds."
            return _unwrapped([place[:level] + place[level + 1 :] for place in places]), [note]
    return places, []


def _class_level(files: Sequence[File], places: Sequence[Folders], options: Options) -> int:
    """Of two levels of folders, the one with the classes. The other has the subjects."""
    file, place = max(zip(files, places, strict=True), key=lambda pair: len(pair[1]))
    doubt = f"The class of “{file.path}” could be “{place[0]}” or “{place[-1]}”."
    if set(map(len, places)) != {2}:
        raise InputError(
            f"{doubt} Put each segment directly in its class's folder, or all in a folder a "
            "subject within it."
        )
    if options.classes_from in ("outer", "inner"):
        return int(options.classes_from == "inner")
    outer, inner = ({each[level] for each in places} for level in (0, 1))
    for level, (ours, theirs) in enumerate([(outer, inner), (inner, outer)]):
        if all(map(names.is_subject, theirs)) and not any(map(names.is_subject, ours)):
            return level
        if all(map(names.is_code, theirs)) and all(map(names.state, ours)):
            return level
    raise names.ask(
        f"{doubt} Take the classes from the “outer” or the “inner” folders. The others are then "
        "the subjects."
    )
