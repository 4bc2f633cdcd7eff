import io
from zipfile import ZipFile

import pytest
from scipy.io import loadmat

from analysis.errors import InputError
from analysis.readers import Options, read
from tests.analysis.readers.packing import contents, write, write_zip, zipped
from tests.support import shared_path

X, Y = "1\n2\n", "3\n4\n"
FILES = {"calm/x.txt": X, "发作/y.txt": Y}
EXPECTED = {"x": ("calm", [1, 2]), "y": ("发作", [3, 4])}


@pytest.mark.parametrize("pack", [write, write_zip])
@pytest.mark.parametrize(
    "files",
    [
        FILES,
        {f"study/2024/{name}": data for name, data in FILES.items()},
        {"calm/calm/x.txt": X, "发作/y.txt": Y},
        {"calm.zip": zipped({"x.txt": X}), "part2.zip": zipped({"发作/y.txt": Y})},
    ],
)
def test_a_folder_is_a_class_and_a_stem_is_a_name(tmp_path, pack, files):
    reading = read(pack(tmp_path, files), 100)
    assert contents(reading.dataset) == EXPECTED
    assert (reading.ignored, reading.description, reading.citation) == ([], "", "")


def test_class_folders_can_be_given_one_by_one(tmp_path):
    write(tmp_path, FILES)
    assert contents(read([tmp_path / "calm", tmp_path / "发作"], 100).dataset) == EXPECTED


def test_only_stems_that_collide_are_qualified(tmp_path):
    dataset = read(write(tmp_path, {"a/1.txt": X, "a/2.txt": X, "b/1.txt": Y}), 100).dataset
    assert sorted(dataset.names) == ["2", "a/1", "b/1"]


def test_other_files_are_ignored_and_listed(tmp_path):
    others = [".DS_Store", "__MACOSX/calm/._x.txt", "about.txt", "calm/README.txt", "calm/x.png"]
    reading = read(write_zip(tmp_path, FILES | dict.fromkeys(others, "Some words")), 100)
    assert reading.ignored == others
    assert contents(reading.dataset) == EXPECTED


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        ({"z.txt": X}, "z.txt” is in no class folder"),
        ({"calm/old/z.txt": X}, "could be “calm” or “old”"),
        ({"calm/x.csv": X}, "would both be segment “calm/x”"),
        ({"calm/notes_3.txt": "10\n?\n"}, "notes_3.txt”: row 2"),
        ({"calm/z.txt": "1\n?\n", "calm/docs/readme.txt": "Words"}, "z.txt”: row 2"),
    ],
)
def test_a_signal_is_never_dropped_or_given_a_doubtful_class(tmp_path, extra, cause):
    with pytest.raises(InputError, match=cause):
        read(write(tmp_path, FILES | extra), 100)


def test_files_with_no_folder_have_no_class(tmp_path):
    with pytest.raises(InputError, match="in no class folder"):
        read(write_zip(tmp_path, {"x.txt": X, "y.txt": Y}), 100)


@pytest.mark.parametrize("rate", [None, 0, float("nan")])
def test_a_missing_or_impossible_rate_is_asked_for(tmp_path, rate):
    with pytest.raises(InputError, match="sampling rate") as refusal:
        read(write(tmp_path, FILES), rate)
    assert refusal.value.field == "sampling_rate"


def test_progress_rises_to_one(tmp_path):
    fractions = []
    read(write(tmp_path, FILES), 100, fractions.append)
    assert fractions == [0, 0.5, 1]


def test_delhi_is_read_as_published():
    path = shared_path("data/delhi.zip")
    reading = read(path, 200)
    with ZipFile(path) as archive:
        first = loadmat(io.BytesIO(archive.read("EEG Epilepsy Datasets/ictal/ictal1.mat")))
    assert reading.dataset.classes == {"ictal": 50, "interictal": 50, "preictal": 50}
    assert contents(reading.dataset)["ictal1"] == ("ictal", first["ictal"].ravel().tolist())
    assert reading.ignored == ["EEG Epilepsy Datasets/Datasets Information.txt"]


def test_unequal_lengths_are_reported_and_trimmed_on_request(tmp_path):
    write(tmp_path, {"a/x.txt": "1\n2\n3", "a/y.txt": "4\n5\n6", "b/z.txt": "7\n8"})
    with pytest.raises(InputError, match=r"“b/z\.txt” has 2\. Trim them all to 2") as asked:
        read(tmp_path, 100)
    reading = read(tmp_path, 100, options=Options(**{asked.value.field: True}))
    assert sorted(reading.dataset.signals.tolist()) == [[1, 2], [4, 5], [7, 8]]
    assert reading.notes == ["2 of the segments were trimmed to 2 samples."]
