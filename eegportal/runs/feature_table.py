"""A run's features as its extractors gave them: before scaling or reducing, which folds learn."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from django.urls import reverse

from analysis.arrays import Floats
from analysis.methods.extraction import cache_key, feature_names
from eegportal.runs import streaming
from eegportal.runs.board_files import BoardFiles
from eegportal.runs.feature_cache import FeatureCache
from eegportal.runs.models import Run
from eegportal.runs.replay import Unavailable, board_of, method_of
from eegportal.ui.tables import Table

_ESCAPES = str.maketrans({"\\": r"\\", "'": r"\'", "%": r"\%", "\n": r"\n", "\r": r"\r"})


@dataclass(frozen=True)
class FeatureTable:
    name: str
    source: BoardFiles
    names: list[str]
    parts: list[Floats]
    """Each extractor's (segments, windows, features)."""

    @classmethod
    def of(cls, run: Run) -> Self:
        """From the cache alone, as an extraction can take minutes."""
        if run.dataset.is_corpus:
            raise Unavailable(
                f"Run {run.pk} is on whole recordings, whose features are not exported. Its "
                "predictions.csv has every window's score.",
                "features",
            )
        board, method = board_of(run), method_of(run)
        if method.tunes_features:
            raise Unavailable(
                f"Run {run.pk} tunes its window or an extractor, so its folds have different "
                "features. Run one setting, and ask for those of that run.",
                "features",
            )
        data, parts = board.dataset, []
        made_with = run.report.get("feature_keys", [])
        again = f"Choose “Run again”, or POST {reverse('api:run_again', args=[run.pk])}"
        for step in method.extractors:
            key = cache_key(step, method.window, data.digest, data.sampling_rate)
            if key not in made_with:
                raise Unavailable(
                    f"Those of run {run.pk} came from other code. "
                    f"{again}, and ask for those of the new run.",
                    "features",
                )
            stored = FeatureCache(run.dataset).get(key)
            if not stored:
                raise Unavailable(
                    f"Those of run {run.pk} are no longer in the cache. "
                    f"{again}, and ask again once that has finished.",
                    "features",
                )
            parts.append(stored.values)
        name = f"{run} {'synthetic ' if run.dataset.synthetic else ''}features"
        names = feature_names(method, data.samples, data.sampling_rate)
        return cls(name, BoardFiles(run.dataset, board), names, parts)

    def csv(self) -> Iterator[str]:
        header = ["segment", "window", "group", *self.names, "class"]
        return streaming.csv_text(Table(self.name, header, self._rows()))

    def arff(self) -> Iterator[str]:
        """The rows of `csv` without the three columns that a classifier must not learn from."""
        yield f"@relation {_quoted(self.name)}\n\n"
        yield "".join(f"@attribute {_quoted(name)} numeric\n" for name in self.names)
        classes = ",".join(map(_quoted, self.source.board.task.classes))
        yield f"@attribute class {{{classes}}}\n\n@data\n"
        for _, _, _, *values, label in self._rows():
            yield f"{','.join(map(repr, values))},{_quoted(label)}\n"

    def _rows(self) -> Iterator[list[Any]]:
        for row, name, label, group in self.source.listed():
            windows = np.hstack([part[row] for part in self.parts]).tolist()
            for number, values in enumerate(windows, start=1):
                yield [name, number, group, *values, label]


def _quoted(text: str) -> str:
    return f"'{text.translate(_ESCAPES)}'"
