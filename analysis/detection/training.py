"""Fitting a detector and choosing its threshold. Nothing here sees more than it is trained on."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from analysis.arrays import Array, Floats, Ints
from analysis.detection import thresholds
from analysis.detection.protocols import Piece, Unit, can_train
from analysis.detection.tables import FeatureTables
from analysis.detection.windows import neighbour_mean, shape_of, share_within
from analysis.errors import InputError
from analysis.methods.detection import Detection
from analysis.methods.model import FeatureModel

SEIZURE_SHARE = 0.5
"""A window is a seizure's if so much of it lies in one. Training leaves out those with less."""
LEAST_WINDOWS = 2
INNER_FOLDS = 3
ENOUGH_HOURS = 100
"""No further training subjects are held out once so much, with `ENOUGH_SEIZURES`, is scored."""
ENOUGH_SEIZURES = 20
GROUP_SECONDS = (60, 15, 4)
"""With too few subjects, a method that splits its rows keeps together so much of a recording: the
most that leaves enough groups."""
SCORED_AT_ONCE = 4096


@dataclass(frozen=True)
class Trained:
    model: FeatureModel
    threshold: float
    chosen: str
    """How the threshold came about, to follow "The threshold was"."""

    @classmethod
    def on(
        cls,
        units: Sequence[Unit],
        tables: FeatureTables,
        seed: int,
        on_progress: Callable[[float], None] = lambda done: None,
    ) -> Self:
        model = fit([piece for unit in units for piece in unit], tables, seed)
        return cls(model, *_threshold(units, tables, seed, on_progress))


def fit(pieces: Sequence[Piece], tables: FeatureTables, seed: int) -> FeatureModel:
    """To the seizure windows and a seeded sample of background, within the limit on rows."""
    settings, found = tables.settings, []
    for number, piece in enumerate(pieces):
        windows = tables.windows(piece.recording)
        share = share_within(windows.covered, piece.recording.seizures)
        held = piece.holds(windows, seed, margin=1.5 * settings.window + 2 * settings.context)
        clear = (share == 0) | (share >= SEIZURE_SHARE)
        rows = np.flatnonzero(held & clear & tables.usable(piece.recording))
        columns = (np.full(len(rows), number), rows, share[rows] > 0, windows.covered[rows, 0])
        found.append(np.column_stack(columns).astype(np.int32))
    candidates = np.concatenate(found)
    drawn = _draw(candidates[:, 2], _room(tables, pieces[0]), settings, seed)
    numbers, rows, y, onsets = candidates[drawn].astype(np.intp).T
    features = np.concatenate(
        [tables.rows(pieces[i].recording, rows[numbers == i]) for i in np.unique(numbers)]
    )
    groups = np.array([each.recording.subject for each in pieces])[numbers]
    for seconds in GROUP_SECONDS:
        if min(len(np.unique(groups[y == label])) for label in (0, 1)) >= INNER_FOLDS:
            break
        groups = numbers * (onsets.max() + 1) + onsets // seconds
    return FeatureModel(tables.method, features, y, np.unique(groups, return_inverse=True)[1], seed)


def _room(tables: FeatureTables, piece: Piece) -> int | None:
    """How many windows the method can be trained on."""
    method, (width, _) = tables.method, shape_of(tables.settings, piece.recording.sampling_rate)
    return method.max_rows and method.max_rows // (width // (method.window or width))


def _draw(labels: Array, room: int | None, settings: Detection, seed: int) -> Ints:
    background, seizure = (np.flatnonzero(labels == label) for label in (0, 1))
    for name, rows in {"seizure": seizure, "background": background}.items():
        if len(rows) < LEAST_WINDOWS:
            raise InputError(
                f"Training has {len(rows)} {name} windows of {settings.window:g} s with a signal, "
                f"and needs {LEAST_WINDOWS}. Try a shorter window."
            )
    seizures, others = len(seizure), min(len(background), settings.background)
    if room:
        seizures = min(seizures, max(room // 2, room - others))
        others = min(others, room - seizures)
    random = np.random.default_rng(seed)
    drawn = [random.choice(seizure, seizures, False), random.choice(background, others, False)]
    return np.sort(np.concatenate(drawn))


def window_scores(
    model: FeatureModel, piece: Piece, tables: FeatureTables, seed: int
) -> tuple[Ints, Floats]:
    """The piece's windows and their seizure scores, which are NaN where there is no signal."""
    rows = np.flatnonzero(piece.holds(tables.windows(piece.recording), seed))
    scores = np.full(len(rows), np.nan)
    usable = np.flatnonzero(tables.usable(piece.recording)[rows])
    for first in range(0, len(usable), SCORED_AT_ONCE):
        batch = usable[first : first + SCORED_AT_ONCE]
        scores[batch] = model.scores(tables.rows(piece.recording, rows[batch]))[:, 1]
    return rows, scores


def smooth(scores: Floats, parts: Ints, settings: Detection) -> Floats:
    return neighbour_mean(scores, parts, int(settings.smoothing / settings.step / 2))


def _threshold(
    units: Sequence[Unit], tables: FeatureTables, seed: int, on_progress: Callable[[float], None]
) -> tuple[float, str]:
    settings = tables.settings
    if settings.threshold is not None:
        return settings.threshold, "given"
    counted: dict[str, Floats] = defaultdict(lambda: np.zeros((len(thresholds.THRESHOLDS), 4)))
    seizures, days, background = 0.0, 0.0, []
    for number, (train, held_out) in enumerate(_inner_splits(units, seed), start=1):
        on_progress(number / (INNER_FOLDS + 1))
        try:
            model = fit(train, tables, seed)
        except InputError:  # What is left is too little for the method.
            continue
        for piece in held_out:
            on_progress(number / (INNER_FOLDS + 1))
            windows = tables.windows(piece.recording)
            rows, scores = window_scores(model, piece, tables, seed)
            smoothed = smooth(scores, windows.stretch[rows], settings)
            table = np.column_stack([windows.spoken[rows], smoothed])
            background.append(smoothed[share_within(table, piece.recording.seizures) == 0])
            counted[piece.recording.subject] += thresholds.counts(
                piece, table, settings.min_duration
            )
        seizures, _, _, days = sum((each[0] for each in counted.values()), np.zeros(4))
        if seizures >= ENOUGH_SEIZURES and 24 * days >= ENOUGH_HOURS:
            break
    if not seizures:
        return thresholds.DEFAULT, "left at its default, as no seizure could be held out"
    rate = settings.false_alarms_per_day
    aim = "event F1" if rate is None else f"{rate:g} false alarms a day"
    evidence = f"{24 * days:,.1f} held-out training hours with {seizures:,.0f} seizures"
    threshold = thresholds.choose(counted.values(), rate, np.concatenate(background))
    return threshold, f"chosen for {aim} on {evidence}"


def _inner_splits(units: Sequence[Unit], seed: int) -> Iterator[tuple[list[Piece], list[Piece]]]:
    """The units with seizures are dealt out first, so that every split has its share."""
    shuffled = [units[i] for i in np.random.default_rng(seed).permutation(len(units))]
    shuffled.sort(key=lambda unit: not any(piece.seizure_seconds for piece in unit))
    for held in range(min(INNER_FOLDS, len(units))):
        sides: tuple[list[Piece], list[Piece]] = ([], [])
        for place, unit in enumerate(shuffled):
            sides[place % INNER_FOLDS == held].extend(unit)
        if can_train(sides[0]):
            yield sides
