"""Uploads as they arrive: refused by their announced size, and spooled to one temporary file."""

import io
from collections.abc import Callable
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.defaultfilters import filesizeformat

from analysis.readers.files.limits import limits, variable

View = Callable[[HttpRequest], HttpResponse]


def too_large() -> str:
    return (
        f"An upload may have at most {filesizeformat(limits().upload_bytes)}. Have "
        f"{variable('upload_bytes')} raised, or run “eegportal import” or “eegportal scan” on the "
        "server. A dataset's files can also be compressed."
    )


def wants_json(request: HttpRequest) -> bool:
    return request.get_preferred_type(["text/html", "application/json"]) == "application/json"


def refuse_large_uploads(get_response: View) -> View:
    """Middleware, because the CSRF check reads the whole body before any view is called."""

    def middleware(request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH") or ""
        if not length.isdecimal() or int(length) <= limits().upload_bytes:
            return get_response(request)
        if request.path_info.startswith("/api/") or wants_json(request):
            return JsonResponse({"detail": f"file: {too_large()}"}, status=413)
        return render(request, "datasets/too_large.html", {"cause": too_large()}, status=413)

    return middleware


class SpoolHandler(FileUploadHandler):
    """Django's own handler keeps a descriptor open for each file, and a folder has thousands."""

    _spool: IO[bytes] | None = None

    def new_file(self, *args: Any, **kwargs: Any) -> None:
        super().new_file(*args, **kwargs)
        self._spool = self._spool or SpooledTemporaryFile(max_size=2**22)  # noqa: SIM115
        self._part = _Part(self._spool, self._spool.tell())

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        try:
            self._part.append(raw_data)
        except OSError:
            self._part.close()  # Gives a full disk its space back now, not at the next collection.
            raise

    def file_complete(self, file_size: int) -> UploadedFile:
        part: Any = self._part
        file = UploadedFile(part, self.file_name, self.content_type, file_size, self.charset)
        file.sent_as = self.file_name  # type: ignore[attr-defined]  # ``name`` is cut short.
        return file


class _Part(io.RawIOBase):
    """One file's stretch of the spool. The request closes all of them together."""

    def __init__(self, spool: IO[bytes], start: int) -> None:
        self._spool, self._start = spool, start
        self._size = self._position = 0

    def append(self, data: bytes) -> None:
        self._size += self._spool.write(data)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = max(0, offset + (0, self._position, self._size)[whence])
        return self._position

    def readinto(self, buffer: Any) -> int:
        self._spool.seek(self._start + self._position)
        data = self._spool.read(max(0, min(len(buffer), self._size - self._position)))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)

    def close(self) -> None:
        self._spool.close()
        super().close()
