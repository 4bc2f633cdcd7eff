"""From paths to a dataset, by the reader that suits the files."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import get_args

from analysis.data.dataset import Dataset, check_sampling_rate
from analysis.errors import InputError
from analysis.readers.files import limits
from analysis.readers.files.containers import open_files
from analysis.readers.files.file import File
from analysis.readers.folders import clips
from analysis.readers.folders import layout as folders
from analysis.readers.folders.segments import FORMATS, TEXT_FORMATS
from analysis.readers.matrices import layout as matrices
from analysis.readers.options import Layout, Options
from analysis.readers.parsed import Parsed, Progress, Question, Setting
from analysis.readers.recordings import layout as recordings
from analysis.readers.tables import layout as tables
from analysis.readers.tables.table import WORKBOOK_FORMATS

READERS = {
    "folders": folders.parse,
    "table": tables.parse,
    "matrix": matrices.parse,
    "recordings": recordings.parse,
}
MAX_PROBED = 5


@dataclass(frozen=True)
class Reading:
    dataset: Dataset
    ignored: list[str]
    notes: list[str]
    description: str
    citation: str


def parse(
    path: Path | Sequence[Path],
    options: Options | None = None,
    on_progress: Progress = lambda fraction: None,
) -> Parsed:
    """What files, folders or archives hold. Raises `InputError`, which may be a `Question`."""
    options = options or Options()
    if options.layout == "continuous":
        raise InputError("Continuous recordings are not segments. Choose another layout.", "layout")
    with open_files([Path(path)] if isinstance(path, str | Path) else path) as files:
        layout = options.layout or (
            "folders" if clips.claims(files, options) else _layout_of(files)
        )
        chosen = {"layout": Setting(layout, get_args(Layout))}
        try:
            parsed = READERS[layout](files, options, on_progress)
        except Question as question:
            question.settings = chosen | question.settings
            raise
    limits.check_size(*parsed.signals.shape)
    rate, given = parsed.sampling_rate, options.sampling_rate
    if rate is None:
        rate, chosen["sampling_rate"] = given, Setting(given)
    elif given is not None and abs(given - rate) > 0.005 * rate:  # It may have been rounded.
        raise Question(
            f"These files are at {rate:g} Hz, not {given:g} Hz. Leave the sampling rate out.",
            "sampling_rate",
            chosen | parsed.settings,
        )
    on_progress(1.0)
    return replace(parsed, sampling_rate=rate, settings=chosen | parsed.settings)


def read(
    path: Path | Sequence[Path],
    sampling_rate: float | None = None,
    on_progress: Progress = lambda fraction: None,
    options: Options | None = None,
) -> Reading:
    """`parse`, and then the dataset. ``sampling_rate`` is needed unless the files give it."""
    if sampling_rate is not None:
        check_sampling_rate(sampling_rate)
        options = (options or Options()).model_copy(update={"sampling_rate": sampling_rate})
    found = parse(path, options, on_progress)
    return Reading(found.dataset(), found.ignored, found.notes, found.description, found.citation)


def _layout_of(files: Sequence[File]) -> Layout:
    data = [file for file in files if not file.hidden and not file.named_like_a_read_me]
    suffixes = {file.path.suffix.lower() for file in data}
    if any(map(recordings.is_recording, data)):
        return "recordings"
    segments = [file for file in data if file.path.suffix.lower() in FORMATS]
    if len({file.folders for file in segments}) > 1:
        return "folders"
    texts = [file for file in segments if file.path.suffix.lower() in TEXT_FORMATS]
    arrays = [file for file in segments if file.path.suffix.lower() not in TEXT_FORMATS]
    if ".npz" in suffixes or any(map(matrices.claims, arrays[:MAX_PROBED])):
        return "matrix"
    if suffixes & set(WORKBOOK_FORMATS) or any(map(tables.claims, texts[:MAX_PROBED])):
        return "table"
    return "folders"
