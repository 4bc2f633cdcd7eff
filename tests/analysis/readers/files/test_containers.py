import gzip
import stat
import tarfile
from zipfile import ZIP_BZIP2, ZIP_STORED, ZipInfo

import pytest

from analysis.errors import InputError
from analysis.readers import read
from tests.analysis.readers.packing import contents, tarred, write, write_zip, zipped

GOOD = {"a/x.txt": "11\n22\n"}


def with_directory_byte(offset, value):
    data = bytearray(zipped(GOOD))
    data[data.index(b"PK\x01\x02") + offset] = value
    return bytes(data)


def link():
    info = ZipInfo("a/x.txt")
    info.external_attr = stat.S_IFLNK << 16
    return info


FAULTS = {
    "is not a zip": b"",
    "cut short": zipped(GOOD)[:-30],
    "is empty": zipped({}),
    "no segments.*paper.pdf": zipped({"a/": "", "paper.pdf": "x"}),
    "x.txt” is damaged": zipped(GOOD, ZIP_STORED).replace(b"11\n22", b"11\n23"),
    "x.txt” is encrypted": with_directory_byte(8, 1),
    "damaged in the archive": with_directory_byte(24, 4),  # Understates the size.
    "expands to over": with_directory_byte(27, 0x7F),  # States a size of 2 GB.
    "with Deflate": zipped(GOOD, ZIP_BZIP2),
    "is a link": zipped({link(): "../y.txt"}),
    "nested over 3": zipped({"b.zip": zipped({"c.zip": zipped({"d.zip": zipped(GOOD)})})}),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_faulty_archive_is_refused_with_the_cause(tmp_path, cause):
    with pytest.raises(InputError, match=cause):
        read(write(tmp_path, {"data.zip": FAULTS[cause]}) / "data.zip", 100)


@pytest.mark.parametrize("name", ["../x.txt", "a/../../x.txt", "/a/x.txt", "C:/x.txt", r"..\x.txt"])
def test_a_member_may_not_point_outside_its_archive(tmp_path, name):
    with pytest.raises(InputError, match="points outside"):
        read(write_zip(tmp_path, {name: "1\n2", **GOOD}), 100)


@pytest.mark.parametrize(
    ("limit", "cause"),
    [("FILES", "more than 1 files"), ("UNPACKED_BYTES", "larger than"), ("SAMPLES", "1 samples")],
)
def test_an_archive_past_a_limit_is_refused(tmp_path, monkeypatch, limit, cause):
    monkeypatch.setenv(f"EEGPORTAL_MAX_{limit}", "1")
    with pytest.raises(InputError, match=f"{cause}.*EEGPORTAL_MAX_{limit}"):
        read(write_zip(tmp_path, {"inner.zip": zipped(GOOD)}), 100)


def test_a_folder_that_contains_itself_is_refused(tmp_path):
    (tmp_path / "loop").symlink_to(tmp_path)
    with pytest.raises(InputError, match=r"nested over|cannot be read"):
        read(tmp_path, 100)


def test_a_missing_path_is_named(tmp_path):
    with pytest.raises(InputError, match="absent” cannot be read: No such file"):
        read(tmp_path / "absent", 100)


def test_a_zip_is_known_without_its_extension(tmp_path):
    path = write(tmp_path, {"upload": zipped(GOOD)}) / "upload"
    assert read(path, 100).dataset.signals.tolist() == [[11, 22]]


def test_names_from_windows_and_macos_give_the_same_class(tmp_path):
    data = zipped({"é\\x.txt": "1\n2", "e\u0301/y.txt": "1\n2", "@@/z.txt": "1\n2"}, ZIP_STORED)
    unflagged = data.replace(b"@@/z", "é/z".encode())
    assert read(write(tmp_path, {"d.zip": unflagged}) / "d.zip", 100).dataset.classes == {"é": 3}


@pytest.mark.parametrize("suffix", ["tar", "tar.gz", "TGZ", "tar.bz2", "tar.xz"])
@pytest.mark.parametrize("format", [tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
def test_a_tar_holds_what_a_zip_does(tmp_path, suffix, format):
    files = {"./set/发作/x.txt": b"1\n2", "./set/é/y.txt": b"3\n4", "./set/.DS_Store": b"\0"}
    packing = suffix.lower().replace("tgz", "gz").removeprefix("tar").lstrip(".")
    folder = write(tmp_path, {f"d.{suffix}": tarred(files, packing, format)})
    reading = read(folder / f"d.{suffix}", 100)
    assert contents(reading.dataset) == {"x": ("发作", [1, 2]), "y": ("é", [3, 4])}
    assert reading.ignored == ["set/.DS_Store"]


TWO = tarred({"a/x.txt": b"1\n2", "b/y.txt": b"3\n4"})
TAR_FAULTS = [
    ("points outside", tarred({"../x.txt": b"1\n2"})),
    ("is a link", tarred({"a/x.txt": None})),
    ("cut short", TWO[:1024]),  # Exactly after its first file.
    ("damaged", TWO[:1030] + b"!" + TWO[1031:]),
    ("cut short", gzip.compress(TWO)[:-20]),
    ("expands to over", gzip.compress(bytes(2**24)) * 5),
]


@pytest.mark.parametrize(("cause", "data"), TAR_FAULTS, ids=[cause for cause, _ in TAR_FAULTS])
def test_a_faulty_tar_is_refused_with_the_cause(tmp_path, cause, data):
    with pytest.raises(InputError, match=cause):
        read(write(tmp_path, {"data.tar.gz": data}) / "data.tar.gz", 100)


def test_too_many_segments_are_refused_before_any_is_read(tmp_path, monkeypatch):
    monkeypatch.setenv("EEGPORTAL_MAX_SEGMENTS", "1")
    with pytest.raises(InputError, match="more than 1 segments"):
        read(write_zip(tmp_path, {"a/x.txt": "broken", "b/y.txt": "broken"}), 100)
