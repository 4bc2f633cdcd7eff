"""Recordings' names and subjects, from their paths alone."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import PurePosixPath

_BIDS = re.compile(r"sub-[a-z0-9]+(?=$|[_.])", re.IGNORECASE)
_CHB_MIT = re.compile(r"chb[0-9]{2}(?=[a-z]?_[0-9])", re.IGNORECASE)
_SIENA = re.compile(r"PN[0O][0-9](?=-[0-9])|PN1[0-9](?=-[0-9])")
_SAME_PERSON = {"chb21": "chb01"}  # CHB-MIT recorded one patient twice, as two cases.


def named_subject(path: PurePosixPath) -> str:
    """The subject that a BIDS, CHB-MIT or Siena name gives, or an empty string."""
    if match := _CHB_MIT.match(path.name):
        return _SAME_PERSON.get(match[0].lower(), match[0].lower())
    if match := _SIENA.match(path.name):
        return match[0].replace("O", "0")
    return next((m[0] for part in reversed(path.parts) if (m := _BIDS.match(part))), "")


def folder_subjects(paths: Sequence[PurePosixPath]) -> list[str]:
    """Each path's outermost folder that not all share, or an empty string."""
    return [parts[0] if len(parts) > 1 else "" for parts in _below_shared_folders(paths)]


def recording_names(paths: Sequence[PurePosixPath]) -> list[str]:
    """Each file's stem, or its path where another file has the same stem."""
    stems = Counter(path.stem for path in paths)
    return [
        path.stem if stems[path.stem] == 1 else "/".join(parts)
        for path, parts in zip(paths, _below_shared_folders(paths), strict=True)
    ]


def _below_shared_folders(paths: Sequence[PurePosixPath]) -> list[tuple[str, ...]]:
    depth = 0
    for level in zip(*(path.parent.parts for path in paths), strict=False):
        if len(set(level)) > 1:
            break
        depth += 1
    return [path.parts[depth:] for path in paths]
