"""What a protocol is, and the ways of splitting from which protocols are made."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from sklearn.model_selection import RepeatedStratifiedKFold

from analysis.arrays import Ints
from analysis.data.dataset import Dataset
from analysis.errors import InputError
from analysis.evaluation.tasks import Task

FOLDS = 10


@dataclass(frozen=True)
class Fold:
    """One split. ``repeat`` and ``number`` count from 1; the rows are the dataset's."""

    repeat: int
    number: int
    train: Ints
    test: Ints


@dataclass(frozen=True)
class Protocol:
    name: str
    title: str
    summary: str
    split: Callable[[Dataset, Task, int], list[Fold]]
    """The folds for a seed. It sees no method, so that all methods get the same ones."""
    prepare: Callable[[Dataset, Task], Dataset] | None = None
    """Makes the rows that are split, where these are not the dataset's own segments."""
    leak: str = ""
    """How labels of test rows reach the method, if they do. Such a run is never ranked."""


def require_class_size(codes: Ints, task: Task, needed: int, reason: str) -> None:
    counts = np.bincount(codes[codes >= 0], minlength=len(task.groups))
    if counts.min() < needed:
        raise InputError(
            f"Class “{task.classes[counts.argmin()]}” has {counts.min()} segments, and "
            f"{reason} needs at least {needed}.",
            "protocol",
        )


def stratified_folds(dataset: Dataset, task: Task, seed: int, repeats: int = 1) -> list[Fold]:
    """Stratified 10-fold cross-validation by segment."""
    codes = task.encode(dataset.labels)
    require_class_size(codes, task, FOLDS, f"{FOLDS}-fold cross-validation")
    rows = np.flatnonzero(codes >= 0)
    splitter = RepeatedStratifiedKFold(n_splits=FOLDS, n_repeats=repeats, random_state=seed)
    return [
        Fold(i // FOLDS + 1, i % FOLDS + 1, rows[train], rows[test])
        for i, (train, test) in enumerate(splitter.split(rows, codes[rows]))
    ]


def stratified_holdout(
    dataset: Dataset, task: Task, seed: int, test_share: float, repeats: int = 1
) -> list[Fold]:
    """Random splits by segment that test the same share of each of the dataset's classes."""
    codes = task.encode(dataset.labels)
    require_class_size(codes, task, 4, "a split into training and test segments")
    strata = [np.flatnonzero(dataset.labels == label) for group in task.groups for label in group]
    random, folds = np.random.default_rng(seed), []
    for repeat in range(1, repeats + 1):
        tested = np.zeros(len(dataset), dtype=bool)
        for rows in strata:
            tested[random.permutation(rows)[: max(1, round(test_share * len(rows)))]] = True
        train = np.flatnonzero((codes >= 0) & ~tested)
        require_class_size(codes[train], task, 2, "training, once the test segments are set aside,")
        folds.append(Fold(repeat, 1, train, np.flatnonzero(tested)))
    return folds
