"""One protocol's methods, ranked across seeds and across datasets."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import groupby
from math import fsum

import numpy as np

from analysis.arrays import Floats
from analysis.evaluation.across import MIN_DATASETS, gaps
from eegportal.datasets.models import Dataset
from eegportal.leaderboards.boards import Leaderboard, direction
from eegportal.leaderboards.overview import shared_block
from eegportal.leaderboards.sheets import Sheet, papers_of, sheets
from eegportal.runs.models import Run, RunQuerySet
from eegportal.runs.revisions import Place


@dataclass(frozen=True)
class Column:
    dataset: Dataset
    seeds: dict[str, list[int]]
    """By task."""

    @property
    def seed_count(self) -> int:
        return len({seed for seeds in self.seeds.values() for seed in seeds})


@dataclass(frozen=True)
class Mean:
    """Over a dataset's tasks, of each task's mean, lowest and highest score over its seeds."""

    dataset: int
    score: float
    lowest: float
    highest: float


@dataclass(frozen=True)
class Standing:
    run: Run
    mean_rank: float
    behind: float
    interval: tuple[float, float] | None
    verdict: str
    """first, behind or inconclusive."""
    datasets: list[Mean]


class Pool:
    """The methods in order. Shared between requests, so nothing here may be changed."""

    def __init__(self, metric: str, *boards: tuple[Place, Sheet]) -> None:
        found, papers = dict(boards), dict[str, str]()
        for _, group in groupby(boards, key=lambda each: (each[0].dataset, each[0].seed)):
            papers = papers_of((sheet, sheet.with_errors) for _, sheet in group) | papers
        methods = {place: set(sheet.digests[sheet.with_errors].tolist()) for place, sheet in boards}
        places, members = shared_block(methods, papers)
        self.seeds: dict[int, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        """By dataset and task."""
        by_task: dict[int, dict[str, list[Sheet]]] = defaultdict(lambda: defaultdict(list))
        for place in sorted(places, key=lambda each: (each.dataset, each.task, each.seed)):
            self.seeds[place.dataset][place.task].append(place.seed)
            by_task[place.dataset][place.task].append(found[place])
        self.left_out = len(papers) - len(members)
        self.order: list[int] = []
        """Rows of `runs`, `table` and `gaps`, the best first."""
        if len(members) < 2:
            return

        first = found[places[0]]
        rows = np.sort(first.rows_of(list(members)))
        self.runs: list[int] = first.runs[rows].tolist()
        digests = first.digests[rows].tolist()
        self.table = np.stack([_summary(tasks, digests) for tasks in by_task.values()], axis=1)
        self.gaps = gaps(direction(metric) * self.table[:, :, 0], self.table[:, :, 3])
        self.order = np.lexsort((self.gaps.behind, self.gaps.mean_rank)).tolist()

    def standing(self, row: int, run: Run) -> Standing:
        behind, interval, verdict = float(self.gaps.behind[row]), None, "inconclusive"
        if row == self.order[0]:
            verdict = "first"
        elif self.gaps.margin is not None:
            margin = float(self.gaps.margin[row])
            interval = (behind - margin, behind + margin)
            verdict = "behind" if interval[0] > 0 else verdict
        summaries = zip(self.seeds, self.table[row].tolist(), strict=True)
        means = [Mean(pk, *each[:3]) for pk, each in summaries]
        return Standing(run, float(self.gaps.mean_rank[row]), behind, interval, verdict, means)


_kept = lru_cache(maxsize=16)(Pool)


class Across:
    """Over the boards that the methods share. Segments and corpora are never pooled, nor are
    synthetic and real data. A transfer's score belongs to two corpora, and is not ranked here."""

    def __init__(self, board: Leaderboard, metric: str) -> None:
        alike = Dataset.objects.filter(kind=board.dataset.kind, synthetic=board.dataset.synthetic)
        datasets = {} if board.leak or board.train_on else alike.in_bulk()
        self._pool = pool = _kept(metric, *_boards(board, metric, datasets))
        self.columns = [Column(datasets[pk], dict(tasks)) for pk, tasks in pool.seeds.items()]
        self.too_few = len(self.columns) < MIN_DATASETS
        self.ranked, self.left_out = len(pool.order), pool.left_out
        """Numbers of methods."""

    def top(self, count: int) -> list[Standing]:
        return self._standings(self._pool.order[:count], Run.objects.for_lists())

    @cached_property
    def standings(self) -> list[Standing]:
        """All, which may be thousands, so of each run only its method is loaded."""
        named = Run.objects.only("method_slug", "method_name", "method_digest")
        return self._standings(self._pool.order, named)

    def _standings(self, rows: list[int], runs: RunQuerySet) -> list[Standing]:
        found = runs.in_bulk([self._pool.runs[row] for row in rows])
        return [self._pool.standing(row, found[self._pool.runs[row]]) for row in rows]


def _boards(
    board: Leaderboard, metric: str, datasets: Mapping[int, Dataset]
) -> list[tuple[Place, Sheet]]:
    """This board's dataset is first. Within a dataset and seed, the oldest result decides."""
    found = sheets(datasets.values(), metric, protocol=board.protocol)
    originals: dict[str, int] = {}
    for place in sorted(found, key=lambda place: place.dataset != board.dataset.pk):
        originals.setdefault(datasets[place.dataset].digest, place.dataset)
    # A copy is no further evidence.
    turns = {pk: turn for turn, pk in enumerate(originals.values())}
    return sorted(
        ((p, sheet) for p, sheet in found.items() if p.dataset in turns and sheet.with_errors.size),
        key=lambda each: (
            turns[each[0].dataset],
            each[0].seed,
            each[1].runs[each[1].with_errors[0]],
        ),
    )


def _summary(tasks: Mapping[str, list[Sheet]], digests: list[str]) -> Floats:
    """(methods, 4): the mean, lowest and highest score, and the standard error, which no seed
    makes smaller."""
    summaries = []
    for seeds in tasks.values():
        chosen = [(sheet, sheet.rows_of(digests)) for sheet in seeds]
        scores = np.array([sheet.scores[rows] for sheet, rows in chosen])
        errors = np.array([sheet.errors[rows] for sheet, rows in chosen])
        summaries.append([_means(scores), scores.min(axis=0), scores.max(axis=0), _means(errors)])
    return np.mean(summaries, axis=0).T


def _means(values: Floats) -> Floats:
    """Of each column, from its exact sum, so that no order of the seeds breaks a tie."""
    return np.fromiter(map(fsum, zip(*values.tolist(), strict=True)), float) / len(values)
