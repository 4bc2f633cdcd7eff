"""Static files, straight from the installed packages: compressed, and named by their content.

Nothing is written, and nothing is read before it is needed, so there is no collectstatic step.
"""

import gzip
import hashlib
import re
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from django.contrib.staticfiles import finders
from django.contrib.staticfiles.storage import StaticFilesStorage
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.urls import get_script_prefix
from django.utils.cache import patch_vary_headers
from django.utils.encoding import iri_to_uri
from whitenoise.middleware import WhiteNoiseMiddleware  # type: ignore[import-untyped]

TEXT = (".css", ".js", ".json", ".map", ".svg")
ACCEPTS_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))", re.IGNORECASE)


class Asset:
    """One version of a file."""

    def __init__(self, path: str) -> None:
        self._path = Path(path)
        self._compressed = b""
        with self._path.open("rb") as file:
            self.digest = hashlib.file_digest(file, "sha256").hexdigest()[:12]

    def compressed(self) -> bytes:
        if not self._compressed:
            self._compressed = gzip.compress(self._path.read_bytes(), compresslevel=5, mtime=0)
        return self._compressed


@cache
def _path(name: str) -> str | None:
    return finders.find(name)


@lru_cache(maxsize=128)
def _version(path: str, *state: int) -> Asset:
    return Asset(path)


def _asset(name: str) -> Asset | None:
    if not (path := _path(name)):
        return None
    found = Path(path).stat()
    return _version(path, found.st_mtime_ns, found.st_size)


class VersionedStorage(StaticFilesStorage):
    def url(self, name: str | None) -> str:
        url = iri_to_uri(get_script_prefix().rstrip("/")) + super().url(name)
        asset = _asset(name) if name else None
        return f"{url}?v={asset.digest}" if asset else url


class AssetMiddleware(WhiteNoiseMiddleware):
    """An address with no digest, or with another version's, is kept for only a minute."""

    def immutable_file_test(self, path: str, url: str) -> bool:
        return False  # The digest is in the query, which only `serve` sees.

    def serve(self, static_file: Any, request: HttpRequest) -> HttpResponseBase:
        response: HttpResponseBase = super().serve(static_file, request)
        name = request.path_info.removeprefix(self.static_prefix)
        if response.status_code >= 400 or not (asset := _asset(name)):
            return response
        if request.GET.get("v") == asset.digest:
            response["Cache-Control"] = f"max-age={self.FOREVER}, public, immutable"
        if not name.endswith(TEXT):
            return response
        patch_vary_headers(response, ["Accept-Encoding"])
        accepted = request.headers.get("Accept-Encoding", "")
        if response.status_code != 200 or not ACCEPTS_GZIP.search(accepted):
            return response
        content = asset.compressed()
        packed = HttpResponse(content if request.method == "GET" else b"", headers=response.headers)
        packed["Content-Encoding"], packed["Content-Length"] = "gzip", len(content)
        # Closing the response itself would tell Django that the request has finished.
        if file := getattr(response, "file_to_stream", None):
            file.close()
        return packed
