"""Methods × tasks, for one dataset, protocol and seed."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy.stats import rankdata

from eegportal.leaderboards.boards import Leaderboard, counted, results
from eegportal.leaderboards.standings import PRECISION
from eegportal.runs.models import Run
from eegportal.runs.scores import Score

Key = TypeVar("Key")

SHADES = (0, 0.01, 0.02, 0.05, 0.1)
"""How far behind its task's best score a cell of each shade may be. One more shade has the rest."""


@dataclass(frozen=True)
class Cell:
    run: Run
    score: Score[float]
    rank: float | None
    shade: int | None


@dataclass(frozen=True)
class Line:
    run: Run
    """The one that lends the configuration its name."""
    mean_rank: float | None
    cells: dict[str, Cell | None]
    deleted: int
    """How many of its runs were deleted, on any task."""

    @property
    def uploads(self) -> int:
        """Of an external model, on all of its tasks together."""
        return sum(len(cell.run.uploads) for cell in self.cells.values() if cell)


def shared_block(
    methods: Mapping[Key, set[str]], papers: Mapping[str, str]
) -> tuple[list[Key], set[str]]:
    """Tasks, and the methods that ran on all of them, from each task's methods.

    Mean ranks compare only over such a block. It starts from the task with the most papers, and
    takes each further task that costs it no paper, so that a stray run cannot empty it.
    """

    def breadth(digests: set[str]) -> tuple[int, bool]:
        return len({papers[each] for each in digests} - {""}), len(digests) > 1

    tasks: list[Key] = []
    members: set[str] = set()
    for task in sorted(methods, key=lambda task: breadth(methods[task]), reverse=True):
        remaining = members & methods[task] if tasks else methods[task]
        if remaining and breadth(remaining) >= breadth(members):
            tasks.append(task)
            members = remaining
    return tasks, members


class Overview:
    """A board's dataset, protocol and seed, on every task that has a result."""

    def __init__(self, board: Leaderboard, metric: str) -> None:
        self.board, self.metric = board, metric
        self._runs: dict[str, dict[str, int]] = defaultdict(dict)
        scores: dict[str, dict[str, float]] = defaultdict(dict)
        papers: dict[str, str] = {}
        columns = ("pk", "task", "method_digest", "paper", metric)
        found = counted(board.runs_on_any_task()).values_list(*columns)
        for pk, task, digest, paper, value in found:
            self._runs[digest][task], scores[task][digest] = pk, round(value, PRECISION)
            papers.setdefault(digest, paper)
        self.deleted = Counter(board.deleted_on_any_task().values_list("method_digest", flat=True))
        self._best = {task: max(column.values()) for task, column in scores.items()}

        methods = {} if board.leak else {task: set(column) for task, column in scores.items()}
        self.ranked_tasks, members = shared_block(methods, papers)
        self.tasks = [*self.ranked_tasks, *(t for t in scores if t not in self.ranked_tasks)]
        self._ranks: dict[str, dict[str, float]] = {digest: {} for digest in members}
        for task in self.ranked_tasks:
            ranks = rankdata([-scores[task][digest] for digest in members])
            for digest, rank in zip(members, ranks.tolist(), strict=True):
                self._ranks[digest][task] = rank
        self.mean_ranks = {
            digest: sum(ranks.values()) / len(ranks) for digest, ranks in self._ranks.items()
        }
        self.best_mean_rank = min(self.mean_ranks.values(), default=None)
        self.methods = sorted(papers, key=lambda digest: self.mean_ranks.get(digest, np.inf))
        """Digests, the best mean rank first."""

    def lines(self, methods: Sequence[str]) -> list[Line]:
        found = results(pk for digest in methods for pk in self._runs[digest].values())
        lines = []
        for digest in methods:
            cells: dict[str, Cell | None] = dict.fromkeys(self.tasks)
            for task, pk in self._runs[digest].items():
                score = found[pk].scores[self.metric]
                behind = round(self._best[task] - round(score.value, PRECISION), PRECISION)
                shade = None if self.board.leak else bisect_left(SHADES, behind)
                rank = self._ranks.get(digest, {}).get(task)
                cells[task] = Cell(found[pk].run, score, rank, shade)
            first = found[min(self._runs[digest].values())].run
            lines.append(Line(first, self.mean_ranks.get(digest), cells, self.deleted[digest]))
        return lines
