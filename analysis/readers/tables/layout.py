"""The layout with a segment a row, in one table or in several with the same columns."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice, zip_longest

from analysis.errors import InputError
from analysis.readers.files import decoding, limits
from analysis.readers.files.file import File
from analysis.readers.folders import names
from analysis.readers.folders.segments import stack
from analysis.readers.options import Options
from analysis.readers.parsed import Parsed, Progress, Question, Setting
from analysis.readers.tables import moments, uci
from analysis.readers.tables.header import is_table
from analysis.readers.tables.rows import HEAD, split
from analysis.readers.tables.table import TEXT_FORMATS, WORKBOOK_FORMATS, Table, read

FORMATS = (*TEXT_FORMATS, *WORKBOOK_FORMATS)

_PROBED_BYTES = 2**22
_READ_ME = re.compile(r"read[ _-]?me|licen[cs]e|citation|notes?|info|description", re.IGNORECASE)


def claims(file: File) -> bool:
    """Whether a file looks like a table with a segment a row, rather than like one signal."""
    if not _has_table_format(file):
        return False
    if file.path.suffix.lower() in WORKBOOK_FORMATS:
        return True
    with file.open() as stream:
        start = stream.read(_PROBED_BYTES)
    try:
        _, rows = split(decoding.decode_start(start).split("\n"), None)
        return is_table(list(islice(rows, HEAD // 2)))
    except InputError:
        return file.path.suffix.lower() != ".txt"  # Reading it names the fault.


def parse(files: Sequence[File], options: Options, on_progress: Progress) -> Parsed:
    """Every table among the files, joined. Only a read-me is passed over for not being one."""
    chosen = [
        file
        for file in files
        if _has_table_format(file) and (not _READ_ME.search(file.path.stem) or claims(file))
    ]
    if not chosen:
        raise InputError(f"There is no table. Give one as {', '.join(FORMATS)}.")
    tables: list[Table] = []
    total, done, segments = sum(file.size for file in chosen) or 1, 0, 0
    for file in chosen:
        report = partial(_report, on_progress, done / total, file.size / total)
        tables.append(read(file, options, report))
        _check_columns(tables[0], tables[-1])
        done, segments = done + file.size, segments + len(tables[-1].body.rows)
        limits.check_size(segments, min(map(len, tables[-1].body.signals)))
    try:
        return _join(
            tables, sorted({str(f.path) for f in files} - {str(f.path) for f in chosen}), options
        )
    except Question as question:
        question.settings = tables[0].settings | question.settings
        raise


def _report(on_progress: Progress, start: float, share: float, fraction: float) -> None:
    on_progress(start + share * fraction)


def _has_table_format(file: File) -> bool:
    # Excel keeps a lock file, `~$data.xlsx`, beside an open workbook.
    return file.path.suffix.lower() in FORMATS and not file.hidden and file.path.name[:2] != "~$"


def _sample_names(table: Table) -> list[str]:
    return [table.body.columns.names[i] for i in table.body.columns.samples]


def _check_columns(first: Table, other: Table) -> None:
    one, two = first.body.columns.roles, other.body.columns.roles
    pairs = zip_longest(_sample_names(first), _sample_names(other))
    if roles := sorted(one.keys() ^ two.keys()):
        cause = f"only one has a column for the {roles[0]}"
    elif odd := next((pair for pair in pairs if pair[0] != pair[1]), None):
        ours, theirs = (f"column “{name}”" if name else "no more samples" for name in odd)
        cause = f"where the first has {ours}, the second has {theirs}"
    else:
        return
    raise InputError(f"“{first.file.path}” and “{other.file.path}” cannot be joined: {cause}.")


def _join(tables: Sequence[Table], ignored: list[str], options: Options) -> Parsed:
    rows = [signal for table in tables for signal in table.body.signals]
    places = [f"{table.file.path}, row {row}" for table in tables for row in table.body.rows]
    signals = stack(rows, places, options)
    subjects, recordings = _texts(tables, "subject"), _texts(tables, "recording")
    notes = [f"“{table.file.path}”: {note}" for table in tables for note in table.notes]
    labels = _texts(tables, "label") or _file_labels(tables, options, notes)
    try:
        notes += moments.check_values(signals, labels, options)
    except Question as question:
        question.args = (f"“{tables[0].file.path}”: {question}",)
        raise
    settings = dict(tables[0].settings)
    if options.segments_in == "rows":
        settings["segments_in"] = Setting("rows", ["rows"])
    if options.classes_from:
        settings["classes_from"] = Setting(options.classes_from, ["folders", "parts"])
    if len(tables) > 1:
        notes.append(f"{len(tables)} tables are joined.")
        # The first table's form, sent back as a choice, would be forced on the others.
        for name, setting in tables[0].settings.items():
            if any(table.settings.get(name, setting).value != setting.value for table in tables):
                settings[name] = Setting(None, setting.choices)
    if cut := sum(len(row) > signals.shape[1] for row in rows):
        notes.append(f"{cut} of {len(rows)} segments are trimmed to {signals.shape[1]} samples.")
        settings["trim"] = Setting(True)
    notes.extend(_lookalikes(labels))
    for role, texts in (("subject", subjects), ("recording", recordings)):
        if texts and (blank := texts.count("")):
            notes.append(f"{blank} of {len(rows)} segments have no {role}.")
    if subjects and recordings:
        recordings = _told_apart(recordings, subjects)
    parsed = Parsed(
        signals,
        labels,
        _names(tables),
        subjects,
        recordings,
        ignored=ignored,
        notes=notes,
        settings=settings,
    )
    return uci.recognise(parsed, _sample_names(tables[0]))


def _texts(tables: Sequence[Table], role: str) -> list[str] | None:
    return [text for table in tables for text in table.body.texts.get(role, ())] or None


def _lookalikes(labels: Sequence[str]) -> Iterator[str]:
    first: dict[str, str] = {}
    for label in dict.fromkeys(labels):
        key = unicodedata.normalize("NFKC", label).casefold().rstrip(".")
        if first.setdefault(key, label) != label:
            yield f"“{first[key]}” and “{label}” look alike, but are kept as different classes."


def _file_labels(tables: Sequence[Table], options: Options, notes: list[str]) -> list[str]:
    """With no label column, each table is a class."""
    if len({table.file.path.stem for table in tables}) < max(len(tables), 2):
        raise Question(
            "Without a label column, each class needs a table named after it. Choose the column.",
            "label",
            tables[0].settings,
        )
    classes, remarks = names.classes([table.file.path.stem for table in tables], options)
    notes += remarks
    return [classes[table.file.path.stem] for table in tables for _ in table.body.rows]


def _told_apart(recordings: list[str], subjects: list[str]) -> list[str]:
    """One subject's recording 1 is not another's."""
    owners = defaultdict(set)
    for recording, subject in zip(recordings, subjects, strict=True):
        owners[recording].add(subject)
    return [
        f"{subject}/{recording}" if recording and len(owners[recording] - {""}) > 1 else recording
        for recording, subject in zip(recordings, subjects, strict=True)
    ]


def _names(tables: Sequence[Table]) -> list[str]:
    """The ids, or else each segment's count in its table; behind the table's name if need be."""
    named = [(table, name) for table in tables for name in _ids(table)]
    if len({name for _, name in named}) == len(named):
        return [name for _, name in named]
    return [f"{table.file.path}/{name}" for table, name in named]


def _ids(table: Table) -> list[str]:
    body = table.body
    if "id" not in body.texts:
        return [f"segment{count}" for count in range(1, len(body.rows) + 1)]
    first: dict[str, int] = {}
    for name, row in zip(body.texts["id"], body.rows, strict=True):
        if first.setdefault(name, row) != row:
            raise Question(
                f"“{table.file.path}”: rows {first[name]} and {row} both have “{name}” in column "
                f"“{body.columns.names[body.columns.roles['id']]}”, so it cannot name the "
                "segments. Choose it as the subject or the recording, or choose (none) for names.",
                "id",
                table.settings,
            )
    return body.texts["id"]
