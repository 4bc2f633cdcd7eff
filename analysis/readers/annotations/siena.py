"""The Siena Scalp EEG Database's ``Seizures-list-PNnn.txt``, typed by hand in clock times."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from analysis.errors import InputError
from analysis.readers.annotations.form import (
    Entry,
    Form,
    Listing,
    Target,
    contradiction,
    opening,
    side_text,
)
from analysis.readers.annotations.labels import Annotation
from analysis.readers.files.file import File
from analysis.readers.options import Options

HOUR, DAY = 3600, 86_400

_FILE = re.compile(r"file ?name ?:(.+?)(?:\.edf)?")
_TIME = re.compile(r"(registration|seizure|) ?(start|end) time ?:?(.*)")
_HEADING = re.compile(r"seizure ?n\W{0,2}\d")
_CLOCK = re.compile(r"(?<![\d.:])([01]?\d|2[0-4])[.:]([0-5]\d)[.:]([0-5]\d)(?![.:]?\d)([^\d]*)")


@dataclass(frozen=True)
class _Time:
    place: str
    readings: dict[int, str]
    """Seconds after midnight, each with the words that follow it."""


@dataclass
class _Said:
    """Of one recording."""

    registrations: set[int] = field(default_factory=set)
    starts: list[_Time] = field(default_factory=list)
    ends: list[_Time] = field(default_factory=list)


def _claims(file: File) -> bool:
    if file.path.suffix.lower() != ".txt":
        return False
    text = " ".join(opening(file).split())
    return "registration start time" in text and bool(re.search("file ?name", text))


def _entries(files: Sequence[File], options: Options) -> Iterator[Entry]:
    for file in files:
        listed = _parse(file)
        for name, said in listed.items():
            names = [name]
            if len(listed) == 1 and re.fullmatch(r"pn\d+-?", name):  # “PN11-.edf” is PN11-1.edf.
                names.append(f"{name.rstrip('-')}-1")
            for each in names:
                yield Entry(file, each, partial(_read, file, name, said, options))


def _parse(file: File) -> dict[str, _Said]:
    listed: dict[str, _Said] = defaultdict(_Said)
    said, headings = None, 0
    for row, raw in enumerate(side_text(file).splitlines(), start=1):
        line, place = " ".join(raw.lower().split()), f"“{file.path}”, row {row}"
        headings += bool(_HEADING.match(line))
        if match := _FILE.fullmatch(line):
            name = re.sub(r"^pn[o\d]+", lambda x: x[0].replace("o", "0"), match[1].strip())
            said = listed[name]
        elif (match := _TIME.fullmatch(line)) and match.group(1, 2) != ("registration", "end"):
            if said is None:
                raise InputError(f"{place}: no “File name:” comes before it.")
            time = _time(match[3], place)
            if match[1] == "registration":
                said.registrations |= set(time.readings)
            else:
                (said.starts if match[2] == "start" else said.ends).append(time)
                if len(said.starts) - len(said.ends) not in (0, 1):
                    raise InputError(f"{place}: seizures' starts and ends do not alternate.")
        elif not match and _CLOCK.search(line):
            raise InputError(f"{place}: “{raw.strip()[:60]}” is neither a start nor an end time.")
    for name, each in listed.items():
        if not each.starts or len(each.starts) != len(each.ends):
            raise InputError(f"“{file.path}”: a seizure of “{name}” lacks its start or its end.")
    if headings > (timed := sum(len(each.starts) for each in listed.values())):
        raise InputError(f"“{file.path}” numbers {headings} seizures but times {timed}.")
    return listed


def _time(text: str, place: str) -> _Time:
    mended = re.sub(r"^(\d) (?=\d[.:])", r"\1", re.sub(r" ?([.:]) ?", r"\1", text.strip()))
    found = _CLOCK.findall(mended)
    if not found or re.search(r"\d|\b[ap]\.?m\b", _CLOCK.sub(r"\4", mended)):
        raise InputError(f"{place}: “{text.strip()[:60]}” is not a time such as 19.58.36.")
    return _Time(place, {int(h) * HOUR + int(m) * 60 + int(s): words for h, m, s, words in found})


def _read(file: File, name: str, said: _Said, options: Options, target: Target) -> Listing:
    notes = ["Siena's clock times were counted from each recording's start, past midnight too."]
    if name != target.path.stem.lower():
        notes.append(f"“{name.upper()}” in “{file.path}” was taken for “{target.path.name}”.")
    origin, fault = _origin(file, said, target)
    faults = [fault] if fault else []
    annotations = []
    for start, end in zip(said.starts, said.ends, strict=True):
        electric = [clock for clock, words in start.readings.items() if "electr" in words]
        if electric and len(start.readings) > 1:
            notes.append(f"{start.place}: the electrical onset was taken, not the clinical.")
        onsets = [(clock - origin) % DAY for clock in electric or start.readings]
        onset = max(onsets)
        length = min((clock - origin - onset) % DAY for clock in end.readings)
        if not 0 < length < DAY / 2:
            raise InputError(f"{end.place}: the seizure does not end after it starts.")
        doubts = []
        if len(onsets) > 1 or len(end.readings) > 1:
            doubts.append(f"has two {'starts' if len(onsets) > 1 else 'ends'}")
        if onset + DAY < target.seconds():
            doubts.append("could be on either of two days")
        if onset < target.seconds() < onset + length - 1:
            doubts.append("ends after the recording does")
            mistyped = length > HOUR and onset + length - HOUR <= target.seconds()
            length = length - HOUR if mistyped else target.seconds() - onset
        if doubts:
            faults.append(
                f"{end.place}: the seizure in “{target.path.name}” {' and '.join(doubts)}. The "
                f"narrowest reading is {onset:g} to {onset + length:g} s."
            )
        annotations.append(Annotation(onset, length, "seizure", start.place))
    return Listing(annotations, notes + [contradiction(each, options) for each in faults])


def _origin(file: File, said: _Said, target: Target) -> tuple[float, str]:
    """The clock time of the first sample, and what speaks against it."""
    header, stated = target.time_of_day(), sorted(said.registrations)
    if header and all(abs(header - each) <= 1 for each in stated):
        return header, ""
    if len(stated) == 1 and header in (None, stated[0]):
        return stated[0], ""
    clocks = [clock for each in said.starts for clock in each.readings]
    fault = f"“{file.path}” and the header of “{target.path.name}” give different start times."
    # A header that was made anonymous starts at midnight.
    if header and all((clock - header) % DAY < target.seconds() for clock in clocks):
        return header, f"{fault} The seizures fit the header's, so that is the one to count from."
    if len(stated) != 1:
        raise InputError(
            f"“{file.path}” needs one “Registration start time:” for “{target.path.name}”."
        )
    return stated[0], f"{fault} The header's does not fit, so the list's is the one to count from."


FORM = Form("siena", _claims, _entries)
