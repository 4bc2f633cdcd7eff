"""The header of an EDF or BDF file (Kemp et al. 1992; Kemp and Olivan 2003).

The patient, the recording's identification and its date are never decoded. No message quotes the
header, because in a damaged file any field may hold a piece of those.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from typing import IO

from analysis.errors import InputError
from analysis.readers.files.decoding import decode_name

MICROVOLTS = "µV"

_SAMPLE_BYTES = {b"0": 2, b"\xffBIOSEMI": 3}
_ANNOTATION_LABELS = ("edf annotations", "bdf annotations")
_PREFIXES = {"": 1e6, "m": 1e3, "milli": 1e3, "u": 1.0, "μ": 1.0, "micro": 1.0, "n": 1e-3}
_VOLTAGE = re.compile(rf"[(\[]?({'|'.join(_PREFIXES)}) ?v(olts?)?[)\]]?")
_UNIT_ENCODINGS = ("utf-8", "cp1252", "shift-jis", "gb18030", "euc-kr", "big5", "cp437", "cp1253")
_NUMBER = re.compile(rb"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?")
_SIGNAL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "prefiltering": 80,
    "number of samples": 8,
    "reserved": 32,
}


@dataclass(frozen=True)
class Channel:
    name: str
    """Its label. The second channel with the same label is ``T8-P8 #2``."""
    rate: Fraction
    """Hz."""
    unit: str
    """µV for any voltage, otherwise as the header has it."""
    calibration: tuple[float, float] | None
    """The gain and offset that bring stored integers to ``unit``, if the header's are usable."""
    span: range
    """Its bytes within a data record."""


@dataclass(frozen=True)
class Header:
    size: int
    sample_bytes: int
    record_bytes: int
    record_seconds: Fraction
    records: int | None
    """None if the recorder never wrote the number."""
    discontinuous: bool
    channels: list[Channel]
    annotation_spans: list[range]


def read_header(stream: IO[bytes]) -> Header:
    """An `InputError` from here is a clause that follows the file's name."""
    fixed = stream.read(256)
    if (sample_bytes := _SAMPLE_BYTES.get(fixed[:8].rstrip(b" \0"))) is None:
        raise InputError("it does not begin as an EDF or BDF file does.")
    if len(fixed) < 256:
        raise InputError("it ends within its header. Copy it again.")
    count = _integer(fixed[252:256], "number of signals", least=1)
    size = 256 * (count + 1)
    if _integer(fixed[184:192], "size", least=0) != size:
        raise InputError("its header is damaged: its size does not fit its number of signals.")
    records = _integer(fixed[236:244], "number of data records", least=-1)
    if (seconds := _number(fixed[244:252])) is None or seconds < 0:
        raise InputError("its header is damaged: the duration of a data record is not valid.")

    signals = _signal_fields(stream, count)
    widths = [
        sample_bytes * _integer(each["number of samples"], f"length of signal {i}", least=0)
        for i, each in enumerate(signals, start=1)
    ]
    if not any(widths):
        raise InputError("its header is damaged: the length of signal 1 is not valid.")
    kept, annotation_spans = [], []
    for fields, width, end in zip(signals, widths, accumulate(widths), strict=True):
        if not width:  # Some writers declare a signal and give it no samples.
            continue
        if _text(fields["label"]).casefold() in _ANNOTATION_LABELS:
            annotation_spans.append(range(end - width, end))
        else:
            kept.append((fields, range(end - width, end)))
    if kept and seconds == 0:
        raise InputError("its data records last 0 s, so it has no sampling rate.")
    names = distinct(_text(fields["label"]) for fields, _ in kept)
    channels = [
        Channel(name, len(span) // sample_bytes / seconds, *_scale(fields), span)
        for name, (fields, span) in zip(names, kept, strict=True)
    ]
    return Header(
        size=size,
        sample_bytes=sample_bytes,
        record_bytes=sum(widths),
        record_seconds=seconds,
        records=records if records > 0 else None,
        discontinuous=fixed[192:197] in (b"EDF+D", b"BDF+D"),
        channels=channels,
        annotation_spans=annotation_spans,
    )


def distinct(labels: Iterable[str]) -> Iterator[str]:
    """As `Channel.name` has them."""
    seen: Counter[str] = Counter()
    for label in labels:
        name = label = label or "unnamed"
        while seen[name.casefold()]:
            seen[label.casefold()] += 1
            name = f"{label} #{seen[label.casefold()]}"
        seen[name.casefold()] = 1
        yield name


def _signal_fields(stream: IO[bytes], count: int) -> list[dict[str, bytes]]:
    signals: list[dict[str, bytes]] = [{} for _ in range(count)]
    for field, width in _SIGNAL_FIELDS.items():
        for signal in signals:
            signal[field] = stream.read(width)
            if len(signal[field]) < width:
                raise InputError("it ends within its header. Copy it again.")
    return signals


def _scale(fields: dict[str, bytes]) -> tuple[str, tuple[float, float] | None]:
    unit, factor = _unit(fields["unit"])
    low, high = _number(fields["physical minimum"]), _number(fields["physical maximum"])
    first, last = _number(fields["digital minimum"]), _number(fields["digital maximum"])
    if low is None or high is None or first is None or last is None or low == high or first >= last:
        return unit, None
    gain = (high - low) / (last - first)
    return unit, (float(gain) * factor, float(low - gain * first) * factor)


def _unit(field: bytes) -> tuple[str, float]:
    """With the factor that leads to it. Writers put the micro sign in their own code page."""
    for encoding in _UNIT_ENCODINGS:
        # This also turns the micro sign into a Greek mu.
        text = unicodedata.normalize("NFKC", field.strip(b" \0").decode(encoding, "replace"))
        if match := _VOLTAGE.fullmatch(text.casefold()):
            return MICROVOLTS, _PREFIXES[match[1]]
    return _text(field), 1.0


def _text(field: bytes) -> str:
    return " ".join(decode_name(field.replace(b"\0", b" ")).split())


def _number(field: bytes) -> Fraction | None:
    # The format forbids digit grouping, so a comma can only be a decimal one.
    text = field.strip(b" \0").replace(b",", b".")
    return Fraction(text.decode()) if _NUMBER.fullmatch(text) else None


def _integer(field: bytes, what: str, least: int) -> int:
    number = _number(field)
    if number is None or number.denominator != 1 or number < least:
        raise InputError(f"its header is damaged: the {what} is not valid.")
    return int(number)
