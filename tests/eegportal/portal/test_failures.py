"""Commands make no portal by accident, destroy no file, and fail in one line."""

import errno
import os
import sys

import pytest
from botocore.exceptions import ClientError, NoCredentialsError
from django.core.management import CommandError, call_command
from django.db import OperationalError

from analysis.errors import InputError
from eegportal import cli
from eegportal.portal import django_commands, output
from eegportal.portal.management.commands import inspect
from tests.live import Portal

EACH_COMMAND = """
import sys
from eegportal.cli import main

for line in sys.argv[1:]:
    sys.argv = ["eegportal", *line.split()]
    try:
        main()
    except SystemExit as end:
        if isinstance(end.code, str):
            print(end.code, file=sys.stderr)
"""
NEED_A_PORTAL = ["backup nightly.zip", "link", "health", "dumpdata", "showmigrations"]
NEED_NONE = [
    *("evaluate none.zip --method mine", "repeat none.zip", "restore none.zip"),
    *("check", "check --deploy", "diffsettings", "help", "backup --help"),
]


@pytest.mark.parametrize("home_exists", [False, True])
def test_commands_that_only_read_make_no_portal(tmp_path, home_exists):
    portal = Portal(tmp_path, program=sys.executable)
    if home_exists:
        portal.home.mkdir()
    ended = portal.command("-c", EACH_COMMAND, *NEED_A_PORTAL, *NEED_NONE)
    assert ended.returncode == 0, ended.stderr
    assert ended.stderr.count(f"There is no portal at {portal.home}.") == len(NEED_A_PORTAL)
    assert list(tmp_path.rglob("*")) == ([portal.home] if home_exists else [])


def test_an_empty_postgresql_database_is_no_portal(tmp_path, postgres):
    portal = Portal(tmp_path, DATABASE_URL=postgres.new_database())
    ended = portal.command("backup", "nightly.zip")
    assert (ended.returncode, list(tmp_path.iterdir())) == (1, [])
    assert "There is no portal in the database" in ended.stderr


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "postgres://me:hunter2@127.0.0.1:port/eeg"),
        ("REDIS_URL", "127.0.0.1:6379"),
        ("EEGPORTAL_JOB_SECONDS", "soon"),
        ("EEGPORTAL_HOME", "~no-such-account/portal"),
    ],
)
def test_a_wrong_setting_ends_in_one_line_that_names_it(tmp_path, name, value):
    ended = Portal(tmp_path, **{name: value}).command("token", "analyst")
    assert (ended.returncode, ended.stdout, ended.stderr.count("\n")) == (1, "", 1), ended.stderr
    assert name in ended.stderr
    assert "hunter2" not in ended.stderr


def test_a_wrong_limit_stops_a_command_before_it_starts(monkeypatch):
    monkeypatch.setenv("EEGPORTAL_MAX_UPLOAD_BYTES", "2GB")
    with pytest.raises(CommandError, match="EEGPORTAL_MAX_UPLOAD_BYTES must be a whole number"):
        call_command("token", "analyst")


def test_a_home_that_cannot_be_made_is_named(settings, tmp_path):
    (tmp_path / "file").touch()
    settings.HOME = tmp_path / "file" / "home"
    with pytest.raises(CommandError, match=r"Not a directory\. Set EEGPORTAL_HOME"):
        call_command("token", "analyst")


@pytest.fixture
def failing(monkeypatch):
    def run(error):
        def fail(*arguments):
            raise error

        monkeypatch.setattr(inspect, "read_files", fail)
        monkeypatch.setattr(
            cli, "execute_from_command_line", lambda words: call_command(*words[1:])
        )
        monkeypatch.setattr(cli.django, "setup", lambda: None)
        cli._run(["inspect", "signals.zip"])

    return run


@pytest.mark.parametrize(
    ("error", "said"),
    [
        (MemoryError(), "not enough memory"),
        (OSError(errno.ENOSPC, "No space left on device", "/data/a"), "/data/a: No space left"),
        (OperationalError("refused\n\tIs it running?"), "database cannot be used: refused Is it"),
        (ClientError({"Error": {"Code": "NoSuchBucket"}}, "PutObject"), "storage .*NoSuchBucket"),
        (NoCredentialsError(), "storage cannot be used: Unable to locate credentials"),
    ],
)
def test_a_failure_of_the_machine_ends_in_one_line(failing, error, said):
    with pytest.raises(SystemExit, match=said) as caught:
        failing(error)
    assert "\n" not in caught.value.code


def test_ctrl_c_ends_in_one_line_and_a_bug_keeps_its_traceback(failing, capsys):
    with pytest.raises(SystemExit) as caught:
        failing(KeyboardInterrupt())
    assert (caught.value.code, capsys.readouterr().err) == (130, "Stopped.\n")
    with pytest.raises(ZeroDivisionError):
        failing(ZeroDivisionError())


def test_dumpdata_replaces_only_an_earlier_dump(user, tmp_path):
    (notes := tmp_path / "notes.json").write_text('{"mine": true}')
    with pytest.raises(CommandError, match="is not replaced"):
        django_commands.guard(["dumpdata", "-o", str(notes)])
    call_command("dumpdata", "accounts", output=str(dump := tmp_path / "dump.json"))
    django_commands.guard(["dumpdata", f"--output={dump}"])


def test_a_file_that_appears_during_the_work_is_kept(tmp_path):
    output.check_target(target := tmp_path / "events.tsv")
    target.write_text("Someone else's")
    with pytest.raises(InputError, match="is not replaced"):
        output.write_new(target, b"Ours")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["Someone else's"]


def test_a_killed_writers_draft_goes_after_a_day_and_a_live_ones_stays(tmp_path):
    with output.Draft(tmp_path / "a") as killed, output.Draft(tmp_path / "b") as live:
        os.utime(killed.path, (0, 0))
        output.write_new(tmp_path / "c", b"")
        assert set(tmp_path.iterdir()) == {live.path, tmp_path / "c"}
