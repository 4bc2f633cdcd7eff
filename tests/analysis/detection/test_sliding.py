import tracemalloc
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

from analysis.data.corpus import Preparation
from analysis.data.dataset import Dataset
from analysis.detection.detector import Detector, seizure_class, slide
from analysis.detection.events import Rule
from analysis.detection.signal import Signal, write_signal
from analysis.errors import InputError
from analysis.evaluation.tasks import Task
from analysis.methods.method import Method
from analysis.methods.model import MethodClassifier

METHOD = Method.of(extractors=[{"name": "band-power", "params": {"bands": 4}}], classifier="lda")


@pytest.fixture
def stored(tmp_path):
    def store(values, rate, stretches=None):
        with (tmp_path / "signal").open("w+b") as file:
            write_signal(SimpleNamespace(read=lambda _: [(None, [values])]), None, file)
        return Signal(tmp_path / "signal", Fraction(rate), stretches or [(0, len(values))])

    return store


def tones(seconds, rate, seizure=(0, 0)):
    """A synthetic 10 Hz rhythm that slows to 3 Hz in the seizure."""
    times = np.arange(round(seconds * rate)) / rate
    hertz = np.where((seizure[0] <= times) & (times < seizure[1]), 3, 10)
    noise = np.random.default_rng(0).normal(size=len(times))
    return (np.sin(2 * np.pi * hertz * times) + 0.3 * noise).astype(np.float32).astype(float)


@pytest.fixture(scope="module")
def detector():
    signals = tones(40 * 2.56, 100, (0, 20 * 2.56)).reshape(40, 256)
    data = Dataset.of(signals, ["ictal"] * 20 + ["rest"] * 20, list(map(str, range(40))), 100)
    return Detector(METHOD, data, Task.parse("ictal vs rest", data.classes), "ictal")


def test_windows_do_not_depend_on_how_the_samples_arrive():
    blocks = np.split(np.arange(100.0), [3, 4, 41, 42, 97])
    expected = [list(range(first, first + 9)) for first in range(0, 92, 4)]
    assert np.vstack(list(slide(blocks, 9, 4))).tolist() == expected


def test_scores_are_those_of_the_method_fitted_to_the_whole_dataset(detector, stored):
    values, data = tones(60, 100, (20, 40)), detector.dataset
    windows = [values[first : first + 256] for first in range(0, 6000 - 255, 128)]
    expected = MethodClassifier(METHOD, 100).fit(data.signals, data.labels).predict_proba(windows)
    scanned = detector.scan(stored(values, 100))
    np.testing.assert_allclose(scanned.scores[:, 2], expected[:, 0], atol=1e-9)
    assert scanned.report["warnings"] == []


@pytest.mark.parametrize("rate", [64, 256, Fraction(409_700, 2359)])
def test_events_keep_to_the_clock_at_any_rate_and_across_a_gap(detector, stored, rate):
    values, first = tones(120, float(rate), (80, 100)), round(50 * rate)
    signal = stored(values, rate, [(0, first), (1050, len(values) - first)])
    [event] = Rule().events(detector.scan(signal).scores)
    assert (event.onset, event.end) == pytest.approx((1080, 1100), abs=1.5)


@pytest.mark.parametrize("gain", [0.001, 3])
def test_an_unlike_amplitude_is_warned_of(detector, stored, gain):
    report = detector.scan(stored(gain * tones(30, 100), 100)).report
    assert report["amplitude"] == pytest.approx(gain * np.sqrt(0.5 + 0.09), rel=0.05)
    assert "amplitude is unlike" in report["warnings"][0]


def test_an_offset_that_the_training_data_lacks_is_warned_of(detector, stored):
    [warning] = detector.scan(stored(500 + tones(30, 100), 100)).report["warnings"]
    assert "a typical window has a mean of 500," in warning


def test_a_flat_stretch_gets_no_score_and_a_flat_channel_is_refused(detector, stored):
    scanned = detector.scan(stored(np.r_[tones(30, 256), np.full(30 * 256, 7.0)], 256))
    assert np.isnan(scanned.scores[scanned.scores[:, 0] > 32, 2]).all()
    assert "are flat" in scanned.report["warnings"][0]
    with pytest.raises(InputError, match="flat"):
        detector.scan(stored(np.zeros(3000), 100))


def test_a_recording_is_brought_to_the_resolution_of_the_training_data(detector, stored):
    data = detector.dataset
    coarse = Dataset.of(np.round(data.signals * 8) / 8, data.labels, data.names, 100)
    ties = {"name": "approximate-entropy", "params": {"m": 1, "r": 0}}
    counting = replace(
        detector, dataset=coarse, method=Method.of(extractors=[ties], classifier="lda")
    )
    assert (detector.resolution, counting.resolution) == (None, 1 / 8)
    values = tones(30, 100)
    fine, rounded = (
        counting.scan(stored(v, 100)).scores for v in (values, np.round(values * 8) / 8)
    )
    np.testing.assert_array_equal(fine, rounded)
    assert np.ptp(fine[:, 2]) > 0


def test_memory_does_not_grow_with_the_recording(detector, stored):
    def peak(hours):
        signal = stored(np.tile(tones(3600, 100), hours), 100)
        tracemalloc.start()
        try:
            detector.scan(signal)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(12) < 1.2 * peak(4)


def test_the_seizure_is_by_default_the_class_so_named_or_else_the_last():
    assert seizure_class(Task.parse(None, ["ictal", "interictal", "preictal"])) == "ictal"
    assert seizure_class(Task.parse("AB-CD-E", "ABCDE")) == "E"


def test_an_outline_keeps_every_columns_extremes(stored):
    values = np.random.default_rng(0).normal(size=2**20 + 5).astype(np.float32)
    signal = stored(values, 256)
    for first, columns, size in [(0, 100, 2**13), (2**19, 64, 48), (7, 50, 5)]:
        part = values[first : first + columns * size].reshape(columns, size)
        outline = signal.outline(first / 256, (first + part.size) / 256, columns)
        np.testing.assert_array_equal(outline[:, 1:].T, [part.min(axis=1), part.max(axis=1)])
    np.testing.assert_array_equal(signal.outline(4096, 5000, 100)[:, 1], values[-5:])


def test_an_outline_shows_a_gap(stored):
    signal = stored(np.arange(200.0), 10, [(0, 100), (30, 100)])
    _, low, high = signal.outline(0, 40, 4).T
    assert np.isnan(high).tolist() == [False, True, True, False]
    assert (low[0], high[3]) == (0, 199)
    assert high[0] >= 99
    assert low[3] <= 100
    np.testing.assert_array_equal(signal.outline(9.85, 30.05, 9)[:, 1], [99, np.nan, 100])
    assert len(signal.outline(15, 20, 9)) == 0


def test_a_recording_gets_the_filters_of_the_datasets_import(detector, stored):
    values = tones(120, 200, (80, 100))
    drift = 40 * np.sin(2 * np.pi * 0.1 * np.arange(len(values)) / 200)
    band = butter(4, (1, 30), "band", fs=200, output="sos")
    expected = detector.scan(stored(sosfiltfilt(band, values + drift), 200)).scores
    filtering = replace(detector, preparation=Preparation(highpass=1, lowpass=30))
    scanned = filtering.scan(stored(values + drift, 200))
    np.testing.assert_allclose(scanned.scores[10:-10], expected[10:-10], atol=1e-3)
    assert scanned.report["amplitude"] < 1


def test_a_filter_above_all_that_a_recording_holds_is_left_out(detector, stored):
    signal = stored(tones(30, 80), 80)
    filtering = replace(detector, preparation=Preparation(lowpass=45, notch=50))
    np.testing.assert_array_equal(filtering.scan(signal).scores, detector.scan(signal).scores)
    with pytest.raises(InputError, match="cannot be prepared as the dataset was"):
        replace(detector, preparation=Preparation(highpass=45)).scan(signal)


def test_a_tuned_method_scans_as_the_setting_that_it_chose(detector, stored):
    signal = stored(tones(30, 100, (10, 20)), 100)
    tuned = replace(detector, method=METHOD.tuned({"window": [128, 256]})).scan(signal)
    plain = replace(detector, method=METHOD.fixed(tuned.report["setting"])).scan(signal)
    assert tuned.report["window_seconds"] == tuned.report["setting"]["window"] / 100
    np.testing.assert_array_equal(tuned.scores, plain.scores)


def test_a_method_is_refused_if_the_whole_task_passes_its_limit_on_rows():
    signals = np.random.default_rng(0).normal(size=(13, 16_000))
    data = Dataset.of(signals, [*"ab" * 6, "c"], list(map(str, range(13))), 100)
    method = Method.of(window=16, extractors=["raw"], classifier="minirocket")
    channel = Fraction(100), [(0, 6000)]
    Detector(method, data, Task.parse("a vs b", data.classes), "b").check(*channel)
    with pytest.raises(InputError, match=r"at most 12,000 .* 13,000 windows"):
        Detector(method, data, Task.parse("a vs b vs c", data.classes), "b").check(*channel)
