"""FIF, as MNE saves it. A long recording goes on in further files."""

import re
from itertools import count, takewhile

from analysis.readers.files.file import File
from analysis.readers.options import Options
from analysis.readers.recordings.formats import through_mne
from analysis.readers.recordings.formats.format import Folder, Format, Signals

_NAME = re.compile(r"(.*?)(-\d+)?(\.fif(?:\.gz)?)", re.IGNORECASE)
_NO_RECORDING = re.compile(r"[-_](epo|ave|cov|eve|fwd|ica|inv|proj|src|trans|annot)\.fif")


def _claims(file: File, folder: Folder) -> bool:
    name = file.path.name
    if not (match := _NAME.fullmatch(name)) or _NO_RECORDING.search(name):
        return False
    if match[2] and (first := folder.find(match[1] + match[3])):
        return not _continues(first)
    return not re.search(r"_split-(?!01)\d\d_", name)


def _continues(first: File) -> bool:
    """A file that goes on names the next one in its last bytes."""
    name = f"{first.path.stem}-1{first.path.suffix}"
    with first.open() as stream:
        stream.seek(max(0, first.size - 4096))
        return name.encode() in stream.read()


def _read(file: File, folder: Folder, options: Options) -> Signals:
    name = file.path.name
    if "_split-01_" in name:
        names = (name.replace("_split-01_", f"_split-{i:02}_") for i in count(2))
    else:
        names = (f"{file.path.stem}-{i}{file.path.suffix}" for i in count(1))
    found = filter(None, takewhile(bool, map(folder.find, names)))
    parts = [each for each in found if not _claims(each, folder)]
    staged = {each.path.name: each for each in (file, *parts)}
    return through_mne.signals("FIF", file, staged, options, parts)


FORMAT = Format(_claims, _read)
