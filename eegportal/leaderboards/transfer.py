"""Corpora × corpora: how a detector that was trained on one does on another."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from urllib.parse import urlencode

from analysis.detection.protocols import GROUPED, LOSO, TRANSFER
from eegportal.datasets.models import Dataset
from eegportal.leaderboards.boards import Leaderboard, Result, counted, results
from eegportal.runs.models import Report, Run

Pair = tuple[int, int]
"""The corpus trained on, and the one tested."""


@dataclass(frozen=True)
class Cell:
    board: Leaderboard
    result: Result | None
    query: str
    """For the form that would fill it."""
    always_on: dict[str, float | None]
    """That detector's scores on the same recordings."""


class Transfers:
    """Under a board's seed. The diagonal has its protocol, or else one that tests new patients."""

    def __init__(self, board: Leaderboard) -> None:
        self.board = board
        self.corpora = [each for each in Dataset.objects.ready().order_by("pk") if each.is_corpus]
        own = [] if board.protocol == TRANSFER.name else [board.protocol]
        self._own = own or [GROUPED.name, LOSO.name]
        preferred = [TRANSFER.name, *self._own]
        self.runs = Run.objects.filter(
            dataset__in=self.corpora, seed=board.seed, protocol__in=preferred
        )
        rows = counted(self.runs).values_list(
            "protocol", "pk", "method_digest", "train_on", "dataset"
        )
        self.found: dict[str, dict[Pair, int]] = defaultdict(dict)
        """By configuration, its run for each pair."""
        for _, pk, digest, source, tested in sorted(rows, key=lambda row: preferred.index(row[0])):
            self.found[digest].setdefault((source or tested, tested), pk)

    def methods(self, limit: int) -> dict[str, Run]:
        """By digest, those that fill the most cells, each with the run that names it."""
        counts = Counter({digest: len(pairs) for digest, pairs in self.found.items()})
        first = {each: min(self.found[each].values()) for each, _ in counts.most_common(limit)}
        runs = Run.objects.for_lists().in_bulk(list(first.values()))
        return {digest: runs[pk] for digest, pk in first.items()}

    def rows(self, method: Run) -> list[tuple[Dataset, list[Cell]]]:
        """A row for each corpus that is trained on."""
        pairs = self.found[method.method_digest]
        scored = results(pairs.values())
        reports = Report.objects.filter(pk__in=pairs.values())
        baselines = dict(reports.values_list("pk", "content__baseline"))

        def cell(source: Dataset, tested: Dataset) -> Cell:
            result = scored[pairs[key]] if (key := (source.pk, tested.pk)) in pairs else None
            other = None if source == tested else source
            protocol = TRANSFER.name if other else result.run.protocol if result else self._own[0]
            board = Leaderboard(tested, self.board.task, protocol, self.board.seed, other)
            preset = {} if method.external else {"method": method.method_slug}
            always_on = baselines.get(pairs.get(key, 0)) or {}
            return Cell(board, result, urlencode(board.address | preset), always_on)

        return [(each, [cell(each, tested) for tested in self.corpora]) for each in self.corpora]
