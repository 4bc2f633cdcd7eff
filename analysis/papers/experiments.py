"""The experiments that test a paper's claims, each repeated over seeds."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from analysis.components import loaded
from analysis.evaluation.conducting import Progress
from analysis.evaluation.experiment import Board, code_fingerprint, over_seeds
from analysis.evaluation.protocols import protocol
from analysis.methods.extraction import Cache
from analysis.methods.method import digest_of
from analysis.methods.preset import Preset
from analysis.papers.claims import Claim, Measure, Role

SEEDS_OF_ONE_SPLIT = 30
SEEDS_OF_SEVERAL = 3

Figures = dict[str, list[float | None]]
"""A value for each seed, by `name_of` the measure."""


class Key(NamedTuple):
    method_digest: str
    task: str
    protocol: str


def name_of(measure: Measure) -> str:
    return measure.key or measure.name


@dataclass(frozen=True)
class Experiment:
    """One method on one task under one protocol, and the claims that it tests."""

    key: Key
    preset: Preset
    claims: tuple[Claim, ...]

    @cached_property
    def measures(self) -> dict[str, Measure]:
        return {name_of(claim.measure): claim.measure for claim in self.claims}

    @cached_property
    def judged(self) -> bool:
        return any(claim.judged for claim in self.claims)

    @property
    def is_headline(self) -> bool:
        return any(claim.role == Role.HEADLINE for claim in self.claims)

    def seeds(self, board: Board) -> int:
        """A third as many will do if no verdict depends on them."""
        seeds = SEEDS_OF_ONE_SPLIT if len(board.folds) == 1 else SEEDS_OF_SEVERAL
        return seeds if self.judged else seeds // 3

    @cached_property
    def code(self) -> str:
        """A fingerprint of what is measured, and of all the code that does it."""
        run = code_fingerprint(self.preset.method, protocol(self.key.protocol))
        readers = {measure.read.__module__ for measure in self.measures.values()}
        own = loaded.fingerprint(__name__, alone=tuple(sorted(readers)))
        return digest_of([run, own, sorted(self.measures), self.judged])

    def by_seed(
        self, board: Board, cache: Cache, progress: Progress, first: int = 0
    ) -> Iterator[list[float | None]]:
        """What an ordinary run with each seed gives, in the order of `measures`."""
        seeds = range(first, self.seeds(board))
        for report in over_seeds(self.preset.method, board, seeds, cache, progress):
            yield [measure.figure(report) for measure in self.measures.values()]

    def joined(self, by_seed: list[list[float | None]]) -> Figures:
        return dict(zip(self.measures, map(list, zip(*by_seed, strict=True)), strict=True))


def experiments(claims: Iterable[Claim]) -> dict[Key, Experiment]:
    presets, tested = dict[Key, Preset](), defaultdict(list)
    for claim in claims:
        if claim.preset:
            key = Key(claim.preset.method.digest, claim.task, claim.protocol)
            presets.setdefault(key, claim.preset)
            tested[key].append(claim)
    return {key: Experiment(key, preset, tuple(tested[key])) for key, preset in presets.items()}
