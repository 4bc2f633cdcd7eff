import re
import tracemalloc
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pyedflib
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from analysis.errors import InputError
from analysis.readers.files.containers import open_files
from analysis.readers.recordings import edf, filters
from analysis.readers.recordings.filters import Conditioner
from tests.analysis.readers.edf_files import (
    PATIENT,
    TECHNICIAN,
    onsets,
    parsed,
    patch,
    samples,
    write,
)
from tests.support import shared_path


def assert_reads_as_pyedflib(path):
    with open_files([path]) as [file], pyedflib.EdfReader(str(path)) as oracle:
        recording = edf.Recording(file)
        assert [c.rate for c in recording.channels] == list(oracle.getSampleFrequencies())
        for i, channel in enumerate(recording.channels):
            ours = np.concatenate([b for _, blocks in recording.read(channel) for b in blocks])
            np.testing.assert_allclose(ours, oracle.readSignal(i), atol=1e-8)
        times, _, texts = oracle.readAnnotations()
        assert [each.text for each in recording.annotations] == list(texts)
        np.testing.assert_allclose([a.onset for a in recording.annotations], times, atol=1e-6)


@pytest.mark.parametrize(
    "name", ["chb01_01_first_2s.edf", "utf8_annotations.edf", "mixed_rates.bdf"]
)
def test_real_files_read_as_in_pyedflib(name):
    assert_reads_as_pyedflib(shared_path(f"data/edf/{name}"))


@given(
    st.sampled_from(["a.edf", "a.BDF"]),
    st.booleans(),
    st.lists(st.integers(1, 70), min_size=1, max_size=4),
    st.integers(1, 9),
    st.integers(1, 3000),
)
def test_any_layout_reads_as_in_pyedflib(tmp_path_factory, name, plain, rates, seconds, block):
    channels = [(f"E{i}", rate) for i, rate in enumerate(rates)]
    path = write(tmp_path_factory.mktemp("edf") / name, seconds, channels, plain=plain)
    with pytest.MonkeyPatch.context() as patcher:
        patcher.setattr(edf, "BLOCK_BYTES", block)
        assert_reads_as_pyedflib(path)


@pytest.mark.parametrize(
    ("unit", "factor"), [(b"mV", 1e3), (b"V ", 1e6), (b"\xb5V", 1), (b"K ", 1)]
)
def test_voltages_become_microvolts(tmp_path, unit, factor):
    path = write(tmp_path / "a.edf", plain=True)
    expected = samples(path) * factor
    patch(path, 256 + 96, unit)
    found = parsed(path, unmarked="background")
    np.testing.assert_allclose(found.signals.ravel(), expected, rtol=1e-6)
    assert ("in µV" in found.notes[0]) == (unit != b"K ")


def with_gap(path, mark=b"EDF+D", shift=30):
    """Records 10 to 19 of 20 begin ``shift`` seconds later."""
    later = lambda match: b"+%d%s" % (int(match[1]) + shift, match[2])  # noqa: E731
    path.write_bytes(re.sub(rb"\+(1\d)((?:\.0+)?\x14\x14)", later, path.read_bytes()))
    patch(path, 192, mark)
    return path


def test_windows_keep_to_the_clock_across_a_gap(tmp_path):
    path = write(tmp_path / "a.edf", notes=[(44, 4, "seizure")])
    expected = samples(path)
    found = parsed(with_gap(path))
    assert (onsets(found, "background"), onsets(found)) == ([0, 4, 40], [44])
    np.testing.assert_allclose(found.signals[-1], expected[14 * 32 : 18 * 32], rtol=1e-6)


@pytest.mark.parametrize(
    ("mark", "shift", "message"),
    [(b"EDF+C", 30, "gap before record 11"), (b"EDF+D", 0, "record 12 overlaps")],
)
def test_impossible_record_times_are_refused(tmp_path, mark, shift, message):
    path = with_gap(write(tmp_path / "a.edf"), mark, shift)
    path.write_bytes(re.sub(rb"\+11((?:\.0+)?\x14\x14)", rb"+10\1", path.read_bytes()))
    with pytest.raises(InputError, match=message):
        parsed(path, unmarked="background")


def test_a_truncated_file_is_read_only_on_request(tmp_path):
    path = write(tmp_path / "a.edf", plain=True)
    expected = samples(path)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match="18 data records and 28 bytes, but its header gives 20"):
        parsed(path, unmarked="background")
    found = parsed(path, unmarked="background", trust_size=True, window=1)
    np.testing.assert_allclose(found.signals.ravel(), expected[: 18 * 32], rtol=1e-6)
    assert any("Read by size" in note for note in found.notes)


def test_an_unwritten_record_count_comes_from_the_size(tmp_path):
    path = write(tmp_path / "a.edf")
    patch(path, 236, b"-1      ")
    assert parsed(path, unmarked="background").signals.shape == (5, 128)


@pytest.mark.parametrize(
    ("offset", "data", "message"),
    [
        (0, b"PK", "does not begin as an EDF"),
        (184, b"999", "size does not fit"),
        (236, b"x", "number of data records"),
        (244, b"0       ", "no sampling rate"),
        (252, b"0   ", "number of signals"),
        (256 + 112, b"-300    ", "no valid physical and digital range"),
        (256 + 216, b"1.5", "length of signal 1"),
    ],
)
def test_a_damaged_header_names_the_field(tmp_path, offset, data, message):
    path = write(tmp_path / "a.edf", plain=True)
    patch(path, offset, data)
    with pytest.raises(InputError, match=f"“a.edf”: .*{message}"):
        parsed(path, unmarked="background")


def test_identification_shows_nowhere_however_the_file_is_damaged(tmp_path):
    path = write(tmp_path / "a.edf", notes=[(4, 4, "seizure")])
    whole = path.read_bytes()
    assert PATIENT.encode() in whole
    assert TECHNICIAN.encode() in whole
    forms = [whole]
    for at in range(0, 800, 7):
        forms += [whole[:at], whole[:at] + b"?" + whole[at + 1 :], whole[:8] + whole[8 + at :]]
        forms.append(whole[:8] + b" " * at + whole[8:])
    for form in forms:
        path.write_bytes(form)
        try:
            shown = repr(parsed(path, trust_size=True))
        except InputError as error:
            shown = repr((error, error.__cause__, vars(error)))
        assert PATIENT[:4] not in shown
        assert TECHNICIAN[:4] not in shown


def test_memory_does_not_hold_the_other_channels(tmp_path):
    path = write(tmp_path / "a.edf", 1, [(f"E{i}", 256) for i in range(23)], plain=True)
    patch(path, 236, b"7200    ")
    with path.open("r+b") as stream:
        stream.truncate(24 * 256 + 7200 * 23 * 512)
    tracemalloc.start()
    found = parsed(path, channel="E7", unmarked="background")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.signals.shape == (1800, 1024)
    assert peak < path.stat().st_size / 3


@given(
    st.sampled_from([None, 100, 173.61, 512]),
    st.integers(2000, 20_000),
    st.lists(st.floats(0, 1), max_size=5),
)
def test_filtering_in_blocks_equals_filtering_at_once(resample, length, cuts):
    noise = np.random.default_rng(0).normal(size=length)
    edges = [0, *sorted(int(cut * length) for cut in cuts), length]
    whole = Conditioner(Fraction(256), 3, 40, 50, resample)
    with pytest.MonkeyPatch.context() as patcher:
        patcher.setattr(filters, "CHUNK_SAMPLES", 1000)
        chunked = Conditioner(Fraction(256), 3, 40, 50, resample)
    ours = np.concatenate(list(chunked(noise[a:b] for a, b in pairwise(edges))))
    assert len(ours) == whole.length(length)
    np.testing.assert_allclose(ours, np.concatenate(list(whole([noise]))), atol=1e-7)


@pytest.mark.parametrize(
    ("options", "unwanted", "offset"),
    [
        ({"highpass": 1, "lowpass": 30}, 90, 0),
        ({"lowpass": 30}, 90, 5000),
        ({"highpass": 2}, 0.1, 0),
        ({"notch": 50}, 50, 5000),
        ({"resample": 100}, 90, 5000),
    ],
)
def test_a_ten_hertz_wave_comes_through_alone_and_undelayed(options, unwanted, offset):
    time = np.arange(256 * 60) / 256
    mixed = 5000 + np.sin(2 * np.pi * 10 * time) + np.sin(2 * np.pi * unwanted * time)
    ours = np.concatenate(list(Conditioner(Fraction(256), **options)([mixed])))
    time = np.arange(len(ours)) / options.get("resample", 256)
    expected = offset + np.sin(2 * np.pi * 10 * time)
    np.testing.assert_allclose(ours[1000:-1000], expected[1000:-1000], atol=0.005)


def test_an_import_filters_before_it_cuts(tmp_path):
    path = write(tmp_path / "a.edf", 120)
    sections = signal.butter(4, (1, 10), "band", fs=32, output="sos")
    expected = signal.sosfiltfilt(sections, samples(path)).reshape(-1, 128)
    found = parsed(path, unmarked="background", highpass=1, lowpass=10)
    np.testing.assert_allclose(found.signals[5:-5], expected[5:-5], atol=1e-3)
