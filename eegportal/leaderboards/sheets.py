"""The scores that count on many boards, for the pages that put boards side by side."""

import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from operator import itemgetter
from typing import Any

import numpy as np
from scipy.stats import norm

from analysis.arrays import Floats, Ints
from eegportal.datasets.models import Dataset
from eegportal.leaderboards.boards import current, firsts
from eegportal.leaderboards.standings import PRECISION
from eegportal.runs.models import BOARD, RunQuerySet
from eegportal.runs.revisions import Place, by_board

_Z = float(norm.ppf(0.975))
"""A run's 95% interval reaches this many standard errors each way."""


class Sheet:
    """One board by one metric: a row for each configuration, the oldest run first."""

    def __init__(self, rows: Sequence[Sequence[Any]]) -> None:
        digests, runs, papers, scores, limits = zip(*rows, strict=True)
        self.runs = np.array(runs)
        # Boards share their configurations, and so can share the text.
        self.digests = np.array([sys.intern(each) for each in digests], dtype=object)
        self.papers = np.array([sys.intern(each) for each in papers], dtype=object)
        self.rows = {digest: row for row, digest in enumerate(self.digests)}
        self.scores = np.array(scores, dtype=float)
        """NaN where the metric is undefined."""
        widths = [each[1] - each[0] if each else np.nan for each in limits]
        self.errors = np.array(widths) / (2 * _Z)
        """Standard errors, and NaN for a score with no interval."""

    @cached_property
    def rounded(self) -> Floats:
        """The scores, equal wherever the board's standings have them so."""
        return np.array([round(each, PRECISION) for each in self.scores.tolist()])

    @cached_property
    def with_errors(self) -> Ints:
        """The rows that have both a score and its interval."""
        return np.flatnonzero(~np.isnan(self.scores + self.errors))

    def rows_of(self, digests: Sequence[str]) -> Ints:
        return np.fromiter(map(self.rows.__getitem__, digests), int, len(digests))


def sheets(datasets: Iterable[Dataset], metric: str, **where: Any) -> dict[Place, Sheet]:
    """Of the boards that have a result and train on their own dataset."""
    return by_board(_read, datasets, metric, **where)


def _read(finished: RunQuerySet, metric: str) -> dict[Place, Sheet]:
    columns = (*BOARD, "method_digest", "pk", "paper", metric, f"intervals__{metric}")
    runs, end = finished.filter(train_on=None), len(BOARD)
    rows = list(runs.values_list(*columns))
    # Which run counts is a question only for the few configurations that have several.
    counts = Counter(row[: end + 1] for row in rows)
    if repeated := {digest for (*_, digest), count in counts.items() if count > 1}:
        chosen = firsts(current(runs.filter(method_digest__in=repeated)))
        rows = [*(row for row in rows if row[end] not in repeated), *chosen.values_list(*columns)]
    boards = defaultdict(list)
    for row in sorted(rows, key=itemgetter(end + 1)):
        boards[row[:end]].append(row[end:])
    return {Place(*place): Sheet(each) for place, each in boards.items()}


def papers_of(parts: Iterable[tuple[Sheet, Ints | slice]]) -> dict[str, str]:
    """By digest, the paper of its oldest run among these rows. The oldest come first."""
    columns = [(sheet.runs[rows], sheet.digests[rows], sheet.papers[rows]) for sheet, rows in parts]
    if not columns:
        return {}
    runs, digests, papers = map(np.concatenate, zip(*columns, strict=True))
    order, found = runs.argsort(), dict[str, str]()
    for digest, paper in zip(digests[order].tolist(), papers[order].tolist(), strict=True):
        found.setdefault(digest, paper)
    return found
