import hashlib

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.readers import read
from analysis.readers.folders.bonn import CITATION, DESCRIPTION
from tests.analysis.readers.packing import write, write_zip, zipped

SETS = dict(zip("ZONFS", "ABCDE", strict=True))


def column(value, samples=4097):
    return f"{value}\r\n" * samples


def official_archives():
    return {
        f"{p.lower()}.zip": zipped({f"{p}/{p}001.txt": column(i), f"__MACOSX/{p}/._{p}001.txt": ""})
        for i, p in enumerate(SETS)
    }


def assert_is_bonn(reading):
    dataset = reading.dataset
    assert dataset.names.tolist() == ["Z001", "O001", "N001", "F001", "S001"]
    assert dataset.labels.tolist() == list("ABCDE")
    assert dataset.signals[:, 0].tolist() == [0, 1, 2, 3, 4]
    assert dataset.sampling_rate == 173.61
    assert (reading.description, reading.citation) == (DESCRIPTION, CITATION)


def test_the_real_samples_match_their_known_checksum(bonn):
    assert bonn.classes == dict.fromkeys("ABCDE", 100)
    assert (bonn.signals.dtype, bonn.sampling_rate) == (np.int16, 173.61)
    samples = bonn.signals[bonn.reading_order].astype("<i2").tobytes()
    assert hashlib.sha256(samples).hexdigest() == (
        "efe5209941d98d5807941a0bb8ab94d8bc4a8f7705882e602d1779bd9dc13cc8"
    )


@pytest.mark.parametrize("folder", ["{p}/", "{s}/", "{s}_{p}/", "bonn/Set {s}/", "all/", ""])
def test_common_folder_names_are_recognised(tmp_path, folder):
    files = {
        f"{folder.format(p=p, s=s)}{p}001.TXT": column(i) for i, (p, s) in enumerate(SETS.items())
    }
    assert_is_bonn(read(write(tmp_path, files)))


def test_the_official_archives_are_recognised_together_or_nested(tmp_path):
    folder = write(tmp_path / "five", official_archives())
    assert_is_bonn(read(sorted(folder.iterdir())))
    assert_is_bonn(read(folder))
    assert_is_bonn(read(write_zip(tmp_path, official_archives())))


@pytest.mark.parametrize(
    "files",
    [
        {"A/001.txt": column(1), "B/002.txt": column(2)},
        {"A/Z001.txt": column(1, 4096), "B/O001.txt": column(2, 4096)},
        {"A/Z001.txt": column(0.5), "B/O001.txt": column(2)},
        {"A/Z001.txt": column(1), "B/S001.txt": column(2)},
    ],
)
def test_someones_own_folders_a_and_b_are_not_bonn(tmp_path, files):
    with pytest.raises(InputError, match="do not give their sampling rate"):
        read(write(tmp_path, files))
    reading = read(tmp_path, 256)
    assert (reading.dataset.classes, reading.citation) == ({"A": 1, "B": 1}, "")


def test_a_rounded_rate_is_corrected_and_a_wrong_one_refused(tmp_path):
    folder = write(tmp_path, official_archives())
    assert_is_bonn(read(folder, 174))
    with pytest.raises(InputError, match=r"173\.61 Hz, not 256 Hz"):
        read(folder, 256)
