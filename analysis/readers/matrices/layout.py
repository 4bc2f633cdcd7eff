"""The layout with all segments in one matrix, and their labels beside it."""

from collections.abc import Sequence

import numpy as np

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.readers.files import limits
from analysis.readers.files.decoding import decode_name
from analysis.readers.files.file import File
from analysis.readers.folders.classes import is_contest_clip
from analysis.readers.folders.segments import narrow
from analysis.readers.matrices import rates
from analysis.readers.matrices.variables import FORMATS, Variables, variables
from analysis.readers.options import NONE, Options
from analysis.readers.parsed import Parsed, Progress, Question, Setting
from analysis.readers.tables import moments

USUAL_NAMES = {
    "variable": ("signals", "x", "data", "eeg", "segments"),
    "label": ("labels", "label", "y", "classes", "class", "targets", "target"),
    "id": ("names", "name", "ids", "id"),
    "subject": ("subjects", "subject", "subject_id", "subject_ids", "patients", "patient"),
    "recording": ("recordings", "recording", "groups", "group", "sessions", "session"),
}


def claims(file: File) -> bool:
    """Whether a MAT or NPY file holds a matrix, and so more than one segment."""
    try:
        return not is_contest_clip(file) and any(map(_is_matrix, variables([file]).values()))
    except InputError:
        return False


def parse(files: Sequence[File], options: Options, on_progress: Progress) -> Parsed:
    used = [file for file in files if file.path.suffix.lower() in FORMATS and not file.hidden]
    if not used:
        raise InputError("There is no NPZ, MAT or NPY file.", "layout")
    on_progress(0)
    found, shown = variables(used), ", ".join(f"“{file.path}”" for file in used[:3])
    try:
        parsed = _parse(found, options)
    except InputError as error:
        error.args = (f"{shown}: {error}",)
        raise
    parsed.ignored.extend(str(file.path) for file in files if file not in used)
    return parsed


def _parse(found: Variables, options: Options) -> Parsed:
    one_hot = {
        name: np.asarray(value).argmax(axis=int(len(value) >= value.shape[1]))
        for name, value in found.items()
        if name.casefold() in USUAL_NAMES["label"] or name == options.label
        if isinstance(value, np.ndarray) and _is_one_hot(value)
    }
    found = found | one_hot
    matrices = [name for name, value in found.items() if _is_matrix(value)]
    if not matrices:
        raise InputError("there is no matrix of numbers, with a segment in each row or column.")
    others = [name for name in found if name not in matrices]
    settings = {"variable": Setting(_choose("variable", matrices, options), matrices)} | {
        part: Setting(_choose(part, others, options), others + [NONE] * (part != "label"))
        for part in ("label", "id", "subject", "recording")
    }
    chosen = {part: str(each.value) for part, each in settings.items() if each.value is not None}
    for part, what in (("variable", "signals"), ("label", "labels")):
        if part not in chosen:
            choices = ", ".join(settings[part].choices)
            if not choices:
                raise InputError("there are no labels. Save a vector `labels` beside the matrix.")
            raise Question(f"choose the variable with the {what}: {choices}.", part, settings)

    signals = np.squeeze(_value(found, chosen.pop("variable")))
    columns = {part: _texts(found, name) for part, name in chosen.items()}
    count = len(columns["label"])
    if signals.shape == (count, count):
        settings["segments_in"] = Setting(options.segments_in, ("rows", "columns"))
        if options.segments_in is None:
            message = "the matrix is square. Say whether a segment is a row or a column."
            raise Question(message, "segments_in", settings)
    elif count not in signals.shape:
        shape = " × ".join(map(str, signals.shape))
        raise InputError(f"there are {count} labels, and the matrix is {shape}.")
    if len(signals) != count or (signals.shape[1] == count and options.segments_in == "columns"):
        signals = signals.T
    limits.check_size(*signals.shape)
    for part, texts in columns.items():
        if len(texts) != count:
            raise InputError(f"“{chosen[part]}” has {len(texts)} entries for {count} segments.")
        if part in ("label", "id") and "" in texts:
            raise InputError(f"entry {texts.index('') + 1} of “{chosen[part]}” is missing.")
    if not (finite := np.isfinite(signals)).all():
        row, column = np.unravel_index(finite.argmin(), finite.shape)
        raise InputError(f"sample {column + 1} of segment {row + 1} is {signals[row, column]}.")

    rate = rates.of(found)
    notes = moments.check_values(signals, columns["label"], options)
    if chosen["label"] in one_hot:
        notes.append(f"“{chosen['label']}” is one-hot: a class is the place of the 1, from 0.")
    taken = {*chosen.values(), settings["variable"].value}
    unused = [name for name in found if name not in taken and name not in rates.names(found)]
    if unused:
        notes.append(f"These variables are not used: {', '.join(unused)}.")
    if options.segments_in:
        settings.setdefault("segments_in", Setting(options.segments_in, ("rows", "columns")))
    return Parsed(
        narrow(signals),
        columns["label"],
        columns.get("id", [str(number + 1) for number in range(count)]),
        columns.get("subject"),
        columns.get("recording"),
        rate,
        notes=notes,
        settings=settings,
    )


def _is_matrix(value: Array | InputError) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and value.squeeze().ndim == 2


def _is_one_hot(value: Array) -> bool:
    if value.ndim != 2 or min(value.shape) < 2 or value.dtype.kind not in "biuf":
        return False
    sums = value.sum(axis=int(len(value) >= value.shape[1]))
    return bool(np.isin(value, (0, 1)).all() and (sums == 1).all())


def _choose(part: str, names: list[str], options: Options) -> str | None:
    asked = getattr(options, part)
    if asked == NONE:
        return None
    if asked is not None:
        if asked not in names:
            message = f"“{asked}” is none of the variables that could serve: {', '.join(names)}."
            raise Question(message, part, {part: Setting(None, names)})
        return asked
    usual = [name for name in names if name.casefold() in USUAL_NAMES[part]]
    if len(usual) > 1:
        message = f"both “{usual[0]}” and “{usual[1]}” could be meant. Choose one."
        raise Question(message, part, {part: Setting(None, names)})
    sole = names if part == "variable" and len(names) == 1 else [None]
    return usual[0] if usual else sole[0]


def _value(found: Variables, name: str) -> Array:
    if isinstance(value := found[name], InputError):
        raise InputError(f"“{name}” cannot be read, as {value}")
    return value


def _texts(found: Variables, name: str) -> list[str]:
    """A vector's entries as text. The number 1.0 is "1", and NaN is empty."""
    vector = _value(found, name)
    if vector.squeeze().ndim > 1:
        raise InputError(f"“{name}” is not a vector.")
    texts: list[str] = []
    for entry in vector.ravel().tolist():
        if not np.isscalar(entry):  # A MATLAB cell.
            if not isinstance(entry, np.ndarray) or entry.size > 1 or entry.dtype.kind in "OV":
                raise InputError(f"entry {len(texts) + 1} of “{name}” is not one text or number.")
            entry = entry.item() if entry.size else ""
        if isinstance(entry, float):
            entry = "" if np.isnan(entry) else int(entry) if entry.is_integer() else entry
        texts.append((decode_name(entry) if isinstance(entry, bytes) else str(entry)).strip())
    return texts
