"""Nihon Kohden: an .EEG file, with its electrodes in a .21E file and its notes in a .LOG file.

The .PNT file, which describes the patient, is never opened.
"""

from dataclasses import replace

from analysis.readers.annotations.form import opening
from analysis.readers.files.file import File
from analysis.readers.options import Options
from analysis.readers.recordings.formats import through_mne
from analysis.readers.recordings.formats.format import Folder, Format, Signals, suffix


def _claims(file: File, folder: Folder) -> bool:
    return suffix(file) == ".eeg" and opening(file).startswith(("eeg-", "qi-", "dae-"))


def _read(file: File, folder: Folder, options: Options) -> Signals:
    parts = {f"a{x}": part for x in (".21E", ".LOG") if (part := folder.find(file.path.stem + x))}
    staged = {"a.EEG": file, **parts}
    # MNE drops a note that it cannot decode, and every byte is Latin-1.
    found = through_mne.signals(
        "Nihon Kohden", file, staged, options, [*parts.values()], encoding="latin-1"
    )
    notes = [] if "a.21E" in parts else [f"With no .21E file, “{file.path}” has default names."]
    annotations = [replace(each, text=_decoded(each.text)) for each in found.annotations]
    return replace(found, annotations=annotations, notes=[*found.notes, *notes])


def _decoded(text: str) -> str:
    for encoding in ("utf-8", "shift-jis"):
        try:
            return text.encode("latin-1").decode(encoding)
        except UnicodeError:
            continue
    return text


FORMAT = Format(_claims, _read)
