import errno
import os
import re
import shutil
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from django.core import checks
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

import analysis
from analysis.components import registry
from eegportal.accounts.models import Role
from eegportal.jobs.models import Worker
from eegportal.portal.checks import database, findings, variables
from eegportal.settings.storage import _database_in
from tests.live import Portal
from tests.services import free_port

ROOT = Path(analysis.__file__).parents[1]
MB, GB = 2**20, 2**30


@pytest.fixture(autouse=True)
def sound(db, monkeypatch):
    """A portal with a worker and, whatever this machine has, room on its disk."""
    Worker.objects.create(name="1@lab", host="lab", processes=1, seen_at=timezone.now())
    monkeypatch.setattr(shutil, "disk_usage", lambda _: (500 * GB, 100 * GB, 400 * GB))


def only(name):
    (found,) = findings()
    assert found.id == name
    assert found.hint
    return found


def test_a_sound_portal_has_no_findings(api, browser_client, dataset, capsys):
    call_command("check")
    assert capsys.readouterr().out == "System check identified no issues (0 silenced).\n"
    assert api.get("/status").json()["problems"] == []
    assert "found nothing wrong" in browser_client.get("/status").text


def test_checking_makes_no_portal(tmp_path):
    done = Portal(tmp_path).command("check", "--deploy")
    assert f"There is no portal here yet. {tmp_path / 'home'}" in done.stderr
    assert list(tmp_path.iterdir()) == []


def test_services_that_are_down_are_named_without_their_passwords(tmp_path):
    done = Portal(
        tmp_path,
        DATABASE_URL=f"postgres://portal:hunter2@127.0.0.1:{free_port()}/portal",
        REDIS_URL=f"redis://:hunter2@127.0.0.1:{free_port()}/0",
    ).command("check")
    assert done.returncode == 1
    assert re.findall(r"\((\w+\.\w+)\) ", done.stderr) == [
        "broker.unreachable",
        "database.unusable",
    ]
    assert "Connection refused" in done.stderr
    assert "hunter2" not in done.stderr


def test_other_commands_do_not_wait_for_these_checks():
    Worker.objects.all().delete()
    only("workers.none")
    assert checks.run_checks(databases=["default"]) == []


def test_a_database_of_another_version_is_noticed():
    recorder = MigrationRecorder(connection)
    recorder.record_applied("runs", "0999_later")
    assert "runs.0999_later" in only("database.ahead").detail
    recorder.record_unapplied("sessions", "0001_initial")
    assert "sessions.0001_initial" in only("database.behind").detail


def test_the_wrong_folder_of_files_is_noticed(dataset, use_storage, tmp_path):
    use_storage(tmp_path / "mistyped")
    with pytest.raises(CommandError, match=f"mistyped lacks 1 of the 1 .* {dataset.folder}"):
        call_command("check")
    assert list(tmp_path.iterdir()) == []


def test_a_lost_file_of_predictions_is_noticed(api, dataset, work):
    api.post("/runs", dataset=dataset.pk, method="liang-lda")
    work()
    assert findings() == []
    default_storage.delete(name := dataset.runs.get().predictions_file)
    assert name in only("storage.incomplete").detail


def test_a_storage_that_cannot_be_written_is_noticed(use_storage, tmp_path):
    (tmp_path / "file").touch()
    use_storage(tmp_path / "file" / "files")
    assert "The storage" in only("disk.unusable").detail


def test_a_used_up_quota_is_noticed_though_the_disk_has_room(monkeypatch):
    def refuse(descriptor):
        raise OSError(errno.EDQUOT, os.strerror(errno.EDQUOT))

    monkeypatch.setattr(os, "fsync", refuse)
    assert [(each.id, each.detail.split(",")[0]) for each in findings()] == [
        ("disk.full", f"The {folder}") for folder in ("home", "storage", "temporary folder")
    ]


@pytest.mark.parametrize(
    ("total", "free", "expected", "health"),
    [
        (500 * GB, MB, ["disk.full"], 503),
        (500 * GB, GB, ["disk.low"], 200),
        (500 * GB, 20 * GB, [], 200),
        (512 * MB, 500 * MB, [], 200),
    ],
)
def test_room_is_judged_once_a_disk(client, monkeypatch, total, free, expected, health):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: (total, total - free, free))
    assert [each.id for each in findings()] == expected
    assert client.get("/healthz").status_code == health


def test_trying_a_bucket_leaves_nothing_in_it(s3, use_storage):
    environment, keys = s3
    use_storage(environment["EEGPORTAL_STORAGE"], environment["EEGPORTAL_S3_ENDPOINT"])
    with default_storage.open("kept", "wb") as file:
        file.write(b"kept")
    assert findings() == []
    assert keys() == ["portal/kept"]


@pytest.mark.parametrize(
    ("kind", "journal"),
    [("ext4", "WAL"), ("nfs4", "DELETE"), ("lustre", "DELETE"), ("fuse.sshfs", "DELETE")],
)
def test_a_home_on_a_network_drive_has_no_wal(monkeypatch, tmp_path, kind, journal):
    (drive := tmp_path / "drive").mkdir()
    (link := tmp_path / "link").symlink_to(drive)
    mounts = [("/", "xfs"), (drive, "autofs"), (drive, kind), (tmp_path / "dri", "cifs")]
    table = [SimpleNamespace(mountpoint=str(point), fstype=name) for point, name in mounts]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: table)
    chosen = _database_in(link / "home")
    assert chosen["OPTIONS"]["init_command"] == f"PRAGMA journal_mode = {journal}"
    monkeypatch.setitem(connection.settings_dict, "NAME", chosen["NAME"])
    assert len(list(database.placement())) == (journal != "WAL")


def test_a_broken_plug_in_is_reported(monkeypatch):
    registry.plugins()
    broken = registry.Plugin("lab-features", "1.0", error="ImportError: no torch")
    monkeypatch.setattr(registry, "_plugins", [broken])
    assert re.search("lab-features .* no torch", only("plugins.broken").msg)


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("EEGPORTAL_MAX_UPLOAD_BYTE", "Did you mean EEGPORTAL_MAX_UPLOAD_BYTES?"),
        ("EEG_PORTAL_HOME", "Did you mean EEGPORTAL_HOME?"),
        ("EEGPORTAL_PORT", "Unset it, or correct its name."),
    ],
)
def test_a_mistyped_variable_is_pointed_out(monkeypatch, name, hint):
    monkeypatch.delenv("KUBERNETES_SERVICE_HOST", raising=False)
    monkeypatch.setenv(name, "1")
    assert only("settings.unknown").hint == hint


def test_variables_that_kubernetes_adds_are_no_typos(monkeypatch):
    for name in ("KUBERNETES_SERVICE_HOST", "EEGPORTAL_WEB_SERVICE_HOST", "EEGPORTAL_PORT_80_TCP"):
        monkeypatch.setenv(name, "127.0.0.1")
    assert findings() == []


def test_the_known_variables_are_those_that_the_source_names():
    files = [ROOT / "docker" / "compose.yaml"]
    for package in ("analysis", "eegportal", "eegportal_client"):
        files += (ROOT / package).rglob("*.py")
    files.remove(Path(variables.__file__))
    text = "\n".join(file.read_text() for file in files)
    named = set(re.findall(r"\bEEGPORTAL_[A-Z0-9_]*[A-Z0-9]\b", text))
    assert named <= variables.KNOWN
    assert all(name.startswith("EEGPORTAL_MAX_") for name in variables.KNOWN - named)


@pytest.mark.parametrize("key", ["change-me", "ab" * 40])
def test_a_weak_key_is_reported_and_not_shown(monkeypatch, key):
    monkeypatch.setenv("EEGPORTAL_SECRET_KEY", key)
    assert key not in str(only("settings.key"))


def test_only_admins_see_details(api, browser_client, user, dataset, use_storage, tmp_path):
    use_storage(tmp_path / "<elsewhere>")
    (problem,) = api.get("/status").json()["problems"]
    assert (problem["level"], problem["detail"], problem["hint"]) == ("error", None, None)
    page = browser_client.get("/status").text
    assert "missing from the storage" in page
    assert "elsewhere" not in page

    user.role = Role.ADMIN
    user.save()
    (problem,) = api.get("/status").json()["problems"]
    assert str(tmp_path) in problem["detail"]
    assert "EEGPORTAL_STORAGE" in problem["hint"]
    assert "&lt;elsewhere&gt;" in browser_client.get("/status").text
