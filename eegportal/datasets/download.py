"""Fetch the Bonn dataset from the university that publishes it."""

import hashlib
import ssl
import threading
import time
from collections.abc import Iterator, Mapping
from http.client import HTTPException
from pathlib import Path, PurePosixPath
from queue import Empty, SimpleQueue
from tempfile import TemporaryDirectory
from urllib.error import HTTPError, URLError
from urllib.request import urlopen

import certifi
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
"""Seconds to wait for the next sign of progress."""
MIN_BYTES_PER_SECOND = 2048
"""A server that sends less on average has stalled."""


class DownloadError(Exception):
    """The download failed. The message names the cause."""


def download_bonn(
    folder: Path, base_url: str = OFFICIAL, archives: Mapping[str, str] = ARCHIVES
) -> list[Path]:
    """The verified archives in ``folder``. Only those missing or damaged are fetched."""
    paths = []
    for address, checksum in archives.items():
        path = folder / PurePosixPath(address).name
        try:
            if not (path.is_file() and _sha256(path.read_bytes()) == checksum):
                _save(_fetch(f"{base_url.rstrip('/')}/{address}", checksum), path)
        except OSError as error:
            raise DownloadError(f"Could not save {path}: {_cause(error)}.") from error
        paths.append(path)
    return paths


def _fetch(url: str, checksum: str) -> bytes:
    data = bytearray()
    name = PurePosixPath(url).name
    started = time.monotonic()
    with tqdm(desc=f"Bonn {name}", unit="B", unit_scale=True, leave=False) as bar:
        try:
            for chunk, bar.total in _receive(url):
                data += chunk
                bar.update(len(chunk))
                if time.monotonic() - started > PATIENCE + len(data) / MIN_BYTES_PER_SECOND:
                    raise TimeoutError
        except (HTTPException, OSError, ValueError) as error:
            raise DownloadError(f"Could not download {url}: {_cause(error)}.") from error
    if _sha256(data) != checksum:
        raise DownloadError(f"{url} is not the published file: its checksum differs.")
    return bytes(data)


def _receive(url: str) -> Iterator[tuple[bytes, int | None]]:
    """Chunks, each with the announced total. No socket timeout covers DNS, so a thread waits."""
    events: SimpleQueue[tuple[bytes, int | None] | Exception | None] = SimpleQueue()
    abandoned = threading.Event()

    def transfer() -> None:
        try:
            with urlopen(url, timeout=PATIENCE, context=_trust()) as response:
                total, received = response.length, 0
                while not abandoned.is_set() and (chunk := response.read1(2**16)):
                    received += len(chunk)
                    if max(received, total or 0) > MAX_BYTES:
                        raise ValueError("the file is far larger than the published one")
                    events.put((chunk, total))
                if received < (total or 0):
                    raise ConnectionError("the connection closed before the end of the file")
            events.put(None)
        except (HTTPException, OSError, ValueError) as error:
            events.put(error)

    threading.Thread(target=transfer, daemon=True).start()
    try:
        while event := events.get(timeout=PATIENCE):
            if isinstance(event, Exception):
                raise event
            yield event
    except Empty:
        raise TimeoutError from None
    finally:
        abandoned.set()


def _trust() -> ssl.SSLContext:
    """The system's authorities and certifi's, since python.org's Mac build finds none itself."""
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context


def _save(data: bytes, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=path.parent, prefix=".partial-") as scratch:
        partial = Path(scratch, path.name)
        partial.write_bytes(data)
        partial.replace(path)


def _sha256(data: bytes | bytearray) -> str:
    return hashlib.sha256(data).hexdigest()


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
            return f"it stalled for {PATIENCE:g} seconds"
        case HTTPException():
            return "the server's answer was broken"
        case OSError(strerror=str(reason)):
            return reason
    return str(error)
