"""BrainVision: a .vhdr header, which names its samples and its markers."""

import re

from analysis.errors import InputError
from analysis.readers.annotations.form import side_bytes
from analysis.readers.files.decoding import decode_name
from analysis.readers.files.file import File
from analysis.readers.options import Options
from analysis.readers.recordings.formats import through_mne
from analysis.readers.recordings.formats.format import Folder, Format, Signals, suffix

_PART = re.compile(rb"(?im)^[ \t]*(DataFile|MarkerFile)[ \t]*[=:][ \t]*(\S[^\r\n]*)")
_SUFFIXES = {b"datafile": ".eeg", b"markerfile": ".vmrk"}


def _read(file: File, folder: Folder, options: Options) -> Signals:
    parts: dict[str, File] = {}

    def renamed(line: re.Match[bytes]) -> bytes:
        ending = _SUFFIXES[line[1].lower()]
        parts[f"a{ending}"] = folder.part(file, ending, decode_name(line[2]))
        return line[1] + b"=a" + ending.encode()

    header = _PART.sub(renamed, side_bytes(file))
    if "a.eeg" not in parts:
        raise InputError(f"“{file.path}” is not a BrainVision header: it names no data file.")
    staged: through_mne.Staged = {"a.vhdr": header, **parts}
    return through_mne.signals("BrainVision", file, staged, options, [*parts.values()])


FORMAT = Format(lambda file, folder: suffix(file) == ".vhdr", _read)
