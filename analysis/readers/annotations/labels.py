"""Annotations from any source, and which of them mark seizures."""

import re
import unicodedata
from collections.abc import Collection, Iterable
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
_TUH = {"fnsz", "gnsz", "spsz", "cpsz", "absz", "tnsz", "cnsz", "tcsz", "atsz", "mysz"}
_GLUED = re.compile(r"(seizure|seiz|sz|ictal|eeg)(onset|offset|start|begin|stop|end|off|on)\b")
_EDGES = {"onset", "offset", "eec", "ueo"}  # Earliest EEG change, and unequivocal EEG onset.
_OTHER_EDGES = re.compile(
    r"\b(sleep|rem|stim\w*|photic|hv|dc|trial|cue|task|movement|recording|artifact|artefact)\b"
)
_HINT = re.compile(r"seiz|sz\b|\bsz|ictal|ictus|convuls")
_DENIAL = re.compile(r"(no|non|pre|post|inter) ?(seizures?|seiz|sz|ictal)")
_BACKGROUND = {"bckg", "background", "impd"}  # The last is SeizeIT2's impedance check.


@dataclass(frozen=True)
class Annotation:
    onset: float
    duration: float
    """Zero where none is given."""
    text: str
    place: str
    """The file and the row or record, for messages."""
    fault: str = ""
    """Why its times are unusable, which matters only if it counts as a seizure."""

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
        return cls(frozenset(plain_labels({each.label for each in annotations})))

    def seizures(self, annotations: Iterable[Annotation]) -> list[Interval]:
        """In order, with those that touch or overlap joined."""
        marks = [each for each in annotations if each.label in self.labels]
        if faulty := next((each for each in marks if each.fault), None):
            raise InputError(f"{faulty.place}: {faulty.fault}")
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
    return plain or label in _TUH or bool(_SZCORE.fullmatch(label))


def is_doubtful(label: str) -> bool:
    """Whether the label speaks of a seizure without plainly naming or denying one."""
    rest = _DENIAL.sub("", " ".join(_words(label)))
    return bool(_HINT.search(rest)) and not is_seizure(label)


def plain_labels(labels: Collection[str]) -> set[str]:
    """Those that name a seizure, and a bare ``onset`` and ``offset`` if there are both."""
    onsets, offsets = _bare(labels, {"onset"}), _bare(labels, {"offset"})
    return set(filter(is_seizure, labels)) | (onsets | offsets if onsets and offsets else set())


def doubtful_labels(labels: Collection[str]) -> set[str]:
    """Those that may mark a seizure or its edge, such as a bare ``start`` with an ``end``."""
    starts, ends = _bare(labels, _STARTS), _bare(labels, _ENDS)
    edges = {
        label
        for label in labels
        if _EDGES.intersection(words := _words(label))
        and not _OTHER_EDGES.search(" ".join(words))
        and not _DENIAL.search(" ".join(words))
    }
    pairs = starts | ends if starts and ends else set()
    return (set(filter(is_doubtful, labels)) | edges | pairs) - plain_labels(labels)


def _bare(labels: Collection[str], edge: set[str]) -> set[str]:
    """Those that name such an edge, and not what it is the edge of."""
    words = {label: set(_words(label)) - _QUALIFIERS for label in labels}
    return {label for label, own in words.items() if own and own <= edge}


def is_background(label: str) -> bool:
    return label in _BACKGROUND


def _label(text: str) -> str:
    """Without case, stray spaces, or the two signs that `SeizureLabels.parse` splits at."""
    return " ".join(re.sub("[,>]", " ", unicodedata.normalize("NFKC", text).lower()).split())


def _words(label: str) -> list[str]:
    label = re.sub(r"(?<![a-z])(on|off)[ _-]set", r"\1set", label)
    return _GLUED.sub(r"\1 \2", " ".join(re.findall(r"[^\W\d_]+|\?", label))).split()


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
