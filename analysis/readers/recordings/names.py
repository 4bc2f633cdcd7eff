"""Recordings' names and subjects, from their paths alone."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import PurePosixPath

from analysis.readers.folders.names import is_split

_BIDS = re.compile(r"sub-[a-z0-9]+(?=$|[_.])", re.IGNORECASE)
_CHB_MIT = re.compile(r"chb[0-9]{2}(?=[a-z]?_[0-9])", re.IGNORECASE)
_SIENA = re.compile(r"PN[0-9O]{2}(?=-[0-9])")
_TUH = re.compile(r"([a-z]{8}|[0-9]{8})(?=_s[0-9]{2,3}_t[0-9]{3})", re.IGNORECASE)
_SEIZEIT1 = re.compile(r"P_ID[0-9]+(?=_r[0-9])", re.IGNORECASE)
_FREIBURG = re.compile(r"pat[0-9]{3}(?=[ _]?(inter)?i[ck]tal)", re.IGNORECASE)
_TUH_FOLDER = re.compile(r"dev_test|0[1-9]_tcp_(ar|le)(_a)?", re.IGNORECASE)
_SAME_PERSON = {"chb21": "chb01"}  # CHB-MIT recorded one patient twice, as two cases.


def named_subject(path: PurePosixPath) -> str:
    """The subject that a name in BIDS or a public corpus gives, or an empty string."""
    if match := _CHB_MIT.match(path.name):
        return _SAME_PERSON.get(match[0].lower(), match[0].lower())
    if match := _SIENA.match(path.name):
        return match[0].replace("O", "0")
    if match := _TUH.match(path.name):
        return match[0].lower()
    if match := _SEIZEIT1.match(path.name):
        return match[0].upper()
    if match := _FREIBURG.match(path.parent.name):
        return match[0].lower()
    return next((m[0] for part in reversed(path.parts) if (m := _BIDS.match(part))), "")


def folder_subjects(paths: Sequence[PurePosixPath]) -> list[str]:
    """Each path's outermost folder that not all share and that is no split, or an empty string."""
    kept = [
        PurePosixPath(*(x for x in path.parent.parts if not _is_no_subject(x)), path.name)
        for path in paths
    ]
    return [parts[0] if len(parts) > 1 else "" for parts in _below_shared_folders(kept)]


def recording_names(paths: Sequence[PurePosixPath]) -> list[str]:
    """Each file's stem, or its path where another file has the same stem."""
    stems = Counter(path.stem for path in paths)
    return [
        path.stem if stems[path.stem] == 1 else "/".join(parts)
        for path, parts in zip(paths, _below_shared_folders(paths), strict=True)
    ]


def _is_no_subject(folder: str) -> bool:
    return is_split(folder) or bool(_TUH_FOLDER.fullmatch(folder))


def _below_shared_folders(paths: Sequence[PurePosixPath]) -> list[tuple[str, ...]]:
    depth = 0
    for level in zip(*(path.parent.parts for path in paths), strict=False):
        if len(set(level)) > 1:
            break
        depth += 1
    return [path.parts[depth:] for path in paths]
