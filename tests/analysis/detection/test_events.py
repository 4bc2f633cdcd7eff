import numpy as np
import pytest

from analysis.detection.events import Event, Rule, as_tsv, peaks
from analysis.detection.scoring import score
from analysis.errors import InputError
from analysis.readers.annotations.bids import parse_events


def windows(*scores, start=0):
    starts = start + 2 * np.arange(len(scores))
    return np.column_stack([starts, starts + 2, scores])


def test_adjoining_windows_at_the_threshold_are_one_event_if_it_lasts_long_enough():
    scores = windows(0.1, 0.5, 0.9, 0.4, 0.8, np.nan, 1, 1, 1)
    assert Rule(0.5, 4).events(scores) == [Event(2, 4, 0.7), Event(12, 6, 1)]
    assert Rule(0.3, 7).events(scores) == [Event(2, 8, 0.65)]
    assert Rule(1, 7).events(scores) == []


def test_no_event_crosses_a_gap():
    scores = np.vstack([windows(1, 1), windows(1, start=50)])
    assert Rule(0.5, 0).events(scores) == [Event(0, 4, 1), Event(50, 2, 1)]


@pytest.mark.parametrize("rule", [(1.1, 0), (np.nan, 0), (0.5, -1), (0.5, np.inf)])
def test_an_impossible_rule_is_refused(rule):
    with pytest.raises(InputError, match="must be between"):
        Rule(*rule)


def test_a_column_shows_its_highest_score():
    assert peaks(windows(0.1, 0.9, 0.3, 0.2), 0, 8, 2).tolist() == [[0, 4, 0.9], [4, 8, 0.3]]


def test_events_are_written_with_szcores_columns():
    assert as_tsv([Event(296, 40, 0.75)], "Cz", 3600) == (
        "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration\n"
        "296.000\t40.000\tsz\t0.750\tCz\tn/a\t3600.000\n"
    )
    [row] = parse_events(as_tsv([], "Cz", 3600), "events.tsv")
    assert (row.onset, row.duration, row.text) == (0, 3600, "bckg")


@pytest.mark.parametrize(
    ("onset", "delay"), [(959, None), (965, -30), (1004, 4), (1099, 99), (1101, None)]
)
def test_a_detection_may_come_30_s_before_a_seizure_or_60_s_after_it(onset, delay):
    scored = score([Event(onset, 10, 1)], [(1000, 1040)], 3600, 3600)
    assert scored.median_delay == delay
    assert (scored.found, scored.false_alarms) == ((0, 1) if delay is None else (1, 0))
    assert scored.seizures[0].found == (delay is not None)


def test_false_alarms_under_90_s_apart_count_once_and_gaps_add_no_time():
    events = [Event(onset, 10, 1) for onset in (100, 199, 300, 920, 1002)]
    scored = score(events, [(1000, 1040), (2000, 2040)], 7200, 3600)
    assert (scored.sensitivity, scored.precision, scored.f1) == (1 / 2, 1 / 3, 2 / 5)
    assert scored.false_alarms_per_24h == 48
    assert scored.verdicts == ["false alarm"] * 3 + ["joined", "hit"]
    assert scored.stray_events == 4


def test_a_long_seizure_counts_for_each_5_minutes_but_has_one_delay():
    scored = score([Event(107, 600, 1)], [(100, 750)], 3600, 3600)
    assert (scored.found, [each.delay for each in scored.seizures]) == (3, [7, None, None])


def test_a_ratio_with_nothing_to_count_has_no_value():
    scored = score([], [], 3600, 3600)
    assert (scored.sensitivity, scored.precision, scored.f1) == (None, None, None)
