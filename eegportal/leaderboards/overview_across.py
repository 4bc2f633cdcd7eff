"""One protocol's methods, ranked across seeds and across datasets."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy.stats import norm

from analysis.arrays import Floats
from analysis.evaluation.across import MIN_DATASETS, gaps
from eegportal.datasets.models import Dataset
from eegportal.leaderboards.boards import Leaderboard, counted, direction
from eegportal.leaderboards.overview import shared_block
from eegportal.runs.models import Run

_Z = float(norm.ppf(0.975))
"""A run's 95% interval reaches this many standard errors each way."""


class Place(NamedTuple):
    dataset: int
    task: str
    seed: int


class Found(NamedTuple):
    run: int
    score: float
    error: float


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


class Across:
    """Over the boards that the methods share. Segments and corpora are never pooled, nor are
    synthetic and real data. A transfer's score belongs to two corpora, and is not ranked here."""

    def __init__(self, board: Leaderboard, metric: str) -> None:
        found, papers = _results(board, metric) if not (board.leak or board.train_on) else ({}, {})
        places, members = shared_block({key: set(each) for key, each in found.items()}, papers)
        seeds: dict[int, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for place in sorted(places):
            seeds[place.dataset][place.task].append(place.seed)
        datasets = Dataset.objects.in_bulk(list(seeds))
        self.columns = [Column(datasets[pk], dict(tasks)) for pk, tasks in seeds.items()]
        self.too_few = len(self.columns) < MIN_DATASETS
        self.left_out = len(papers) - len(members)
        self.standings: list[Standing] = []
        if len(members) < 2:
            return

        digests = sorted(members, key=lambda digest: found[places[0]][digest].run)
        table = np.array([[_summary(found, c, each) for c in self.columns] for each in digests])
        result = gaps(direction(metric) * table[:, :, 0], table[:, :, 3])
        ids = [found[places[0]][digest].run for digest in digests]
        runs = Run.objects.for_lists().in_bulk(ids)
        for i in np.lexsort((result.behind, result.mean_rank)):
            behind, interval, verdict = float(result.behind[i]), None, "inconclusive"
            if not self.standings:
                verdict = "first"
            elif result.margin is not None:
                interval = (behind - float(result.margin[i]), behind + float(result.margin[i]))
                verdict = "behind" if interval[0] > 0 else verdict
            means = [Mean(pk, *row[:3]) for pk, row in zip(seeds, table[i].tolist(), strict=True)]
            rank = float(result.mean_rank[i])
            self.standings.append(Standing(runs[ids[i]], rank, behind, interval, verdict, means))


def _results(
    board: Leaderboard, metric: str
) -> tuple[dict[Place, dict[str, Found]], dict[str, str]]:
    """Each board's results and each method's paper, by digest. This board's dataset is first."""
    runs = Run.objects.filter(protocol=board.protocol, dataset__synthetic=board.dataset.synthetic)
    runs = runs.filter(dataset__kind=board.dataset.kind, train_on=None)
    found: dict[Place, dict[str, Found]] = defaultdict(dict)
    papers: dict[str, str] = {}
    originals: dict[str, int] = {}
    columns = ("pk", "dataset__digest", "task", "method_digest", "paper", metric)
    rows = counted(runs).values_list("dataset", "seed", *columns, f"intervals__{metric}")
    for row in sorted(rows, key=lambda row: (row[0] != board.dataset.pk, row[:3])):
        dataset, seed, pk, content, task, digest, paper, score, limits = row
        if originals.setdefault(content, dataset) != dataset:  # A copy is no further evidence.
            continue
        if score is not None and limits:
            error = (limits[1] - limits[0]) / (2 * _Z)
            found[Place(dataset, task, seed)][digest] = Found(pk, score, error)
            papers.setdefault(digest, paper)
    return found, papers


def _summary(found: dict[Place, dict[str, Found]], column: Column, digest: str) -> Floats:
    """The mean, lowest and highest score, and the standard error, which no seed makes smaller."""
    tasks: list[list[float]] = []
    for task, seeds in column.seeds.items():
        results = [found[Place(column.dataset.pk, task, seed)][digest] for seed in seeds]
        scores, errors = [each.score for each in results], [each.error for each in results]
        tasks.append([fmean(scores), min(scores), max(scores), fmean(errors)])
    return np.mean(tasks, axis=0)
