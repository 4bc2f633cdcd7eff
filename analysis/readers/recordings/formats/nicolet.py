"""Nicolet, as EPILEPSIAE exports it: a .data file and its .head. It has no annotations."""

from analysis.readers.files.file import File
from analysis.readers.options import Options
from analysis.readers.recordings.formats import through_mne
from analysis.readers.recordings.formats.format import Folder, Format, Signals, suffix


def _read(file: File, folder: Folder, options: Options) -> Signals:
    samples = folder.part(file, ".data")
    staged = {"a.data": samples, "a.head": file}
    return through_mne.signals("Nicolet", file, staged, options, [samples], ch_type="eeg")


FORMAT = Format(lambda file, folder: suffix(file) == ".head", _read)
