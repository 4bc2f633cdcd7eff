"""A sweep's points as one row of the board's page. Ranks and tests never see this."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from django.db.models import Count, Max

from eegportal.leaderboards.boards import Leaderboard
from eegportal.leaderboards.standings import Entry, Standings
from eegportal.sweeps.models import Sweep, Trial


class Points(NamedTuple):
    """The results of one method in one sweep."""

    sweep: int
    runs: tuple[int, ...]
    """Best first."""


class Folding:
    """Shared between requests, so nothing here may be changed."""

    def __init__(self, board: Leaderboard, standings: Standings, sweeps: object) -> None:
        places = {each.digest: place for place, each in enumerate(standings.entries)}
        trials = Trial.objects.filter(run__in=board.runs())
        found = defaultdict(set)
        for sweep, slug, digest in trials.values_list("sweep", "method_slug", "run__method_digest"):
            if digest in places:
                found[sweep, slug].add(places[digest])
        self._points = [
            Points(sweep, tuple(standings.entries[place].pk for place in sorted(members)))
            for (sweep, _), members in found.items()
            if len(members) > 1
        ]
        self.best_of = {
            each.runs[0]: each for each in sorted(self._points, key=lambda each: len(each.runs))
        }
        """By run, the most points of which it is the best."""
        by_hand = board.runs().finished().exclude(trials__reused=False)
        self._by_hand = set(by_hand.values_list("method_digest", flat=True))

    def shown(self, entries: Sequence[Entry], unfolded: int | None) -> list[Entry]:
        """Without the points that a better one among these stands for. A configuration that was
        also run on its own keeps its row, as do those of the sweep that is ``unfolded``."""
        present, hidden, kept = {each.pk for each in entries}, set[int](), set(self.best_of)
        for sweep, runs in self._points:
            if sweep == unfolded:
                kept.update(runs)
            elif runs[0] in present:
                hidden.update(runs)
        hidden -= kept
        return [each for each in entries if each.pk not in hidden or each.digest in self._by_hand]


_kept = lru_cache(maxsize=16)(Folding)


def folding(board: Leaderboard, standings: Standings) -> Folding:
    # A sweep that only reuses runs leaves the standings as they were.
    sweeps = Sweep.objects.filter(dataset=board.dataset).aggregate(Count("id"), Max("id"))
    return _kept(board, standings, tuple(sweeps.values()))
