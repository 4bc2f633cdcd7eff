import h5py
import numpy as np
import pytest

from analysis.errors import InputError
from analysis.readers import Options, parse
from analysis.readers.parsed import Question
from tests.analysis.readers.packing import as_mat, as_npz, write

ROWS = np.array([[1.0, 2, 3, 4], [5, 6, 7, 9]])


def save_v73(path, fill):
    with h5py.File(path, "w", userblock_size=512) as file:
        fill(file)
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path


def put(group, name, value, kind="double"):
    group[name] = np.atleast_2d(value).T
    group[name].attrs["MATLAB_class"] = np.bytes_(kind)
    return group[name].ref


@pytest.mark.parametrize("name", ["fs", "Fs", "srate", "SamplingRate", "sampling_frequency"])
def test_a_segments_rate_is_read_beside_it_or_in_its_struct(tmp_path, name):
    variables = {"eeg": ROWS[0], name: 173.61}
    write(tmp_path, {"a/x.mat": as_mat(**variables), "b/y.mat": as_mat(clip=variables)})
    found = parse(tmp_path)
    assert (found.sampling_rate, found.signals.tolist()) == (173.61, [[1, 2, 3, 4]] * 2)


def test_segments_at_different_rates_are_refused(tmp_path):
    write(tmp_path, {f"{fs}/x.mat": as_mat(eeg=ROWS[0], fs=fs) for fs in (200, 256)})
    with pytest.raises(InputError, match=r"200 Hz in “200/x\.mat”, 256 Hz in"):
        parse(tmp_path)


def test_the_prediction_contests_clips_are_read_by_channel(tmp_path):
    clip = {"data": ROWS, "sampling_frequency": 400, "channels": np.array(["c1", "c2"], object)}
    kinds = ("interictal", "preictal", "test")
    write(
        tmp_path, {f"Dog_1_{x}_segment_0001.mat": as_mat(**{f"{x}_segment_1": clip}) for x in kinds}
    )
    with pytest.raises(Question, match="choose one: c1, c2"):
        parse(tmp_path)
    found = parse(tmp_path, Options(channel="C2"))
    assert (found.labels, found.subjects) == (["interictal", "preictal"], ["Dog_1"] * 2)
    assert (found.sampling_rate, found.signals[0].tolist()) == (400, [5, 6, 7, 9])
    assert found.ignored == ["Dog_1_test_segment_0001.mat"]


def test_a_damaged_array_in_a_struct_is_not_loaded(tmp_path):
    data = as_mat(clip={"eeg": ROWS[0]}).replace(b"\x09\0\0\0\x20", b"\xee\0\0\0\x20")
    with pytest.raises(InputError, match="no numeric array"):
        parse(write(tmp_path, {"a/x.mat": data}))


def test_version_7_3_gives_matrices_and_cells_of_text(tmp_path):
    def fill(file):
        put(file, "X", ROWS)
        texts = file.create_group("#refs#")
        cells = [put(texts, x, np.array(list(map(ord, x)), "u2"), "char") for x in ("ictal", "é")]
        put(file, "y", np.array(cells, h5py.ref_dtype), "cell")

    found = parse(save_v73(tmp_path / "x.mat", fill))
    assert (found.signals.tolist(), found.labels) == (ROWS.tolist(), ["ictal", "é"])


def test_version_7_3_gives_a_segment_in_a_struct(tmp_path):
    def fill(file):
        (clip := file.create_group("clip")).attrs["MATLAB_class"] = np.bytes_("struct")
        put(clip, "eeg", ROWS[0])
        put(clip, "fs", 200.0)

    (tmp_path / "a").mkdir()
    save_v73(tmp_path / "a/x.mat", fill)
    found = parse(tmp_path)
    assert (found.signals.tolist(), found.sampling_rate) == ([[1, 2, 3, 4]], 200)


@pytest.mark.parametrize("kind", ["huge", "external"])
def test_version_7_3_neither_expands_without_bound_nor_reads_other_files(tmp_path, kind):
    other = write(tmp_path, {"other.bin": bytes(64)}) / "other.bin"
    form = {"shape": (10**6, 10**6)} if kind == "huge" else {"shape": (8,), "external": str(other)}
    path = save_v73(tmp_path / "x.mat", lambda file: file.create_dataset("X", dtype="f8", **form))
    with pytest.raises(InputError, match="is damaged, or is too large"):
        parse(path)


def test_one_hot_labels_beside_a_matrix_give_the_place_of_the_one(tmp_path):
    data = as_npz(X=np.arange(15).reshape(3, 5), y=[[0, 1], [1, 0], [0, 1]])
    assert parse(write(tmp_path, {"x.npz": data})).labels == ["1", "0", "1"]


def test_version_7_3_is_refused_with_the_cause_where_h5py_is_missing(tmp_path, monkeypatch):
    path = save_v73(tmp_path / "x.mat", lambda file: None)
    monkeypatch.setattr("analysis.readers.matrices.mat.find_spec", lambda name: None)
    with pytest.raises(InputError, match="needs h5py"):
        parse(path)
