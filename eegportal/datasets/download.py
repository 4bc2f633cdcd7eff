"""Fetch published files. A download goes on where it stopped, and ends with its checksum."""

import hashlib
import ssl
import threading
import time
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing, suppress
from functools import partial
from http import HTTPStatus
from http.client import HTTPException
from pathlib import Path, PurePosixPath
from queue import Empty, Full, Queue
from typing import Any, NamedTuple
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit
from urllib.request import HTTPRedirectHandler, HTTPSHandler, Request, build_opener

import certifi
from django.conf import settings
from tqdm import tqdm

OFFICIAL = "https://www.ukbonn.de/site/assets/files/"
ARCHIVES = {
    "21874/z.zip": "dd7dd53b84fdbdfde16915c608b8333e926112944861aab933f1b76cedb8ad05",
    "21872/o.zip": "82b806f39aa04bf010640154dc1bbd548fc8defc2f267653070aaf09129e72da",
    "21871/n.zip": "98ab85976b5cc8e0b77cc4d4f76a98c6457ea58184751f6f4141a8c30ff5a2c1",
    "21870/f.zip": "f6cc5a5ce9bcb1f16a00cbfde7bb501cd7fe3874b549118182501aa3d509d578",
    "21875/s.zip": "befda5a0f352e3bd222b2a8dafa715eb4dc6337ac2bf7a050de62a467615fc3a",
}
"""Each archive's address under the base URL, and its SHA-256."""

MAX_BYTES = 16 * 2**20
PATIENCE = 5.0
"""Seconds to wait for the next sign of progress. Both suit small files."""
MIN_BYTES_PER_SECOND = 2048
"""A server that sends less on average has stalled."""
TICK = 0.1

Progress = Callable[[int, int | None], None]
"""Takes the bytes that are here, and the file's size once it is known. It may raise, to stop."""


class DownloadError(Exception):
    """The download failed. The message names the cause."""


class _Piece(NamedTuple):
    offset: int
    data: bytes
    total: int | None


def mirrored(url: str) -> str:
    """A mirror has a folder for each host, as ``wget --mirror`` leaves them."""
    if not settings.MIRROR:
        return url
    return f"{settings.MIRROR.rstrip('/')}/{url.partition('://')[2]}"


def download_bonn(
    folder: Path, base_url: str = OFFICIAL, archives: Mapping[str, str] = ARCHIVES
) -> list[Path]:
    """The verified archives in ``folder``. Only those missing or damaged are fetched."""
    paths = []
    for address, checksum in archives.items():
        path = folder / PurePosixPath(address).name
        with tqdm(desc=f"Bonn {path.name}", unit="B", unit_scale=True, leave=False) as bar:
            url = mirrored(f"{base_url.rstrip('/')}/{address}")
            fetch(url, checksum, path, partial(_draw, bar), MAX_BYTES, PATIENCE)
        paths.append(path)
    return paths


def _draw(bar: Any, here: int, total: int | None) -> None:
    bar.total = total
    bar.update(here - bar.n)


def fetch(
    url: str, checksum: str, path: Path, on_progress: Progress, max_bytes: int, patience: float
) -> None:
    """Make ``path`` the file with this SHA-256. Until it is, the bytes are in ``NAME.part``."""
    part = path.with_name(f"{path.name}.part")
    try:
        if path.is_file() and _sha256(path, on_progress) == checksum:
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        path.unlink(missing_ok=True)
        # What an earlier attempt left may be the damaged part, so that earns a fresh start.
        for _ in range(1 + part.exists()):
            _complete(url, part, on_progress, max_bytes, patience)
            if _sha256(part, on_progress) == checksum:
                part.replace(path)
                return
            part.unlink()
    except OSError as error:
        raise DownloadError(f"Could not save {path}: {_cause(error)}.") from error
    raise DownloadError(f"{url} is not the published file: its checksum differs.")


def _complete(url: str, part: Path, on_progress: Progress, max_bytes: int, patience: float) -> None:
    """Ask for the rest of the file, again and again while broken connections still add to it."""
    while True:
        had = _size(part)
        try:
            with closing(_receive(url, had, max_bytes, patience)) as pieces:
                _write(pieces, part, on_progress)
            return
        except DownloadError:
            if _size(part) < had + MIN_BYTES_PER_SECOND * patience:
                raise


def _write(pieces: Iterator[_Piece | None], part: Path, on_progress: Progress) -> None:
    total = None
    try:
        with part.open("ab") as file:
            for piece in pieces:
                if piece:
                    if piece.offset < file.tell():  # The server knows no ranges.
                        file.seek(file.truncate(piece.offset))
                    file.write(piece.data)
                    total = piece.total
                on_progress(file.tell(), total)
    except DownloadError:
        if not _size(part):
            part.unlink()
        raise


def _receive(
    url: str, offset: int, max_bytes: int, patience: float
) -> Generator[_Piece | None, None, None]:
    """Pieces, and None while it waits. No socket timeout covers DNS, so a thread does the work."""
    events: Queue[_Piece | Exception | None] = Queue(maxsize=64)
    abandoned = threading.Event()

    def hand_over(event: _Piece | Exception | None) -> bool:
        while not abandoned.is_set():
            with suppress(Full):
                events.put(event, timeout=TICK)
                return True
        return False

    def transfer() -> None:
        try:
            all(map(hand_over, _request(url, offset, max_bytes, patience)))
            hand_over(None)
        except (HTTPException, OSError, ValueError) as error:
            hand_over(error)

    threading.Thread(target=transfer, daemon=True).start()
    deadline = time.monotonic() + patience
    try:
        while time.monotonic() < deadline:
            try:
                event = events.get(timeout=TICK)
            except Empty:
                yield None
                continue
            if event is None:
                return
            if isinstance(event, Exception):
                raise DownloadError(f"Could not download {url}: {_cause(event)}.") from event
            yield event
            earned = len(event.data) / MIN_BYTES_PER_SECOND
            deadline = min(deadline + earned, time.monotonic() + patience)
        raise DownloadError(f"Could not download {url}: it stalled for {patience:g} seconds.")
    finally:
        abandoned.set()


def _request(url: str, offset: int, max_bytes: int, patience: float) -> Iterator[_Piece]:
    secure = [HTTPSHandler(context=_trust())] if url.startswith("https:") else []
    opener = build_opener(*secure, _SameSite)
    request = Request(url, headers={"Range": f"bytes={offset}-"} if offset else {})
    try:
        response = opener.open(request, timeout=patience)
    except HTTPError as error:
        error.close()
        if offset and error.code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
            return  # All of it is here.
        raise
    with response:
        if response.status != HTTPStatus.PARTIAL_CONTENT:
            offset = 0
        total = None if response.length is None else offset + response.length
        while chunk := response.read1(2**18):
            if max(offset + len(chunk), total or 0) > max_bytes:
                raise ValueError("the file is far larger than the published one")
            yield _Piece(offset, chunk, total)
            offset += len(chunk)
        if offset < (total or 0):
            raise ConnectionError("the connection closed before the end of the file")


class _SameSite(HTTPRedirectHandler):
    def redirect_request(self, req: Request, *answer: Any) -> Request | None:
        here, there = urlsplit(req.full_url), urlsplit(answer[-1])
        if here.netloc.removeprefix("www.") != there.netloc.removeprefix("www."):
            answer[0].close()
            raise ValueError(f"the server points to another site, {there.netloc[:100]}")
        return super().redirect_request(req, *answer)


def _trust() -> ssl.SSLContext:
    """The system's authorities and certifi's, since python.org's Mac build finds none itself."""
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _sha256(path: Path, on_progress: Progress) -> str:
    digest, size = hashlib.sha256(), _size(path)
    with path.open("rb") as file:
        while chunk := file.read(2**22):
            digest.update(chunk)
            on_progress(size, size)
    return digest.hexdigest()


def _cause(error: BaseException | str) -> str:
    match error:
        case HTTPError():
            return f"the server answered {error.code} {error.reason}"
        case URLError():
            return _cause(error.reason)
        case ssl.SSLCertVerificationError():
            return (
                f"its certificate is not trusted ({error.verify_message}). "
                "If your network has an authority of its own, name its file in SSL_CERT_FILE"
            )
        case TimeoutError():
            return "it stalled"
        case HTTPException():
            return "the server's answer was broken"
        case OSError(strerror=str(reason)):
            return reason
    return str(error)
