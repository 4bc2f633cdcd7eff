"""The members of zip and tar archives. None is ever written under its own name."""

import bz2
import gzip
import io
import lzma
import re
import stat
import tarfile
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from analysis.errors import InputError
from analysis.readers.files.decoding import decode_name

ZIP = (".zip",)
TAR = (".tar", ".tar.gz", ".tgz", ".tar.bz2", ".tbz2", ".tar.xz", ".txz")

_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_ANCHORED = re.compile(r"[/\\]|[A-Za-z]:")
_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_DAMAGE = (
    *(BadZipFile, EOFError, NotImplementedError, OSError, ValueError),
    *(lzma.LZMAError, tarfile.TarError, zlib.error),
)


@dataclass(frozen=True)
class Member:
    path: PurePosixPath
    size: int
    open: Callable[[], IO[bytes]] | None
    """None for a folder."""


def zip_members(
    source: IO[bytes], shown: PurePosixPath, inside: PurePosixPath, stack: ExitStack
) -> Iterator[Member]:
    with _explained(f"“{shown}” is not a zip, or is damaged or cut short."):
        archive = stack.enter_context(ZipFile(source))
    for info in archive.infolist():
        # Many archivers write UTF-8 names without saying so.
        raw = info.orig_filename.encode("utf-8" if info.flag_bits & _UTF8_NAME else "cp437")
        name = decode_name(raw.partition(b"\0")[0], "cp437")
        path = _checked_path(name, shown, stat.S_ISLNK(info.external_attr >> 16))
        opener = partial(_open_zipped, archive, info, inside / path)
        yield Member(path, info.file_size, None if name.endswith(("/", "\\")) else opener)


def tar_members(
    source: IO[bytes],
    shown: PurePosixPath,
    inside: PurePosixPath,
    stack: ExitStack,
    check_size: Callable[[int], None],
) -> Iterator[Member]:
    """``check_size`` hears how far a compressed archive has expanded, and may raise."""
    damaged = f"“{shown}” is not a tar, or is damaged or cut short."
    start = source.read(8)
    source.seek(0)
    for mark, decompressor in _DECOMPRESSORS.items():
        if start.startswith(mark):  # Expanded once, as members are read in any order.
            plain = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            expanded = _Explaining(decompressor(source), damaged)
            while chunk := expanded.read(2**20):
                check_size(plain.tell() + plain.write(chunk))
            source = plain
    end = source.seek(0, io.SEEK_END)
    source.seek(0)
    with _explained(damaged):
        archive = stack.enter_context(tarfile.open(fileobj=source, mode="r:", encoding="latin-1"))  # noqa: SIM115
        for info in archive:
            # A PAX header's name is decoded already.
            raw = info.name.encode("utf-8" if "path" in info.pax_headers else "latin-1", "replace")
            path = _checked_path(decode_name(raw), shown, not (info.isreg() or info.isdir()))
            opener = partial(_open_tarred, archive, info, inside / path)
            yield Member(path, info.size, opener if info.isreg() else None)
        # `tarfile` takes a damaged or missing header for the archive's end.
        source.seek(archive.offset)
        if archive.offset >= end or any(source.read(tarfile.BLOCKSIZE)):
            raise InputError(damaged)


def _checked_path(name: str, archive: PurePosixPath, is_link: bool) -> PurePosixPath:
    path = PurePosixPath(name.replace("\\", "/"))
    if _ANCHORED.match(name) or ".." in path.parts:
        raise InputError(f"“{name}” in “{archive}” points outside the archive.")
    if is_link:
        raise InputError(f"“{name}” in “{archive}” is a link or a device. Pack the file itself.")
    return path


def _open_zipped(archive: ZipFile, info: ZipInfo, shown: PurePosixPath) -> IO[bytes]:
    if info.flag_bits & _ENCRYPTED:
        raise InputError(f"“{shown}” is encrypted. Pack it again without a password.")
    # Deflate is the one method whose output `zipfile` bounds when a header lies about the size.
    if info.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise InputError(f"“{shown}” is compressed in an unusual way. Pack it again with Deflate.")
    return _open(partial(archive.open, info), shown)


def _open_tarred(
    archive: tarfile.TarFile, info: tarfile.TarInfo, shown: PurePosixPath
) -> IO[bytes]:
    return _open(partial(archive.extractfile, info), shown)


def _open(opener: Callable[[], Any], shown: PurePosixPath) -> IO[bytes]:
    message = f"“{shown}” is damaged in the archive. Pack or copy it again."
    with _explained(message):
        return io.BufferedReader(_Explaining(opener(), message))


class _Explaining(io.RawIOBase):
    """A stream whose failures are `InputError`s."""

    def __init__(self, stream: Any, message: str) -> None:
        self._stream, self._message = stream, message

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        with _explained(self._message):
            return self._stream.readinto(buffer)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        with _explained(self._message):
            return self._stream.seek(offset, whence)

    def tell(self) -> int:
        return self._stream.tell()


@contextmanager
def _explained(message: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(message) from error
