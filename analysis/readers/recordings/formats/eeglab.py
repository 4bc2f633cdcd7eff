"""EEGLAB: a .set file, whose samples lie within it or in an .fdt file."""

from analysis.readers.files.file import File
from analysis.readers.options import Options
from analysis.readers.recordings.formats import through_mne
from analysis.readers.recordings.formats.format import Folder, Format, Signals, suffix


def _read(file: File, folder: Folder, options: Options) -> Signals:
    # MNE falls back on the .fdt that is named as the .set is.
    parts = {"a.fdt": samples} if (samples := folder.find(f"{file.path.stem}.fdt")) else {}
    if not parts:  # The .set may have been renamed alone.
        loose = (x for x in folder.files if suffix(x) == ".fdt")
        parts = {x.path.name: x for x in loose if not folder.find(f"{x.path.stem}.set")}
    return through_mne.signals("EEGLAB", file, {"a.set": file, **parts}, options, [*parts.values()])


FORMAT = Format(lambda file, folder: suffix(file) == ".set", _read)
