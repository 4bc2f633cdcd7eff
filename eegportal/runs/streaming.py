"""Downloads that need not fit in memory. Tables are sent a block of rows at a time."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack
from itertools import chain, islice
from tempfile import TemporaryFile
from typing import IO, Any, TypeVar
from zipfile import ZipFile

from django.core.serializers.json import DjangoJSONEncoder
from django.http import FileResponse, StreamingHttpResponse

from eegportal.ui.tables import Table, attachment, spreadsheet_cell

Item = TypeVar("Item")

BLOCK_ROWS = 200
MEDIA = {
    "csv": "text/csv",
    "jsonl": "application/x-ndjson",
    "arff": "text/plain",
    "npz": "application/octet-stream",
    "zip": "application/zip",
}


def blocks(items: Iterable[Item]) -> Iterator[list[Item]]:
    rest = iter(items)
    while block := list(islice(rest, BLOCK_ROWS)):
        yield block


def csv_text(table: Table) -> Iterator[str]:
    for block in blocks(chain([table.header], table.rows)):
        text = io.StringIO()
        csv.writer(text).writerows(map(spreadsheet_cell, row) for row in block)
        yield text.getvalue()


def json_lines(table: Table) -> Iterator[str]:
    for block in blocks(table.rows):
        records = (dict(zip(table.header, row, strict=True)) for row in block)
        yield "".join(f"{json.dumps(each, cls=DjangoJSONEncoder)}\n" for each in records)


class _Outbox(io.RawIOBase):
    """What has been written and not yet sent. As it cannot seek, a zip is written in order."""

    def __init__(self) -> None:
        self.held = bytearray()

    def write(self, data: Any) -> int:
        self.held += data
        return len(data)

    def take(self) -> bytes:
        taken, self.held = self.held, bytearray()
        return bytes(taken)


def zipped(members: Mapping[str, Iterable[bytes]]) -> Iterator[bytes]:
    outbox = _Outbox()
    with ZipFile(outbox, "w") as archive:
        for name, parts in members.items():
            with archive.open(name, "w", force_zip64=True) as member:
                for part in parts:
                    member.write(part)
                    yield outbox.take()
    yield outbox.take()


def response(text: Iterator[str], name: str, extension: str) -> StreamingHttpResponse:
    media = f"{MEDIA[extension]}; charset=utf-8"
    return StreamingHttpResponse(text, content_type=media, headers=attachment(name, extension))


def file_response(write: Callable[[IO[bytes]], None], name: str, extension: str) -> FileResponse:
    """For an archive, which must be whole before it is sent."""
    with ExitStack() as on_error:
        file = on_error.enter_context(TemporaryFile())
        write(file)
        on_error.pop_all()  # The response closes it.
    file.seek(0)
    return FileResponse(file, content_type=MEDIA[extension], headers=attachment(name, extension))
