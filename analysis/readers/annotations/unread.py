"""Files that look like a recording's annotations, and that no form read.

Such a recording must not pass for one without seizures, so the guesses here err towards yes.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath

from analysis.readers.annotations.form import opening
from analysis.readers.annotations.forms import form_of
from analysis.readers.files.file import File
from analysis.readers.recordings.names import named_subject

_NO_LIST = re.compile(
    r".*\.(avi|mp4|mpe?g|mov|mkv|wmv|png|jpe?g|gif|svg|md5|sha\d*|py|m|r|sh|ipynb|html?|elc|sfp)"
    r"|(.*_)?(channels|electrodes|scans|sessions|participants|physio)\.(tsv|tsv\.gz|json)"
    r"|(.*_)?(i?eeg|ecg|emg|mov|coordsystem|events|description)\.json"
    r"|(sha\d*|md5)sums.*|annotators|records"
)
_PARTS_OF_A_FORMAT = {
    *(".vhdr", ".vmrk", ".eeg", ".dat", ".fdt", ".lay", ".21e", ".pnt", ".log", ".head", ".data")
}
_LIST_NAME = re.compile(
    r"seiz|annot|(?<!pr)event|label|marker|onset|summary|ictal|(?<![a-z])(sz|marks?)(?![a-z])"
    r"|\.(lbl|lbl_bi|tse\w*|csv_bi|rec|evt|ann|atr|mrk|vmrk|eve)$"
)
_TEXTS = {"", ".txt", ".csv", ".tsv", ".json", ".xml", ".md", ".yaml", ".yml"}
_SHEETS = {".xlsx", ".xls", ".ods"}
_SEIZURE = r"(seiz|ictal|(?<![a-z])sz|onset)"
_TIME = r"(\d:\d\d|\d ?(s|secs?|seconds)\b|\d[ \t]*[,;\t][ \t]*\d)"
_LIST_TEXT = re.compile(
    rf"{_SEIZURE}.{{0,80}}{_TIME}|{_TIME}.{{0,80}}{_SEIZURE}"
    r"|(onset|start|begin)[^\n,;\t]{0,20}[,;\t].{0,60}(end|stop|offset|duration).*\n.*\d"
    r"|\d{6}[a-z]{2}_\d{4}[ \t,;\"]+\d+[ \t,;\"]+\d"  # Freiburg's, away from its blocks.
)


def find_unread(
    recordings: Sequence[PurePosixPath], wanting: Sequence[PurePosixPath], files: Sequence[File]
) -> dict[PurePosixPath, list[File]]:
    """For each recording that is ``wanting`` a list, those of ``files`` that may be its own."""
    found: dict[PurePosixPath, list[File]] = {path: [] for path in wanting}
    if not wanting:
        return found
    by_name: dict[tuple[str, ...], list[PurePosixPath]] = defaultdict(list)
    for path in recordings:
        by_name[_tokens(re.sub(r"_i?eeg$", "", path.stem.lower()))].append(path)
    occupied = {folder for path in recordings for folder in path.parents}
    for file in files:
        if file.hidden or not file.size or _NO_LIST.fullmatch(file.path.name.lower()):
            continue
        name = next((run for run in _runs(_tokens(file.path.name)) if run in by_name), None)
        if name is None:
            paths = list(_in_reach(file, wanting, occupied))
        else:
            paths = [x for x in _nearest(file, by_name[name]) if x in found and _may_list(file, x)]
        for path in paths:
            found[path].append(file)
    return found


def is_named_for_another(name: str, recording: PurePosixPath) -> bool:
    """Whether a list's name follows the recording's pattern, but with another's particulars."""
    theirs, own = named_subject(PurePosixPath(name)), named_subject(PurePosixPath(recording.name))
    if theirs and own and _tokens(theirs) != _tokens(own):
        return True
    one, other = _tokens(name), _tokens(re.sub(r"_i?eeg$", "", recording.stem.lower()))
    pairs = list(zip(one, other, strict=False))
    differences = [a + b for a, b in pairs if a != b]
    related = len(differences) < len(pairs) or one[len(other) :][:1] == ("events",)
    # Numbers and single letters count things.
    return related and bool(differences) and all(x.isdigit() or len(x) == 2 for x in differences)


def _tokens(name: str) -> tuple[str, ...]:
    """Words and numbers, so that ``Night_01`` is ``night1``."""
    return tuple(each.lstrip("0") or "0" for each in re.findall(r"[^\W\d_]+|\d+", name.lower()))


def _runs(tokens: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    for length in range(len(tokens), 0, -1):
        for first in range(len(tokens) - length + 1):
            yield tokens[first : first + length]


def _nearest(file: File, paths: list[PurePosixPath]) -> list[PurePosixPath]:
    shared = [len(set(file.path.parents) & set(path.parents)) for path in paths]
    most = max(shared)
    return [path for path, count in zip(paths, shared, strict=True) if count == most]


def _may_list(file: File, recording: PurePosixPath) -> bool:
    """Of a file that is named after the recording."""
    suffix, own = file.path.suffix.lower(), recording.suffix.lower()
    if own not in (".edf", ".bdf") and (suffix == own or suffix in _PARTS_OF_A_FORMAT):
        return False
    if suffix in _TEXTS and not _LIST_NAME.search(file.path.name.lower()):
        return bool(re.search(r"\d", opening(file)))
    return True


def _in_reach(
    file: File, wanting: Sequence[PurePosixPath], occupied: set[PurePosixPath]
) -> Iterator[PurePosixPath]:
    """The recordings that a file may describe though it is named after none."""
    name, suffix, folder = file.path.name.lower(), file.path.suffix.lower(), file.path.parent
    if name.startswith("records-with-seizures"):  # CHB-MIT's, which has names and no times.
        text = opening(file)
        yield from (path for path in wanting if path.name.lower() in text)
        return
    set_apart = folder not in occupied and bool(_LIST_NAME.search(folder.name.lower()))
    if not (
        _LIST_NAME.search(name)
        or suffix in _SHEETS
        or (set_apart and suffix in _TEXTS)
        or (suffix in _TEXTS and _LIST_TEXT.search(opening(file)))
    ):
        return
    everywhere = set_apart or (folder not in occupied and not form_of(file))
    for path in wanting:
        if (everywhere or folder in path.parents) and not is_named_for_another(name, path):
            yield path
