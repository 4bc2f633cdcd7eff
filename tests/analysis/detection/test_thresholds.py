import numpy as np
import pytest
from scipy.special import expit

from analysis.data.corpus import Recording
from analysis.detection import thresholds
from analysis.detection.detections import Detected
from analysis.detection.events import Rule
from analysis.detection.protocols import Piece
from analysis.detection.thresholds import THRESHOLDS
from analysis.detection.windows import Windows
from analysis.methods.detection import Detection


@pytest.mark.parametrize("seed", range(8))
def test_the_counts_at_every_threshold_are_timescorings(seed):
    random = np.random.default_rng(seed)
    seizures = np.sort(random.uniform(0, 3500, 8)).reshape(-1, 2).tolist()
    stretches = [(0.0, 150_000), (1620.5, 200_000)]
    recording = Recording("r", "s", ("Cz",), 100.0, stretches, seizures, "", "", None)
    spans = Windows.of(recording, Detection(step=random.choice([0.7, 2]))).spoken
    drift = np.convolve(random.normal(size=len(spans)), np.ones(20), "same")
    scores = np.column_stack([spans, expit(drift - 4)])
    scores[100:110, 2] = np.nan
    piece = Piece(recording, start=600 * (seed % 2))

    counted = thresholds.counts(piece, scores, min_duration=5)

    for threshold, row in zip(THRESHOLDS[::4], counted[::4], strict=True):
        scored = Detected.of(piece, Rule(threshold, 5).events(scores)).scoring(recording)
        assert row[:3].tolist() == [len(scored.seizures), scored.found, scored.false_alarms]


def one_day(found, false):
    return [np.column_stack(np.broadcast_arrays(10, found, false, 1))]


def test_of_the_thresholds_with_the_best_f1_the_middle_one_is_chosen():
    places = np.arange(len(THRESHOLDS))
    counted = one_day(found=10 * (places <= 40), false=5 * (places < 30))
    assert thresholds.choose(counted) == THRESHOLDS[35]


def test_a_stated_rate_is_not_met_by_an_alarm_that_never_stops():
    places = np.arange(len(THRESHOLDS))
    counted = one_day(found=10 - places // 10, false=np.where(places < 3, 1, 65 - places))
    assert thresholds.choose(counted, false_alarms_per_day=16) == THRESHOLDS[49]


def test_no_threshold_is_chosen_that_most_of_the_background_reaches():
    places = np.arange(len(THRESHOLDS))
    counted = one_day(found=np.select([places < 5, places <= 40], [10, 8]), false=0)
    assert thresholds.choose(counted) == THRESHOLDS[2]
    assert thresholds.choose(counted, background=THRESHOLDS[[3, 19, 50]]) == THRESHOLDS[30]
