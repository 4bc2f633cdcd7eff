"""A method's candidates on one dataset: their features, and the choice among them."""

from collections.abc import Callable, Mapping
from itertools import count

from analysis.arrays import Floats, Ints
from analysis.components.insights import Table
from analysis.data.dataset import Dataset
from analysis.methods.extraction import (
    Block,
    Cache,
    Extraction,
    Features,
    OnProgress,
    dataset_blocks,
    dataset_features,
    no_cache,
)
from analysis.methods.method import Method, digest_of, typed
from analysis.methods.model import INNER_FOLDS, Choice, choose


class Candidates:
    """Each extractor's part is computed once. A method that is not tuned is its only candidate."""

    def __init__(
        self,
        method: Method,
        dataset: Dataset,
        cache: Cache = no_cache,
        on_progress: OnProgress = lambda done: None,
    ) -> None:
        self._method, self._dataset = method, dataset
        self._parts: dict[str, Extraction] = {}

        def keep(key: str, compute: Callable[[], Extraction]) -> Extraction:
            if key not in self._parts:
                self._parts[key] = cache(key, compute)
            return self._parts[key]

        self._keep = keep
        distinct = _distinct(method)
        for i, candidate in enumerate(distinct):

            def report(done: float, i: int = i) -> None:
                on_progress((i + done) / len(distinct))

            self._last = dataset_features(candidate, dataset, keep, report)
        self.keys = list(self._parts)
        self.seconds = sum(part.seconds for part in self._parts.values())
        self.insights = [] if method.tunes_features else self._last.insights

    def features(self, candidate: Method) -> Features:
        if not self._method.tunes_features:
            return self._last
        return dataset_features(candidate, self._dataset, self._keep)

    def choose(
        self, rows: Ints, y: Ints, seed: int, on_progress: OnProgress = lambda done: None
    ) -> Choice:
        """From these rows of the dataset alone, whose classes are ``y``."""
        tried, settings = count(), len(self._method.settings())

        def features_of(candidate: Method) -> Floats:
            on_progress(next(tried) / settings)
            return self.features(candidate).values[rows]

        return choose(self._method, features_of, y, self._dataset.groups[rows], seed)


def candidate_blocks(method: Method, dataset: Dataset) -> list[Block]:
    """Of all the features that `Candidates` needs, each once."""
    steps = ((step, each.window) for each in _distinct(method) for step in each.extractors)
    wholes = {digest_of([step.identity, window]): (step, window) for step, window in steps}
    return [block for each in wholes.values() for block in dataset_blocks(*each, dataset)]


def _distinct(method: Method) -> list[Method]:
    return method.candidates() if method.tunes_features else [method]


def choices_table(choices: Mapping[str, Choice]) -> Table:
    """``choices`` are by the names of their folds."""
    parameters = next(iter(choices.values())).setting
    return Table(
        "What each fold chose",
        f"The most accurate setting on up to {INNER_FOLDS} inner folds of its training segments. "
        "The inner accuracy is a winner's, so it is optimistic; the run's scores are not.",
        ["Fold", *parameters, "Inner accuracy"],
        [
            [name, *map(typed, each.setting.values()), f"{each.inner_accuracy:.1%}"]
            for name, each in choices.items()
        ],
    )
