import io
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import PurePosixPath

import pytest

from analysis.components import scratch
from analysis.readers.files.file import File

KILLED_WHILE_READING = """
import io, os, pathlib, signal
from analysis.readers.files.file import File
with File(pathlib.PurePosixPath("a.mat"), (), 3, lambda: io.BytesIO(b"EEG")).local():
    os.kill(os.getpid(), signal.SIGKILL)
"""


@pytest.fixture(autouse=True)
def temporary(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


def age(path):
    os.utime(path, (0, 0), follow_symlinks=False)


def test_a_copy_is_private_and_gone_after_its_block(tmp_path):
    with File(PurePosixPath("a.mat"), (), 3, lambda: io.BytesIO(b"EEG")).local() as copy:
        assert (copy.suffix, copy.read_bytes()) == (".mat", b"EEG")
        assert copy.parent.stat().st_mode & 0o777 == 0o700
    assert not list(tmp_path.iterdir())


def test_a_killed_readers_copy_is_removed_once_old_and_by_its_user_only(tmp_path, monkeypatch):
    ended = subprocess.run([sys.executable, "-c", KILLED_WHILE_READING], check=False)
    assert ended.returncode == -signal.SIGKILL
    [copy] = tmp_path.rglob("*.mat")
    scratch.remove_abandoned()
    assert copy.read_bytes() == b"EEG"
    age(copy.parent)
    with monkeypatch.context() as patcher:
        patcher.setattr(os, "getuid", lambda: copy.stat().st_uid + 1)
        scratch.remove_abandoned()
    assert copy.exists()
    scratch.remove_abandoned()
    assert not list(tmp_path.iterdir())


def test_a_living_process_keeps_its_folder_however_old():
    with scratch.folder() as folder:
        age(folder)
        scratch.remove_abandoned()
        assert folder.is_dir()


def test_other_folders_and_what_a_link_points_to_are_left_alone(tmp_path):
    notes = tmp_path / "eegportal-scratch-notes"
    notes.mkdir()
    (notes / "mine.txt").touch()
    link = tmp_path / "eegportal-scratch-999999999-link"
    link.symlink_to(notes)
    age(notes)
    age(link)
    scratch.remove_abandoned()
    assert (notes / "mine.txt").exists()
