"""An experiment in parts that any process can do: first blocks of features, and then folds.

Where the parts begin and end depends on the data alone, so any workers give the same result.
"""

import json
import time
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import IO, Any, Generic, Literal, Protocol, Self, TypeVar

import numpy as np

from analysis.arrays import Array
from analysis.components.insights import Insight, as_json, from_json
from analysis.methods.extraction import Block, Cache, Extraction, OnProgress, joined

Stage = Literal["features", "folds"]
R = TypeVar("R")


@dataclass(frozen=True)
class Outcome:
    """What a part gives."""

    arrays: dict[str, Array]
    seconds: float
    facts: dict[str, Any] = field(default_factory=dict)
    """Plain JSON."""
    insights: Sequence[Insight] = ()

    @classmethod
    def of(cls, extraction: Extraction) -> Self:
        return cls({"values": extraction.values}, extraction.seconds)

    def as_extraction(self) -> Extraction:
        return Extraction(self.arrays["values"], self.seconds)

    def save(self, file: IO[bytes]) -> None:
        rest = [self.seconds, self.facts, list(map(as_json, self.insights))]
        np.savez(file, allow_pickle=False, rest=json.dumps(rest), **self.arrays)

    @classmethod
    def load(cls, file: IO[bytes]) -> Self:
        with np.load(file) as stored:
            arrays = dict(stored)
        seconds, facts, shown = json.loads(arrays.pop("rest").item())
        return cls(arrays, seconds, facts, list(map(from_json, shown)))


class Experiment(ABC, Generic[R]):
    """One method on one board."""

    folds: int
    cache: Cache

    @abstractmethod
    def blocks(self) -> list[Block]:
        """Of all the features that it needs, each once."""

    @abstractmethod
    def load(self, on_progress: OnProgress) -> None:
        """Take all features from the cache, which computes those that it lacks."""

    @abstractmethod
    def test(self, fold: int, on_progress: OnProgress) -> Outcome:
        """Fit a fresh model to a fold's training part, and test it. It loads what it needs."""

    @abstractmethod
    def result(self, folds: Sequence[Outcome], feature_seconds: float) -> R:
        """``feature_seconds`` were spent on features this time."""

    @property
    @abstractmethod
    def code(self) -> str:
        """The fingerprint of the code that computes it."""

    def close(self) -> None:
        """Remove its temporary files."""


class Shelf(Protocol):
    """Where the processes that share an experiment leave their parts. They share its cache too."""

    def cached(self, keys: Collection[str]) -> set[str]:
        """Those that the cache holds."""

    def names(self) -> set[str]: ...

    def get(self, name: str) -> Outcome | None: ...

    def put(self, name: str, outcome: Outcome) -> None: ...


class Work(Generic[R]):
    """One process's share of an experiment. Outcomes stay in its memory until `save`.

    Without a shelf nothing is known of the cache, so features are left to `Experiment.load`.
    """

    def __init__(self, experiment: Experiment[R], shelf: Shelf | None = None) -> None:
        self.experiment, self.shelf = experiment, shelf
        self.feature_seconds = 0.0
        self._held: dict[str, Outcome] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.experiment.close()

    def title(self, stage: Stage, number: int) -> str:
        if stage == "features":
            return self._blocks[number].title
        return f"Fold {number + 1} of {self.experiment.folds}"

    def missing(self, stage: Stage, among: Collection[int] | None = None) -> dict[int, float]:
        """The numbers and relative sizes of the parts that nobody has done."""
        count = self.experiment.folds if stage == "folds" else len(self._blocks)
        sizes = {number: 1.0 for number in range(count) if among is None or number in among}
        if stage == "features":
            blocks = {number: self._blocks[number] for number in sizes}
            uncached = self._uncached({block.key for block in blocks.values()})
            sizes = {number: each.size for number, each in blocks.items() if each.key in uncached}
        done = self._held.keys() | (self.shelf.names() if self.shelf and sizes else ())
        return {number: size for number, size in sizes.items() if f"{stage}-{number}" not in done}

    def do(self, stage: Stage, number: int, on_progress: OnProgress) -> None:
        on_progress(0)
        if stage == "folds":
            self._held[f"folds-{number}"] = self.experiment.test(number, on_progress)
            return
        block, started = self._blocks[number], time.perf_counter()
        if len(self._keys[block.key]) == 1:
            self.experiment.cache(block.key, partial(block.compute, on_progress))
        else:
            self._held[f"features-{number}"] = Outcome.of(block.compute(on_progress))
        self.feature_seconds += time.perf_counter() - started

    def save(self) -> None:
        while self.shelf and self._held:
            self.shelf.put(*self._held.popitem())

    def gather(self, on_progress: OnProgress) -> None:
        """Join in the cache the features that were computed in several blocks."""

        def join(key: str) -> Extraction:
            return joined(self._block(number, on_progress) for number in self._keys[key])

        for key in self._uncached({key for key, blocks in self._keys.items() if blocks[1:]}):
            self.experiment.cache(key, partial(join, key))

    def result(self, on_progress: OnProgress) -> R:
        """A fold that has gone from the shelf is tested again."""
        folds = [
            self._take(f"folds-{number}") or self.experiment.test(number, on_progress)
            for number in range(self.experiment.folds)
        ]
        return self.experiment.result(folds, self.feature_seconds)

    def _block(self, number: int, on_progress: OnProgress) -> Extraction:
        on_progress(0)
        if found := self._take(f"features-{number}"):
            return found.as_extraction()
        return self._blocks[number].compute(on_progress)

    def _take(self, name: str) -> Outcome | None:
        return self._held.pop(name, None) or (self.shelf.get(name) if self.shelf else None)

    def _uncached(self, keys: set[str]) -> set[str]:
        return keys - self.shelf.cached(keys) if self.shelf else set()

    @cached_property
    def _blocks(self) -> list[Block]:
        return self.experiment.blocks() if self.shelf else []

    @cached_property
    def _keys(self) -> dict[str, list[int]]:
        found = defaultdict(list)
        for number, block in enumerate(self._blocks):
            found[block.key].append(number)
        return found
