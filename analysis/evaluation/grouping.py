"""Splits that keep each of a dataset's groups on one side."""

import numpy as np

from analysis.arrays import Ints
from analysis.data.dataset import Dataset
from analysis.errors import InputError
from analysis.evaluation.folds import FOLDS, Fold
from analysis.evaluation.tasks import Task

HOLDOUT_PARTS = 5
HOLDOUT_REPEATS = 10


class Groups:
    """The groups that have segments in a task."""

    def __init__(self, dataset: Dataset, task: Task, needed: int, purpose: str) -> None:
        codes = task.encode(dataset.labels)
        self.rows = np.flatnonzero(codes >= 0)
        _, self.of_row = np.unique(dataset.groups[self.rows], return_inverse=True)
        self.counts = np.zeros((self.of_row.max() + 1, len(task.groups)))
        np.add.at(self.counts, (self.of_row, codes[self.rows]), 1)
        self.classes = task.classes
        spread = (self.counts > 0).sum(axis=0)
        if len(self.counts) < needed:
            self._refuse(f"{purpose} needs {needed} groups, and the task has {len(self.counts)}")
        if spread.min() < 2:
            self._refuse(f"All of class “{self.classes[spread.argmin()]}” is in one group")

    def deal(self, parts: int, random: np.random.Generator) -> Ints:
        """A part for each group: largest first, each goes where its classes are scarcest.

        The rule is ours and not a library's, so that no upgrade can change a board's folds.
        """
        shares = self.counts / self.counts.sum(axis=0)
        order = random.permutation(len(shares))
        order = order[np.argsort(-shares[order].max(axis=1), kind="stable")]
        filled, sizes = np.zeros((parts, shares.shape[1])), np.zeros(parts)
        part_of, turn = np.empty(len(shares), np.intp), random.permutation(parts)
        for group in order:
            crowding = (filled * shares[group]).sum(axis=1) / shares[group].sum()
            part = np.lexsort((sizes, crowding.round(12)))[0]
            filled[part] += shares[group]
            sizes[part] += self.counts[group].sum()
            part_of[group] = turn[part]
        return part_of

    def fold(self, repeat: int, number: int, tested: Ints) -> Fold:
        """``tested`` is true for each group that is held out."""
        left = self.counts[~tested].sum(axis=0)
        if left.min() < 2:
            name = self.classes[left.argmin()]
            self._refuse(f"Class “{name}” is in too few groups to leave each fold two of it")
        held = tested[self.of_row]
        return Fold(repeat, number, self.rows[~held], self.rows[held])

    def _refuse(self, cause: str) -> None:
        raise InputError(
            f"{cause}. A group is a subject, a recording, or segments that are duplicates or "
            "siblings. With a few subjects, try loso; kfold ignores groups, and scores too high.",
            "protocol",
        )


def grouped_folds(dataset: Dataset, task: Task, seed: int) -> list[Fold]:
    groups = Groups(dataset, task, FOLDS, f"Grouped {FOLDS}-fold cross-validation")
    parts = groups.deal(FOLDS, np.random.default_rng(seed))
    return [groups.fold(1, part + 1, parts == part) for part in range(FOLDS)]


def repeated_holdout(dataset: Dataset, task: Task, seed: int) -> list[Fold]:
    groups = Groups(dataset, task, HOLDOUT_PARTS, "Holding out a fifth")
    random = np.random.default_rng(seed)
    return [
        groups.fold(repeat, 1, groups.deal(HOLDOUT_PARTS, random) == 0)
        for repeat in range(1, HOLDOUT_REPEATS + 1)
    ]


def subject_folds(dataset: Dataset, task: Task, seed: int) -> list[Fold]:
    """Subjects that share a recording, a duplicate or a sibling are left out together."""
    if unnamed := (dataset.subjects[task.encode(dataset.labels) >= 0] == "").sum():
        raise InputError(
            f"Leaving one subject out needs each segment's subject, and {unnamed} have none. "
            "Choose grouped.",
            "protocol",
        )
    groups = Groups(dataset, task, 2, "Leaving one subject out")
    numbers = np.arange(len(groups.counts))
    return [groups.fold(1, number + 1, numbers == number) for number in numbers.tolist()]
