"""A detector trained on a whole corpus, for one recording: `transfer` with nothing else to test."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.arrays import Floats, Ints
from analysis.components import scratch
from analysis.data.corpus import Corpus, Recording
from analysis.detection.detector import Scanned, compared, too_short, too_slow, within_reach
from analysis.detection.experiment import CorpusBoard
from analysis.detection.features import settings_of
from analysis.detection.levels import Level, levels
from analysis.detection.protocols import TRANSFER, Piece, can_train, units_of
from analysis.detection.tables import FeatureTables
from analysis.detection.training import Trained, smooth, window_scores
from analysis.detection.windows import Windows, is_live, shape_of, share_within
from analysis.errors import InputError
from analysis.evaluation.conducting import Progress
from analysis.methods.detection import Detection
from analysis.methods.extraction import Cache, no_cache
from analysis.methods.method import Method
from analysis.readers.corpus import Prepared, identity, read_like
from analysis.readers.recordings import edf

SEIZURE = "seizure"
LEVEL_WINDOWS = 200
"""About so many, evenly spread, show a recording's or a corpus's typical amplitude."""


@dataclass(frozen=True)
class CorpusDetector:
    method: Method
    corpus: Corpus
    """For training. A recording must be given its montage, filters and rate."""
    channels: Sequence[str]
    """Those that a recording should have."""
    seed: int = 0

    @property
    def settings(self) -> Detection:
        return settings_of(self.method)

    def check(self) -> None:
        refuse_side_by_side(self.settings)
        CorpusBoard(self.corpus, TRANSFER, self.seed, folds=[], untested={}).check(self.method)
        if not can_train(map(Piece, self.corpus.recordings)):
            raise InputError("To be trained on, a corpus needs a seizure and background.")

    def prepare(self, source: edf.Recording) -> Prepared:
        """With the corpus's montage, filters and rate. It is refused if it cannot be scanned."""
        preparation, rate = self.corpus.preparation, self.corpus.sampling_rate
        try:
            prepared = read_like(source, preparation, rate, self.channels)
            prepared = replace(prepared, preparation=within_reach(preparation, _slowest(prepared)))
            longest = max(count for _, count in prepared.stretches)
        except InputError as error:
            message = f"The recording cannot be prepared as the training data was. {error}"
            raise InputError(message, "file") from error
        if longest < shape_of(self.settings, rate)[0]:
            raise too_short(self.settings.window, longest / rate)
        return prepared

    def cautions(self, recording: Prepared) -> Iterator[str]:
        """What makes the run's figures a poor guide to this recording's."""
        origin = identity.origin(recording.source)
        if same := [each.name for each in self.corpus.recordings if each.origin == origin]:
            yield (
                f"The detector is trained on this very recording (“{same[0]}”), so these results "
                "say nothing of how it does in a new one."
            )
        yield from too_slow(_slowest(recording), self.corpus.sampling_rate)
        missing = [name for name in self.channels if name not in recording.channels]
        if missing and self.corpus.preparation.montage != "as-recorded":
            yield (
                f"The recording cannot give {len(missing)} of the montage's {len(self.channels)} "
                f"channels: {', '.join(missing)}. Features are pooled over the others, so a "
                "seizure that shows only there would be missed."
            )

    def scan(
        self,
        recording: Recording,
        cache: Cache = no_cache,
        progress: Progress = lambda stage, done: None,
    ) -> Scanned:
        """The scores are smoothed. The report has the threshold, and how it was chosen."""
        self.check()
        started, piece = time.perf_counter(), Piece(recording)
        with scratch.folder() as folder:
            # The cache is the corpus's, and would keep this recording's features beyond its scan.
            tables = FeatureTables(self.method, folder)
            tables.prepare(recording, lambda done: progress("Scanning", 0.3 * done))
            if not (usable := tables.usable(recording)).any():
                raise InputError("No window could be scored: every channel is flat, or nearly so.")
            extracted = time.perf_counter()
            trained = self._train(FeatureTables(self.method, folder, cache), progress)
            fit_seconds = time.perf_counter() - extracted
            _, scores = window_scores(trained.model, piece, tables, self.seed)
        windows = tables.windows(recording)
        table = np.column_stack([windows.spoken, smooth(scores, windows.stretch, self.settings)])
        found = Level.typical(self._levels(recording, np.flatnonzero(usable), LEVEL_WINDOWS))
        report = compared(table, found, self._background_level()) | {
            "window_seconds": self.settings.window,
            "step_seconds": self.settings.step,
            "smoothing_seconds": self.settings.smoothing,
            "threshold": trained.threshold,
            "chosen": trained.chosen,
            "fit_seconds": fit_seconds,
            "scan_seconds": time.perf_counter() - started - fit_seconds,
        }
        return Scanned(table, report)

    def _train(self, tables: FeatureTables, progress: Progress) -> Trained:
        count = len(self.corpus.recordings)
        for i, each in enumerate(self.corpus.recordings):

            def report(done: float, i: int = i) -> None:
                stage = f"Features of training recording {i + 1:,} of {count:,}"
                progress(stage, 0.3 + 0.4 * (i + done) / count)

            report(0)
            tables.prepare(each, report)
        units = units_of(self.corpus)
        return Trained.on(
            units, tables, self.seed, lambda done: progress("Training", 0.7 + 0.3 * done)
        )

    def _background_level(self) -> Level:
        found: list[Floats] = []
        stride = -(-len(self.corpus.recordings) // LEVEL_WINDOWS)
        for each in (sampled := self.corpus.recordings[::stride]):
            share = share_within(Windows.of(each, self.settings).covered, each.seizures)
            found += self._levels(each, np.flatnonzero(share == 0), LEVEL_WINDOWS // len(sampled))
        return Level.typical(found)

    def _levels(self, recording: Recording, rows: Ints, count: int) -> Iterator[Floats]:
        """Of the live channels, in about ``count`` of these windows."""
        windows = Windows.of(recording, self.settings)
        width, hop = shape_of(self.settings, recording.sampling_rate)
        firsts = np.cumsum([0, *(samples for _, samples in recording.stretches)])
        for row in rows[:: max(1, len(rows) // count)]:
            stretch = windows.stretch[row]
            first = int(firsts[stretch] + (row - np.searchsorted(windows.stretch, stretch)) * hop)
            samples = recording.samples(first, first + width, None).astype(float)
            yield levels(samples[is_live(samples)])


def _slowest(recording: Prepared) -> float:
    return float(min(each.rate for each in recording.signals))


def refuse_side_by_side(settings: Detection) -> None:
    if settings.channels == "side-by-side":
        raise InputError(
            "A detector that keeps channels side by side belongs to one patient's electrodes. A "
            "scan needs one that pools them.",
            "run",
        )
