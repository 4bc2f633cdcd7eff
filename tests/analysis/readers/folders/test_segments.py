import numpy as np
import pytest
from scipy.io import savemat

from analysis.errors import InputError
from analysis.readers import Options, read
from analysis.readers.files import limits
from tests.analysis.readers.packing import as_mat, as_npy, contents, write

SAMPLES = np.array([1.5, -2, 300])
V73 = b"MATLAB 7.3".ljust(124) + b"\x00\x02IM" + bytes(64)
FAULTS = [
    ("x.txt", b" \n", "is empty"),
    ("x.txt", b"7", "one number"),
    ("x.txt", b"1\nx\n3", "row 2"),
    ("x.npy", as_npy(np.array([1, np.nan])), "sample 2 is nan"),
    ("x.npy", as_npy(np.ones((2, 3))), "2 × 3 array"),
    ("x.npy", as_npy(SAMPLES * 1j), "not real numbers"),
    ("x.npy", as_npy(SAMPLES.astype(object)), "Python objects"),
    ("x.npy", as_npy(SAMPLES)[:-1], "damaged"),
    ("x.npy", as_npy(SAMPLES) * 2, "one array a file"),
    ("x.mat", as_mat(eeg=SAMPLES, time=SAMPLES), r"several arrays \(eeg, time\)"),
    ("x.mat", as_mat(eeg="words"), "no numeric array"),
    ("x.mat", as_mat(eeg=SAMPLES * 1j), "not real numbers"),
    ("x.mat", as_mat(eeg=SAMPLES)[:-1], "damaged"),
    ("x.mat", as_mat(eeg=SAMPLES).replace(b"eeg\0\x09", b"eeg\0\xee"), "is damaged"),
    ("x.mat", b"", "not a MAT file"),
    ("x.mat", V73, "damaged"),
]


def test_every_format_gives_the_same_samples(tmp_path):
    files = {
        "a/text.TXT": "1.5\n-2\n300\n",
        "a/flat.npy": as_npy(SAMPLES),
        "a/column.npy": as_npy(SAMPLES.astype(">f4")[:, None]),
        "a/matlab.mat": as_mat(eeg=SAMPLES, channel=3, unit="uV"),
    }
    assert read(write(tmp_path, files), 100).dataset.signals.tolist() == [[1.5, -2, 300]] * 4


@pytest.mark.parametrize(("name", "data", "cause"), FAULTS, ids=[fault[2] for fault in FAULTS])
def test_a_file_that_is_no_signal_is_refused_by_name(tmp_path, name, data, cause):
    with pytest.raises(InputError, match=f"“a/{name}”: .*{cause}"):
        read(
            write(tmp_path, {f"a/{name}": data, "a/good.txt": "1\n2\n3"}),
            100,
            options=Options(layout="folders"),
        )


@pytest.mark.parametrize(
    ("first", "second", "dtype"),
    [
        (-128, 127, "int8"),
        (-1, 128, "int16"),
        (1, 40_000, "uint16"),
        (-1, 40_000, "int32"),
        (0.5, 40_000, "float32"),
        (0.5, 2**24 + 1, "float64"),
        (0.1, 1e300, "float64"),
    ],
)
def test_signals_take_the_smallest_dtype_that_loses_nothing(tmp_path, first, second, dtype):
    files = {"a/x.txt": f"0\n{first}", "a/y.txt": f"0\n{second}"}
    dataset = read(write(tmp_path, files), 100).dataset
    assert dataset.signals.dtype == dtype
    assert contents(dataset) == {"x": ("a", [0, first]), "y": ("a", [0, second])}


def test_unequal_lengths_name_the_odd_file(tmp_path):
    files = {"a/odd.txt": "1\n2\n3", "a/x.txt": "1\n2", "b/y.txt": "3\n4"}
    with pytest.raises(InputError, match=r"2 of 3 have 2 samples, but “a/odd\.txt” has 3"):
        read(write(tmp_path, files), 100)


@pytest.mark.parametrize(
    ("limit", "cause"),
    [
        ("SEGMENT_BYTES", "too large for a segment"),
        ("SEGMENT_SAMPLES", "holds more than 2 samples"),
    ],
)
def test_data_past_a_limit_is_refused(tmp_path, monkeypatch, limit, cause):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match=cause):
        read(write(tmp_path, {"a/x.mat": as_mat(eeg=SAMPLES)}), 100)


def test_a_mat_file_is_not_expanded_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "SEGMENT_SAMPLES", 2)
    savemat(tmp_path / "x.mat", {"eeg": np.zeros(2**18)}, do_compression=True)
    with pytest.raises(InputError, match="too large"):
        read(tmp_path, 100)
