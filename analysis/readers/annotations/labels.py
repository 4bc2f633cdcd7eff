"""Annotations from any source, and which of them mark seizures."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from analysis.data.corpus import Interval
from analysis.errors import InputError

_STARTS = {"start", "starts", "onset", "begin", "begins", "on"}
_ENDS = {"end", "ends", "ended", "offset", "stop", "stops", "off"}
_SEIZURE = {"seizure", "seizures", "seiz", "sz", "ictal"}
_QUALIFIERS = {
    *("absence", "atonic", "clinical", "clonic", "eeg", "electrographic", "epileptic", "focal"),
    *("generalised", "generalized", "myoclonic", "of", "partial", "subclinical", "tonic"),
}
_SZCORE = re.compile(r"sz[_-](foc|gen|uo)([_-]\w+)*")
_HINT = re.compile(r"seiz|sz\b|\bsz|ictal|ictus|convuls")
_DENIAL = re.compile(r"(no|non|pre|post|inter) ?(seizures?|seiz|sz|ictal)")
_BACKGROUND = {"bckg", "background"}


@dataclass(frozen=True)
class Annotation:
    onset: float
    duration: float
    """Zero where none is given."""
    text: str
    place: str
    """The file and the row or record, for messages."""

    @property
    def label(self) -> str:
        return _label(self.text)


@dataclass(frozen=True)
class SeizureLabels:
    """The labels that count as seizures."""

    labels: frozenset[str]
    starts: frozenset[str] = frozenset()
    ends: frozenset[str] = frozenset()

    @classmethod
    def parse(cls, text: str) -> Self:
        """From a list such as ``sz, EEC > over``, where ``>`` joins a start and its end."""
        labels, starts, ends = set(), set(), set()
        for item in text.split(","):
            start, _, end = map(_label, item.partition(">"))
            labels |= {start, end}
            if end:
                starts.add(start)
                ends.add(end)
        return cls(frozenset(labels - {""}), frozenset(starts), frozenset(ends))

    @classmethod
    def recognised(cls, annotations: Iterable[Annotation]) -> Self:
        return cls(frozenset(filter(is_seizure, {each.label for each in annotations})))

    def seizures(self, annotations: Iterable[Annotation]) -> list[Interval]:
        """In order, with those that touch or overlap joined."""
        marks = [each for each in annotations if each.label in self.labels]
        marks.sort(key=lambda mark: (mark.onset, not self._is_end(mark)))
        paired = any(map(self._is_end, marks))
        intervals: list[Interval] = []
        opened = None
        for mark in marks:
            if self._is_end(mark):
                if opened is None:
                    raise _unpaired(mark, "ends a seizure that has no start")
                intervals.append((opened.onset, mark.onset))
                opened = None
            elif mark.duration and not (paired and self._is_start(mark)):
                intervals.append((mark.onset, mark.onset + mark.duration))
            elif opened is None:
                opened = mark
            elif opened.onset != mark.onset:
                break
        if opened:
            raise _unpaired(opened, "has no duration and no end")
        return _joined(intervals)

    def _is_start(self, mark: Annotation) -> bool:
        return mark.label in self.starts or bool(_STARTS.intersection(_words(mark.label)))

    def _is_end(self, mark: Annotation) -> bool:
        worded = bool(_ENDS.intersection(_words(mark.label))) and not self._is_start(mark)
        return worded or mark.label in self.ends


def is_seizure(label: str) -> bool:
    """Whether the label plainly names one. ``possible seizure`` and ``seizure?`` do not."""
    words = set(_words(label))
    plain = bool(words & _SEIZURE) and words <= _SEIZURE | _QUALIFIERS | _STARTS | _ENDS
    return plain or bool(_SZCORE.fullmatch(label))


def is_doubtful(label: str) -> bool:
    """Whether the label speaks of a seizure without plainly naming or denying one."""
    rest = _DENIAL.sub("", " ".join(_words(label)))
    return bool(_HINT.search(rest)) and not is_seizure(label)


def is_background(label: str) -> bool:
    return label in _BACKGROUND


def _label(text: str) -> str:
    """Without case, stray spaces, or the two signs that `SeizureLabels.parse` splits at."""
    return " ".join(re.sub("[,>]", " ", unicodedata.normalize("NFKC", text).lower()).split())


def _words(label: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\?", label)


def _joined(intervals: list[Interval]) -> list[Interval]:
    joined: list[Interval] = []
    for start, end in sorted(intervals):
        if joined and start <= joined[-1][1] + 1e-6:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        else:
            joined.append((start, end))
    return joined


def _unpaired(mark: Annotation, fault: str) -> InputError:
    return InputError(
        f"{mark.place}: “{mark.label}” at {mark.onset:g} s {fault}. Correct it, or choose other "
        "seizure labels; “A > B” pairs a start with its end.",
        "seizure_labels",
    )
