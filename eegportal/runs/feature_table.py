"""A run's features as its extractors gave them: before scaling or reducing, which folds learn."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from analysis.arrays import Floats
from analysis.evaluation.experiment import Board
from analysis.methods.extraction import cache_key, feature_names
from eegportal.runs import streaming
from eegportal.runs.feature_cache import FeatureCache
from eegportal.runs.models import Run
from eegportal.runs.replay import Unavailable, board_of, method_of
from eegportal.ui.tables import Table

_ESCAPES = str.maketrans({"\\": r"\\", "'": r"\'", "%": r"\%", "\n": r"\n", "\r": r"\r"})


@dataclass(frozen=True)
class FeatureTable:
    name: str
    board: Board
    names: list[str]
    parts: list[Floats]
    """Each extractor's (segments, windows, features)."""

    @classmethod
    def of(cls, run: Run) -> Self:
        """From the cache alone, as an extraction can take minutes."""
        board, method = board_of(run), method_of(run)
        data, parts = board.dataset, []
        made_with = run.report.get("feature_keys", [])
        for step in method.extractors:
            key = cache_key(step, method.window, data.digest, data.sampling_rate)
            if key not in made_with:
                raise Unavailable(
                    f"Those of run {run.pk} came from other code. Choose “Run again”, or "
                    f"POST /api/v1/runs/{run.pk}/again, and ask for those of the new run.",
                    "features",
                )
            stored = FeatureCache(run.dataset).get(key)
            if not stored:
                raise Unavailable(
                    f"Those of run {run.pk} are no longer in the cache. Choose “Run again”, or "
                    f"POST /api/v1/runs/{run.pk}/again, and ask again once that has finished.",
                    "features",
                )
            parts.append(stored.values)
        name = f"{run} {'synthetic ' if run.dataset.synthetic else ''}features"
        return cls(name, board, feature_names(method, data.samples, data.sampling_rate), parts)

    def csv(self) -> Iterator[str]:
        header = ["segment", "window", "group", *self.names, "class"]
        return streaming.csv_text(Table(self.name, header, self._rows()))

    def arff(self) -> Iterator[str]:
        """The rows of `csv` without the three columns that a classifier must not learn from."""
        yield f"@relation {_quoted(self.name)}\n\n"
        yield "".join(f"@attribute {_quoted(name)} numeric\n" for name in self.names)
        yield f"@attribute class {{{','.join(map(_quoted, self.board.task.classes))}}}\n\n@data\n"
        for _, _, _, *values, label in self._rows():
            yield f"{','.join(map(repr, values))},{_quoted(label)}\n"

    def _rows(self) -> Iterator[list[Any]]:
        data, classes = self.board.dataset, self.board.task.classes
        codes = self.board.task.encode(data.labels)
        for row in data.reading_order[codes[data.reading_order] >= 0]:
            name, group, label = str(data.names[row]), int(data.groups[row]), classes[codes[row]]
            windows = np.hstack([part[row] for part in self.parts]).tolist()
            for number, values in enumerate(windows, start=1):
                yield [name, number, group, *values, label]


def _quoted(text: str) -> str:
    return f"'{text.translate(_ESCAPES)}'"
