"""Methods × tasks, for one dataset, protocol and seed."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

import numpy as np
from scipy.stats import rankdata

from eegportal.leaderboards.boards import Leaderboard, results
from eegportal.leaderboards.sheets import Sheet, papers_of, sheets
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
        return sum(not digests.isdisjoint(each) for each in by_paper.values()), len(digests) > 1

    by_paper = defaultdict(set)
    for digest, paper in papers.items():
        if paper:
            by_paper[paper].add(digest)
    tasks: list[Key] = []
    members: set[str] = set()
    for task in sorted(methods, key=lambda task: breadth(methods[task]), reverse=True):
        remaining = members & methods[task] if tasks else methods[task]
        if remaining and breadth(remaining) >= breadth(members):
            tasks.append(task)
            members = remaining
    return tasks, members


class Grid:
    """The order of methods and tasks. Shared between requests, so nothing here may be changed."""

    def __init__(self, leaks: bool, *boards: tuple[str, Sheet]) -> None:
        self.sheets = dict(sorted(boards, key=lambda each: each[1].runs[0]))
        papers = papers_of((sheet, slice(None)) for sheet in self.sheets.values())
        scores = {task: sheet.rounded for task, sheet in self.sheets.items()}
        self.best = {task: float(column.max()) for task, column in scores.items()}

        methods = {} if leaks else {task: set(sheet.rows) for task, sheet in self.sheets.items()}
        self.ranked_tasks, shared = shared_block(methods, papers)
        self.tasks = [*self.ranked_tasks, *(t for t in scores if t not in self.ranked_tasks)]
        members = list(shared)
        ranks = [rankdata(-scores[t][self.sheets[t].rows_of(members)]) for t in self.ranked_tasks]
        self.ranks = dict(zip(members, np.transpose(ranks).tolist(), strict=True))
        """By digest, on each of the ranked tasks."""
        self.mean_ranks = {digest: sum(each) / len(each) for digest, each in self.ranks.items()}
        self.methods = sorted(papers, key=lambda digest: self.mean_ranks.get(digest, np.inf))


_kept = lru_cache(maxsize=16)(Grid)


class Overview:
    """A board's dataset, protocol and seed, on every task that has a result."""

    def __init__(self, board: Leaderboard, metric: str) -> None:
        self.board, self.metric = board, metric
        found = sheets([board.dataset], metric, protocol=board.protocol, seed=board.seed)
        self._grid = grid = _kept(bool(board.leak), *((p.task, each) for p, each in found.items()))
        self.deleted = Counter(board.deleted_on_any_task().values_list("method_digest", flat=True))
        self.tasks, self.ranked_tasks = grid.tasks, grid.ranked_tasks
        self.mean_ranks = grid.mean_ranks
        self.best_mean_rank = min(self.mean_ranks.values(), default=None)
        self.methods = grid.methods
        """Digests, the best mean rank first."""

    def lines(self, methods: Sequence[str]) -> list[Line]:
        runs = {digest: self._runs(digest) for digest in methods}
        found = results(pk for by_task in runs.values() for pk in by_task.values())
        lines = []
        for digest in methods:
            cells: dict[str, Cell | None] = dict.fromkeys(self.tasks)
            ranks = dict(zip(self.ranked_tasks, self._grid.ranks.get(digest, ()), strict=False))
            for task, pk in runs[digest].items():
                score = found[pk].scores[self.metric]
                behind = round(self._grid.best[task] - round(score.value, PRECISION), PRECISION)
                shade = None if self.board.leak else bisect_left(SHADES, behind)
                cells[task] = Cell(found[pk].run, score, ranks.get(task), shade)
            first = found[min(runs[digest].values())].run
            lines.append(Line(first, self.mean_ranks.get(digest), cells, self.deleted[digest]))
        return lines

    def _runs(self, digest: str) -> dict[str, int]:
        """By task."""
        boards = self._grid.sheets.items()
        return {task: int(s.runs[s.rows[digest]]) for task, s in boards if digest in s.rows}
