"""Bytes to text, in the one place that knows about encodings and line endings."""

import codecs
import io
import unicodedata
from collections.abc import Iterator
from typing import IO

from analysis.errors import InputError

GUESSED = "windows-1252"
"""The encoding assumed of text that is not Unicode."""

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def decode(data: bytes) -> str:
    """The text of a file, with no byte-order mark and with every line ending in a line feed."""
    if encoding := _evident_encoding(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            raise InputError(
                f"its {encoding.upper()} text is damaged at byte {error.start + 1}."
            ) from error
    else:
        text = _utf8_or(data, GUESSED)
    text = text.lstrip("\ufeff").removesuffix("\x1a")  # DOS ends a file with Ctrl-Z.
    return text.replace("\r\n", "\n").replace("\r", "\n")


def decode_start(data: bytes) -> str:
    """The beginning of a file, which may end within a character. Good for its layout only."""
    text = data.decode(_evident_encoding(data) or "utf-8", errors="replace").lstrip("\ufeff")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def encoding_of(stream: IO[bytes]) -> str:
    """The encoding that `decode` would use. The stream is left at its start."""
    encoding = _evident_encoding(stream.read(4))
    stream.seek(0)
    if encoding:
        return encoding
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        while block := stream.read(2**20):
            decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return GUESSED
    finally:
        stream.seek(0)
    return "utf-8"


def lines(stream: IO[bytes], encoding: str, longest: int) -> Iterator[str]:
    """A stream's lines, a few in memory at a time. The stream is closed after the last."""
    with io.TextIOWrapper(stream, encoding) as text:
        try:
            while line := text.readline(longest + 1):
                if len(line) > longest:
                    raise InputError(f"it has a row of over {longest:,} characters.")
                yield line.lstrip("\ufeff").removesuffix("\x1a")
        except UnicodeError as error:
            raise InputError(
                f"it is damaged, or is not {encoding.upper()} text. Choose its encoding, or save "
                "it as UTF-8.",
                "encoding",
            ) from error


def decode_name(name: bytes, fallback: str = "cp1252") -> str:
    """A file's name, with accents composed so that macOS and Windows give the same label."""
    return unicodedata.normalize("NFC", _utf8_or(name, fallback))


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of its first character.
    if data[:2].count(0) == 1:
        return "utf-16-le" if data[0] else "utf-16-be"
    return None


def _utf8_or(data: bytes, fallback: str) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode(fallback, errors="replace")
