"""Persyst: a .lay header, which names its .dat file."""

import re

from analysis.errors import InputError
from analysis.readers.annotations.form import side_text
from analysis.readers.files.file import File
from analysis.readers.options import Options
from analysis.readers.recordings.formats import through_mne
from analysis.readers.recordings.formats.format import Folder, Format, Signals, suffix

_FILE = re.compile(r"(?im)^[ \t]*File=(.*)")
_PATIENT = re.compile(r"(?ims)^\[Patient\].*?(?=^\[|\Z)")
_NOBODY = (
    "\n[Patient]\nFirst=\nMiddle=\nLast=\nID=\nSex=\nHand=\nBirthDate=01/01/70\n"
    "TestDate=01/01/2000\nTestTime=00:00:00\n"
)


def _read(file: File, folder: Folder, options: Options) -> Signals:
    text = _PATIENT.sub("", side_text(file))
    if not (named := _FILE.search(text)):
        raise InputError(f"“{file.path}” is not a Persyst header: it names no data file.")
    if re.search(r"(?im)^HeaderLength=0*[1-9]|^FileType=(?!Interleaved)", text):
        raise InputError(f"“{file.path}”: only plain Persyst samples are read. Export it as EDF.")
    samples = folder.part(file, ".dat", named[1])
    header = (_FILE.sub("File=a.dat", text) + _NOBODY).encode()
    return through_mne.signals(
        "Persyst", file, {"a.lay": header, "a.dat": samples}, options, [samples]
    )


FORMAT = Format(lambda file, folder: suffix(file) == ".lay", _read)
