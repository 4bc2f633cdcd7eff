"""One table, from a text file or a workbook."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice
from typing import get_args

from analysis.errors import InputError
from analysis.readers.files import decoding, limits
from analysis.readers.files.file import File
from analysis.readers.options import Options
from analysis.readers.parsed import Progress, Question, Setting
from analysis.readers.tables import moments, workbook
from analysis.readers.tables.body import Body, blocks
from analysis.readers.tables.cells import Numbers
from analysis.readers.tables.columns import assign
from analysis.readers.tables.header import find, is_table
from analysis.readers.tables.options import Encoding
from analysis.readers.tables.rows import HEAD, SEPARATORS, Row, split

TEXT_FORMATS = (".csv", ".tsv", ".txt")
WORKBOOK_FORMATS = (".xlsx", ".xlsm")

Settings = dict[str, Setting]


@dataclass(frozen=True)
class Table:
    file: File
    body: Body
    settings: Settings
    notes: list[str]


def read(file: File, options: Options, on_progress: Progress) -> Table:
    settings: Settings = {}
    try:
        with open_rows(file, options, settings) as rows:
            return _read(file, rows, options, settings, on_progress)
    except InputError as error:
        error.args = (f"“{file.path}”: {error}",)
        if isinstance(error, Question):
            error.settings = settings | error.settings
        raise


@contextmanager
def open_rows(file: File, options: Options, settings: Settings) -> Iterator[Iterator[Row]]:
    """The file's rows. What was found out in opening it is added to ``settings``."""
    if file.path.suffix.lower() in WORKBOOK_FORMATS:
        yield _sheet_rows(file, options, settings)
        return
    with file.open() as stream:
        encoding = decoding.encoding_of(stream)
        if encoding == decoding.GUESSED:  # Unicode shows itself, whatever was chosen for others.
            encoding = options.encoding or encoding
            settings["encoding"] = Setting(encoding, get_args(Encoding))
        lines = decoding.lines(stream, encoding, limits.SEGMENT_BYTES)
        separator, rows = split(lines, options.separator)
        settings["separator"] = Setting(separator, list(SEPARATORS))
        yield rows


def _sheet_rows(file: File, options: Options, settings: Settings) -> Iterator[Row]:
    sheets = workbook.sheets(file.read())
    if not sheets:
        raise InputError("it is empty.")
    if options.sheet:
        fitting = [name for name in sheets if name == options.sheet]
    else:
        heads = {name: list(islice(workbook.rows(each), HEAD)) for name, each in sheets.items()}
        fitting = [name for name in sheets if is_table(heads[name])] or list(sheets)
    settings["sheet"] = Setting(fitting[0] if len(fitting) == 1 else None, list(sheets))
    if len(fitting) != 1:
        listed = ", ".join(f"“{name}”" for name in sheets)
        raise Question(f"it has the sheets {listed}. Choose one of them.", "sheet", settings)
    return workbook.rows(sheets[fitting[0]])


def _read(
    file: File, rows: Iterator[Row], options: Options, settings: Settings, on_progress: Progress
) -> Table:
    head = list(islice(rows, HEAD))
    if not head:
        raise InputError("it is empty.")
    header, start = find(head, options.header_row)
    settings["header_row"] = Setting(header.number if header else 0)
    if start == len(head):
        raise InputError("it has no rows of samples.")
    moments.check_names(header.cells() if header else [], options)
    columns = assign(header, head[start:], options)
    settings |= columns.settings
    notes = list(columns.notes)
    if titles := head[: start - (header is not None)]:
        notes.append(f"The text down to row {titles[-1].number} is taken for a title.")

    # A workbook's numbers are numbers, which Python writes with a point.
    in_workbook = file.path.suffix.lower() in WORKBOOK_FORMATS
    body, done = Body(columns, Numbers(options.decimal or ("point" if in_workbook else None))), 0
    body.numbers.stated = options.decimal is not None
    # Tables that were appended to each other repeat the header, which may be all numbers.
    heading = header.text.strip() if header else None
    for block in blocks(row for row in chain(head[start:], rows) if row.text.strip() != heading):
        body.add(block)
        done += sum(len(row.text) for row in block)
        on_progress(min(done / file.size, 1))
    if not body.rows:
        raise InputError("it has no rows of samples.")
    if (longest := max(map(len, body.signals))) < len(columns.samples) and not options.trim:
        notes.append(
            f"The columns after “{columns.names[columns.samples[longest - 1]]}” are empty."
        )
    settings["decimal"] = Setting(body.numbers.decimal, ["point", "comma"])
    texts = chain.from_iterable(body.texts.values())
    if "encoding" in settings and not options.encoding and not all(map(str.isascii, texts)):
        notes.append("It is read as Windows-1252. If its labels look wrong, choose the encoding.")
    return Table(file, body, settings, notes)
