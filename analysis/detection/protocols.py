"""How a corpus is divided into what trains a detector and what tests it."""

import hashlib
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from analysis.arrays import Array
from analysis.data.corpus import Corpus, Recording
from analysis.detection.windows import Windows
from analysis.errors import InputError

FOLDS = 10
STEP_SECONDS = 3600
"""Under ``personal``, a recording longer than two of these is cut into steps."""
CLEAR_SECONDS = 60
"""No such cut is made within a seizure, or so soon after one."""
LEAST_SECONDS = 8
"""Of seizure and of background, that a subject's past must hold."""


@dataclass(frozen=True)
class Piece:
    """A recording between two times, in seconds."""

    recording: Recording
    start: float = 0
    end: float = math.inf
    lots: frozenset[int] | None = None
    """Under ``kfold``: only the windows that drew one of these."""

    def holds(self, windows: Windows, seed: int, margin: float = 0) -> Array:
        """Whether each window is in it, and ``margin`` seconds from where it was cut."""
        middles = (windows.covered[:, 0] + windows.covered[:, 1]) / 2
        inside = (middles >= self.start + (margin if self.start else 0)) & (
            middles < self.end - margin
        )
        if self.lots is not None:
            name = hashlib.sha256(self.recording.name.encode()).digest()
            drawn = np.random.default_rng([seed, *name]).integers(FOLDS, size=len(windows))
            inside &= np.isin(drawn, list(self.lots))
        return inside

    @property
    def seconds(self) -> float:
        return self.recording.recorded(self.start, self.end)

    @property
    def seizure_seconds(self) -> float:
        return sum(
            self.recording.recorded(max(onset, self.start), min(end, self.end))
            for onset, end in self.recording.seizures
        )


Unit = list[Piece]
"""What is held out together when a threshold is chosen: a subject, as a rule."""


@dataclass(frozen=True)
class Fold:
    number: int
    units: list[Unit]
    """For training."""
    test: list[Piece]

    @property
    def train(self) -> list[Piece]:
        return [piece for unit in self.units for piece in unit]

    @property
    def subjects(self) -> list[str]:
        return list(dict.fromkeys(piece.recording.subject for piece in self.test))


@dataclass(frozen=True)
class Split:
    folds: list[Fold]
    untested: dict[str, str] = field(default_factory=dict)
    """Why, by subject."""


@dataclass(frozen=True)
class Protocol:
    name: str
    title: str
    summary: str
    split: Callable[[Corpus, int, Corpus | None], Split]
    """For a seed and the other corpus, if there is one. It sees no method."""
    leak: str = ""
    """How labels of tested windows reach the method, if they do. Such a run is never ranked."""


def units_of(corpus: Corpus, subjects: Iterable[str] | None = None) -> list[Unit]:
    names = corpus.subjects if subjects is None else subjects
    return [[Piece(each) for each in corpus.subjects[name]] for name in names]


def can_train(pieces: Iterable[Piece], least: float = 0) -> bool:
    """Whether they hold more than so many seconds of seizure, and of background."""
    times = np.array([(each.seizure_seconds, each.seconds) for each in pieces]).reshape(-1, 2)
    seizure, whole = times.sum(axis=0)
    return bool(min(seizure, whole - seizure) > least + 1e-6)


def _by_subject(corpus: Corpus, tested: Sequence[Sequence[str]]) -> Split:
    if len(corpus.subjects) < 2:
        raise InputError(
            "Testing on a new patient needs at least two subjects, and the corpus has one. "
            "Choose the protocol personal or transfer.",
            "protocol",
        )
    folds = []
    for number, names in enumerate(tested, start=1):
        test = [piece for unit in units_of(corpus, names) for piece in unit]
        others = (name for name in corpus.subjects if name not in names)
        folds.append(fold := Fold(number, units_of(corpus, others), test))
        _require_both(fold, f"Without {', '.join(names)}, the corpus")
    return Split(folds)


def _require_both(fold: Fold, what: str) -> None:
    if not can_train(fold.train):
        lacking = "background" if any(each.seizure_seconds for each in fold.train) else "seizure"
        raise InputError(f"{what} has no {lacking} to train on.", "protocol")


def _grouped(corpus: Corpus, seed: int, other: Corpus | None) -> Split:
    names = list(corpus.subjects)
    places = np.random.default_rng(seed).permutation(len(names)) % FOLDS
    dealt = [[n for n, at in zip(names, places, strict=True) if at == i] for i in range(FOLDS)]
    return _by_subject(corpus, [each for each in dealt if each])


def _loso(corpus: Corpus, seed: int, other: Corpus | None) -> Split:
    return _by_subject(corpus, [[name] for name in corpus.subjects])


def _steps(recording: Recording) -> list[Piece]:
    """A cut depends only on the seizures that began before it."""
    cuts = [
        cut
        for cut in range(STEP_SECONDS, int(recording.seconds) - STEP_SECONDS + 1, STEP_SECONDS)
        if not any(onset < cut < end + CLEAR_SECONDS for onset, end in recording.seizures)
    ]
    return [Piece(recording, *span) for span in zip([0, *cuts], [*cuts, math.inf], strict=True)]


def _personal(corpus: Corpus, seed: int, other: Corpus | None) -> Split:
    folds: list[Fold] = []
    untested = {}
    for subject, recordings in corpus.subjects.items():
        pieces = [piece for each in recordings for piece in _steps(each)]
        ready = (i for i in range(1, len(pieces)) if can_train(pieces[:i], LEAST_SECONDS))
        if (first := next(ready, None)) is None:
            untested[subject] = (
                "Nothing follows its first seizure and background."
                if can_train(pieces, LEAST_SECONDS)
                else "It has too little seizure or background to train on."
            )
            continue
        # By the recordings' lengths alone, so that later seizures cannot move a step.
        stride = math.ceil(sum(max(1, each.seconds // STEP_SECONDS) for each in recordings) / FOLDS)
        for at in range(first, len(pieces), stride):
            past = [[piece] for piece in pieces[:at]]
            folds.append(Fold(len(folds) + 1, past, pieces[at : at + stride]))
    if not folds:
        raise InputError(
            "No subject has anything left to test once its past holds a seizure and background.",
            "protocol",
        )
    return Split(folds, untested)


def _transfer(corpus: Corpus, seed: int, other: Corpus | None) -> Split:
    if other is None:
        raise InputError("The protocol transfer needs a corpus to train on.", "train_on")
    known = {mark for each in other.recordings for mark in (each.origin, each.digest)}
    if shared := [each.name for each in corpus.recordings if known & {each.origin, each.digest}]:
        raise InputError(
            f"The two corpora share recordings ({len(shared):,}, such as “{shared[0]}”), so the "
            "detector would be tested on what it was trained on.",
            "train_on",
        )
    if other.sampling_rate != corpus.sampling_rate:
        raise InputError(
            f"The corpus to train on is at {other.sampling_rate:g} Hz, and this one at "
            f"{corpus.sampling_rate:g} Hz. Import one of them again, resampled.",
            "train_on",
        )
    if (theirs := other.preparation.montage) != (ours := corpus.preparation.montage):
        raise InputError(
            f"The corpus to train on has the montage {theirs}, and this one {ours}. Import one of "
            "them again with the other's.",
            "train_on",
        )
    fold = Fold(1, units_of(other), [Piece(each) for each in corpus.recordings])
    _require_both(fold, "The other corpus")
    return Split([fold])


def _kfold(corpus: Corpus, seed: int, other: Corpus | None) -> Split:
    def drawn(lots: Iterable[int]) -> list[Piece]:
        chosen = frozenset(lots)
        return [Piece(each, lots=chosen) for each in corpus.recordings]

    folds = [Fold(i + 1, [drawn(set(range(FOLDS)) - {i})], drawn([i])) for i in range(FOLDS)]
    _require_both(folds[0], "The corpus")
    return Split(folds)


GROUPED = Protocol(
    "grouped",
    "Grouped by subject",
    "Up to ten folds of whole subjects, so that every subject is tested as a new patient.",
    _grouped,
)
LOSO = Protocol(
    "loso",
    "Leave one subject out",
    "Each subject is tested by a detector that was trained on all the others.",
    _loso,
)
PERSONAL = Protocol(
    "personal",
    "Personal",
    "A subject's past alone trains the detector that is tested on what follows, in steps.",
    _personal,
)
TRANSFER = Protocol(
    "transfer",
    "Transfer",
    "All of another corpus trains the detector, and all of this one tests it.",
    _transfer,
)
KFOLD = Protocol(
    "kfold",
    "10-fold by window",
    "Shuffled windows, as much of the literature does.",
    _kfold,
    leak="The windows beside a tested one, which overlap it and lie in the same seizure, are "
    "trained on.",
)
PROTOCOLS = {each.name: each for each in (GROUPED, LOSO, PERSONAL, TRANSFER, KFOLD)}


def protocol(name: str | None, transfers: bool = False) -> Protocol:
    """``transfers`` says that a corpus to train on was named, which implies the protocol."""
    name = name or (TRANSFER if transfers else GROUPED).name
    if name not in PROTOCOLS:
        raise InputError(
            f"Whole recordings have no protocol “{name}”. Choose from: {', '.join(PROTOCOLS)}.",
            "protocol",
        )
    if transfers and name != TRANSFER.name:
        raise InputError(
            f"Only transfer trains on another corpus, and {name} does not.", "train_on"
        )
    return PROTOCOLS[name]
