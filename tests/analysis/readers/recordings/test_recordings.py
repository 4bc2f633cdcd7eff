import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.errors import InputError
from analysis.readers.annotations.bids import parse_events
from analysis.readers.annotations.chbmit import parse_summary
from analysis.readers.annotations.labels import is_doubtful, is_seizure
from analysis.readers.files.decoding import decode
from analysis.readers.parsed import Question
from analysis.readers.recordings import windows
from tests.analysis.readers.edf_files import onsets, parsed, samples, write
from tests.support import shared_path

HEADER = "onset\tduration\teventType\n"
SUMMARY = (
    "File Name: {}\nNumber of Seizures in File: 1\n"
    "Seizure 1 Start Time:  6 seconds\nSeizure 1 End Time: 16 seconds\n"
)


def question(path, **options):
    with pytest.raises(Question) as caught:
        parsed(path, **options)
    return caught.value


@pytest.mark.parametrize(
    ("notes", "side", "options"),
    [
        ([(6, 10, "Seizure"), (1, -1, "eyes open")], {}, {}),
        ([(6, -1, "Seizure 1 onset"), (16, -1, "SZ END")], {}, {}),
        ([(6, 1, "seizure start"), (16, 1, "seizure end")], {}, {}),
        ([(6, 4, "sz"), (10, 6, "sz"), (7, 1, "sz")], {}, {}),
        ([(6, -1, "Anfall"), (16, -1, "vorüber")], {}, {"seizure_labels": "Anfall > vorüber"}),
        ([(6, 10, "发作")], {}, {"seizure_labels": "发作"}),
        ([], {"a_events.tsv": HEADER + "0\t6\tbckg\n6\t10\tsz_foc_ia\n"}, {}),
        ([], {"EVENTS.TSV": "onset\tduration\ttrial_type\n6\tn/a\tsz on\n16\t0\tsz off"}, {}),
        ([], {"x-summary.txt": SUMMARY.format("A.edf")}, {}),
    ],
)
def test_every_source_gives_the_same_windows(tmp_path, notes, side, options):
    path = write(tmp_path / "a.edf", notes=notes)
    for name, text in side.items():
        (tmp_path / name).write_text(text)
    found = parsed(tmp_path, **options)
    assert found.names == ["a@0s", "a@8s", "a@12s", "a@16s"]
    assert found.labels == ["background", "seizure", "seizure", "background"]
    np.testing.assert_allclose(found.signals, samples(path).reshape(5, -1)[[0, 2, 3, 4]], 1e-6)
    assert "Windows dropped for straddling a seizure's edge: 1." in found.notes
    assert (found.sampling_rate, found.ignored) == (32, [])


@given(st.sets(st.integers(-20, 140), max_size=8), st.integers(2, 30), st.integers(0, 50))
def test_a_window_has_a_class_only_if_all_its_samples_do(edges, width, onset):
    edges, count = sorted(edges), 120 // width
    spans = list(zip(edges[::2], edges[1::2], strict=False))
    ictal = np.array([any(a <= i < b for a, b in spans) for i in range(count * width)])
    expected = [
        windows.SEIZURE if row.all() else windows.STRADDLING if row.any() else windows.BACKGROUND
        for row in ictal.reshape(count, width)
    ]
    seizures = [(onset + a / 173.61, onset + b / 173.61) for a, b in spans]
    assert windows.classify(count, width, 173.61, onset, seizures).tolist() == expected


def test_a_repeated_label_can_be_chosen():
    path = shared_path("data/edf/chb01_01_first_2s.edf")
    assert {"T8-P8", "T8-P8 #2"} <= set(question(path).settings["channel"].choices)
    found = parsed(path, channel="t8-p8 #2", window=1, unmarked="background")
    np.testing.assert_allclose(found.signals.ravel(), samples(path, 22), rtol=1e-6)
    assert set(found.subjects) == {"chb01"}


def test_channels_with_one_label_keep_their_own_samples_and_rate(tmp_path):
    path = write(tmp_path / "a.bdf", channels=[("Cz", 32), ("Cz", 16), ("CZ", 8)])
    found = parsed(path, channel="Cz #3", unmarked="background")
    np.testing.assert_allclose(found.signals.ravel(), samples(path, 2), rtol=1e-6)
    assert found.sampling_rate == 8


@pytest.mark.parametrize("notes", [[], [(1, -1, "eyes open")]])
def test_a_recording_without_seizure_times_is_asked_about(tmp_path, notes):
    write(tmp_path / "a.edf", notes=[(4, 4, "seizure")])
    write(tmp_path / "b.edf", notes=notes)
    (tmp_path / "c_events.tsv").write_text(HEADER)
    asked = question(tmp_path)
    assert asked.field == "unmarked"
    assert "“b.edf”" in str(asked)
    skipped = parsed(tmp_path, unmarked="skip")
    assert (set(skipped.recordings), skipped.ignored) == ({"a"}, ["b.edf", "c_events.tsv"])
    assert "No recording goes with “c_events.tsv”." in skipped.notes
    assert parsed(tmp_path, unmarked="background").recordings.count("b") == 5


@pytest.mark.parametrize(
    ("notes", "options", "message"),
    [
        ([(4, 4, "seizure"), (12, 4, "seizure?")], {}, "may or may not"),
        ([(4, 4, "crise")], {}, "plainly"),
        ([(4, 4, "crise")], {"seizure_labels": "cries"}, "No annotation reads “cries”"),
        ([(4, -1, "seizure")], {}, "no duration and no end"),
        ([(4, -1, "sz start"), (8, -1, "sz start"), (9, -1, "sz end")], {}, "at 4 s has no"),
        ([(4, -1, "seizure end")], {}, "no start"),
    ],
)
def test_unclear_annotations_are_asked_about(tmp_path, notes, options, message):
    asked = question(write(tmp_path / "a.edf", notes=notes), **options)
    assert message in str(asked)
    assert {text for *_, text in notes} <= set(asked.settings[asked.field].choices)


@pytest.mark.parametrize("label", ["interictal", "post-ictal", "no seizure", "non_seizure", "size"])
def test_labels_that_deny_a_seizure_are_neither_counted_nor_asked_about(label):
    assert not is_seizure(label)
    assert not is_doubtful(label)


def test_sources_that_disagree_are_asked_about(tmp_path):
    write(tmp_path / "a.edf", notes=[(4, 4, "seizure")])
    (tmp_path / "a_events.tsv").write_text(HEADER + "8\t4\tsz\n")
    assert question(tmp_path).field == "seizure_source"
    assert onsets(parsed(tmp_path, seizure_source="events")) == [8]
    assert onsets(parsed(tmp_path, seizure_source="annotations")) == [4]


def test_a_seizure_outside_its_recording_is_refused(tmp_path):
    write(tmp_path / "a.edf")
    (tmp_path / "a_events.tsv").write_text(HEADER + "8000\t4000\tsz\n")
    with pytest.raises(InputError, match="row 2: the seizure at 8000 s lies outside"):
        parsed(tmp_path)


@pytest.mark.parametrize("packing", ["zip", "gztar"])
def test_a_bids_tree_reads_alike_packed_and_unpacked(tmp_path, packing):
    root = tmp_path / "bids"
    for i, event in enumerate(["4\t8\tsz", "0\t20\tbckg"]):
        path = write(root / f"sub-0{i}/ses-1/eeg/sub-0{i}_run-1_eeg.edf", seed=i)
        path.with_name(f"sub-0{i}_run-1_events.tsv").write_text(HEADER + event)
    (root / "derivatives").mkdir()
    (root / "derivatives/sub-01_run-1_events.tsv").write_text(HEADER + "0\t20\tsz")
    found = parsed(root)
    assert (onsets(found), found.subjects) == ([4, 8], ["sub-00"] * 5 + ["sub-01"] * 5)
    assert found.ignored == ["derivatives/sub-01_run-1_events.tsv"]
    assert "No seizure is listed for “sub-01_run-1_eeg.edf”." in found.notes
    packed = parsed(shutil.make_archive(tmp_path / "packed", packing, root))
    assert packed.dataset().digest == found.dataset().digest


def test_folders_are_subjects_and_keep_their_own_events(tmp_path):
    for folder in ("ann", "bo"):
        write(tmp_path / "study" / folder / "night.edf")
    (tmp_path / "study/bo/night_events.tsv").write_text(HEADER + "0\t4\tsz")
    found = parsed(tmp_path, unmarked="background", max_background=100)
    assert set(found.subjects) == {"ann", "bo"}
    assert found.names[found.labels.index("seizure")] == "bo/night.edf@0s"
    assert set(parsed(tmp_path, unmarked="skip", subjects_from="nowhere").subjects) == {""}


def test_chb_mit_cases_of_one_patient_are_one_subject(tmp_path):
    for name in ("chb01_03", "chb17a_03", "chb17b_63", "chb21_19"):
        write(tmp_path / f"{name}.edf", 4)
    assert parsed(tmp_path, unmarked="background").subjects == ["chb01", "chb17", "chb17", "chb01"]


def test_files_that_differ_in_rate_or_channels_are_asked_about(tmp_path):
    for name, channel in {"a": ("Cz", 32), "b": ("Cz", 50), "c": ("Pz", 32)}.items():
        write(tmp_path / f"{name}.edf", channels=[channel], notes=[(4, 4, "sz")])
    assert question(tmp_path, channel="Cz").field == "skip_missing_channel"
    options = {"channel": "Cz", "skip_missing_channel": True}
    assert question(tmp_path, **options).field == "resample"
    found = parsed(tmp_path, **options, resample=25)
    assert (found.signals.shape, found.sampling_rate, onsets(found)) == ((10, 100), 25, [4, 4])


def test_the_cap_draws_background_by_seed_and_keeps_every_seizure(tmp_path):
    path = write(tmp_path / "a.edf", 100, notes=[(4, 8, "sz")])
    one, again, other = (parsed(path, max_background=5, background_seed=s) for s in (1, 1, 2))
    assert one.names == again.names != other.names
    assert (onsets(one), len(one.names)) == ([4, 8], 7)
    rows = [int(onset / 4) for onset in sorted(onsets(one) + onsets(one, "background"))]
    np.testing.assert_allclose(one.signals, samples(path).reshape(25, -1)[rows], rtol=1e-6)
    assert "Kept 5 of 23 background windows, drawn with seed 1." in one.notes


@pytest.mark.parametrize(
    "options",
    [
        {"window": 30},
        {"window": 0.01},
        {"notch": 50},
        {"highpass": 9, "lowpass": 3},
        {"highpass": 1e-9},
        {"resample": 1e6},
    ],
)
def test_an_impossible_option_is_named(tmp_path, options):
    asked = question(write(tmp_path / "a.edf"), unmarked="background", **options)
    assert asked.field == next(iter(options))


@given(
    st.lists(st.tuples(st.integers(0, 10**6), st.integers(1, 10**4)), max_size=5),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    st.sampled_from([("\t", "."), (";", ","), (",", "."), (" \t ", ",")]),
    st.sampled_from([[], ["Événements"]]),
)
def test_events_read_alike_however_they_are_saved(times, encoding, newline, marks, title):
    separator, decimal = marks
    rows = [["Onset", "duration", "eventType", ""]]
    rows += [[*(f"{t / 100:.2f}".replace(".", decimal) for t in pair), "sz", ""] for pair in times]
    data = newline.join(title + [separator.join(row) for row in rows]).encode(encoding)
    found = parse_events(decode(data), "events.tsv")
    assert [(a.onset, a.duration) for a in found] == [(a / 100, b / 100) for a, b in times]


@pytest.mark.parametrize(
    "row", ["n/a\t1\tsz", "nan\t1\tsz", "1\t-1\tsz", "1,234\t1\tsz", "1\tsz", '1\t1\t"sz\n2\t2\tsz']
)
def test_a_faulty_event_is_named_by_its_row(row):
    with pytest.raises(InputError, match="“e”, row 3: "):
        parse_events(f"{HEADER}\n{row}\n", "e")


@pytest.mark.parametrize(
    ("rows", "onsets"),
    [
        ("1.234\t40.000\tsz\n296.000\t9.000\tsz", [1.234, 296]),
        ("120\t40.5\tsz\n1.234\t9\tsz", [120, 1.234]),
        ("12,125\t40,5\tsz", [12.125]),
        ("120\t40\tsz\n1.234\t9\tsz", None),
        ("1.234\t40,5\tsz", None),
        ("1.234;40;sz", None),
    ],
)
def test_a_mark_before_three_digits_is_read_only_if_the_file_shows_it_is_decimal(rows, onsets):
    text = "Onset\tDuration\tEvent Type\n".replace("\t", ";" if ";" in rows else "\t") + rows
    if onsets:
        assert [each.onset for each in parse_events(text, "e")] == onsets
    else:
        with pytest.raises(InputError, match=r"“1\.234” could mark decimals or thousands"):
            parse_events(text, "e")


def test_the_real_summary_gives_its_five_seizures():
    found = parse_summary(decode(shared_path("data/edf/chb05-summary.txt").read_bytes()), "s")
    assert (len(found), sum(map(len, found.values()))) == (39, 5)
    assert [(a.onset, a.duration) for a in found["chb05_06.edf"]] == [(417, 532 - 417)]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("File: 1", "File: 2", "row 1: the entry counts 2"),
        ("16 seconds", "5 seconds", "row 4: the seizure does not end after"),
        ("16 seconds", "16 minutes", "row 4: .* is not a count or a time"),
        ("End", "Start", "row 4: .* do not alternate"),
    ],
)
def test_a_faulty_summary_is_named_by_its_row(old, new, message):
    with pytest.raises(InputError, match=message):
        parse_summary(SUMMARY.format("a.edf").replace(old, new), "s")
