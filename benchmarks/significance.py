"""How often the board's test keeps a best method and finds a gap, on simulated boards."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
from scipy.special import ndtri

from analysis.arrays import Floats, Ints
from analysis.evaluation.significance import ALPHA, against_best, against_leader, sign_flip_p
from analysis.readers import read
from benchmarks.harness import duration, header, measure_warm, row, shared

ACCURACY, GAP = 0.85, 0.05
BETWEEN_METHODS = 0.6
WITHIN_GROUPS = 0.5
"""Correlations of the normal variable that decides whether a method gets a segment right."""
BOARDS = {2: 1000, 8: 1000, 50: 500}


def boards(groups: Ints, accuracies: Sequence[float], count: int) -> Iterator[Floats]:
    """Each (methods, groups): how many of a group's segments a method gets right."""
    random = np.random.default_rng(1)
    member = (groups[:, None] == np.unique(groups)).astype(float)
    for _ in range(count):
        by_group = random.normal(size=(1 + len(accuracies), member.shape[1])) @ member.T
        noise = _mixed(by_group, random.normal(size=by_group.shape), WITHIN_GROUPS)
        difficulty = _mixed(noise[0], noise[1:], BETWEEN_METHODS)
        yield (difficulty < ndtri(accuracies)[:, None]) @ member


def _mixed(common: Floats, own: Floats, correlation: float) -> Floats:
    return np.asarray(np.sqrt(correlation) * common + np.sqrt(1 - correlation) * own)


def kept(groups: Ints, rows: int, count: int) -> Floats:
    """By board, the share of equally good methods that stay tied for the lead. Each is a best."""
    equal = boards(groups, [ACCURACY] * rows, count)
    return np.array([np.mean(against_best(each) >= ALPHA) for each in equal])


def found(
    groups: Ints, rows: int, count: int, test: Callable[[Floats], Floats] = against_best
) -> Floats:
    """By board, the share of methods that are called behind, of those `GAP` below the one best."""
    unequal = boards(groups, [ACCURACY] + [ACCURACY - GAP] * (rows - 1), count)
    return np.array([np.mean(test(each)[1:] < ALPHA) for each in unequal])


def _holm(hits: Floats) -> Floats:
    leader = hits.sum(axis=1).argmax()
    raw = [sign_flip_p(hits[leader] - each) for each in np.delete(hits, leader, axis=0)]
    return np.insert(against_leader(raw), leader, 1)


def _long_board(groups: Ints) -> Callable[[], Floats]:
    return partial(against_best, next(boards(groups, np.linspace(0.7, 0.9, 2000).tolist(), 1)))


def _percent(shares: Floats) -> str:
    return f"{100 * shares.mean():.1f} ± {100 * shares.std() / np.sqrt(len(shares)):.1f}"


def main() -> None:
    groups = read(shared("data/bonn.zip")).dataset.audit.groups
    header("Rows", "Boards", "A best method stays, %", "The gap is found, %", "With Holm's, %")
    for rows, count in BOARDS.items():
        tests = (found(groups, rows, count, test) for test in (against_best, _holm))
        row(rows, count, *map(_percent, (kept(groups, rows, count), *tests)))
    seconds = measure_warm(_long_board, groups, repeats=1).seconds
    print(f"\nTesting 2,000 rows takes {duration(seconds)}.")
