"""The protocols: how a task's segments are divided into training and test folds."""

from collections.abc import Callable, Iterable

from analysis.errors import InputError
from analysis.evaluation import grouping
from analysis.evaluation.folds import Protocol, stratified_folds

GROUPED = Protocol(
    "grouped",
    "Grouped 10-fold",
    "Stratified 10-fold cross-validation in which a subject, a recording, and duplicate or sibling "
    "segments stay in one fold.",
    grouping.grouped_folds,
)
KFOLD = Protocol(
    "kfold",
    "10-fold",
    "Stratified 10-fold cross-validation by segment, as in the literature.",
    stratified_folds,
)
HOLDOUT = Protocol(
    "holdout",
    "Repeated hold-out",
    "Ten random splits that each test about a fifth of every class, and keep groups whole.",
    grouping.repeated_holdout,
)
LOSO = Protocol(
    "loso",
    "Leave one subject out",
    "Each subject is tested by a model that was trained on all the others.",
    grouping.subject_folds,
)

OURS = (GROUPED, KFOLD, HOLDOUT, LOSO)
DEFAULT = GROUPED.name

_sources: list[Callable[[], Iterable[Protocol]]] = [lambda: OURS]


def register(source: Callable[[], Iterable[Protocol]]) -> None:
    """Add protocols. ``source`` is called only when they are wanted."""
    _sources.append(source)


def protocols() -> dict[str, Protocol]:
    return {each.name: each for source in _sources for each in source()}


def protocol(name: str) -> Protocol:
    known = protocols()
    if name not in known:
        raise InputError(
            f"There is no protocol “{name}”. Choose from: {', '.join(known)}.", "protocol"
        )
    return known[name]
