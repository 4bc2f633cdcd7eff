import errno
import json
import shutil
import zipfile

import pytest
from django.apps import apps
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.loader import MigrationLoader

from eegportal.accounts.models import User
from eegportal.datasets import create
from eegportal.datasets.models import Dataset
from eegportal.jobs import queue, storage
from eegportal.jobs.models import Turn
from eegportal.methods.models import SavedMethod
from eegportal.portal.backups import layout, restoring, writing
from eegportal.runs.models import Comment, Run
from eegportal.scans.models import Scan
from tests.eegportal.accounts.noise import noise
from tests.live import Portal
from tests.support import class_zip

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture(autouse=True)
def _own_storage(settings, tmp_path):
    place = settings.STORAGES["default"] | {"OPTIONS": {"location": tmp_path / "files"}}
    settings.STORAGES = settings.STORAGES | {"default": place}


@pytest.fixture
def backup(tmp_path, user, api, dataset, work):
    user.set_password("correct horse")
    user.save()
    sweep = api.post("/sweeps", dataset=dataset.pk, methods=["liang-lda"])
    assert sweep.status_code == 201, sweep.text
    work()
    run = Run.objects.get(status="succeeded")
    Comment.objects.create(run=run, author=user, text="Ünïcode\nand a line")
    SavedMethod.objects.create(slug="mine", name="Mine", definition=run.definition, created_by=user)
    call_command("backup", tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


def everything():
    rows = {
        model: list(model._base_manager.order_by("pk").values())
        for model in apps.get_models(include_auto_created=True)
        if model is not Turn
    }
    return rows, {name: storage.local_path(name).read_bytes() for name in layout.kept_files()}


def empty():
    call_command("flush", interactive=False)
    for folder in default_storage.listdir("")[0]:
        storage.delete_folder(folder)


def contents(path):
    """Without the manifest, and with JSON parsed, as PostgreSQL reorders keys."""
    with zipfile.ZipFile(path) as archive:
        entries = {name: archive.read(name) for name in archive.namelist()}
    del entries["manifest.json"]
    return {
        name: list(map(json.loads, data.splitlines())) if name.startswith("tables/") else data
        for name, data in entries.items()
    }


def rewritten(path, **changes):
    target = path.with_name("changed.zip")
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            data = old.read(name)
            new.writestr(
                name, json.dumps(json.loads(data) | changes) if name == "manifest.json" else data
            )
    return target


def test_a_restore_brings_back_everything_or_nothing(backup, api, monkeypatch):
    before = everything()
    assert not any("features/" in name for name in contents(backup))
    with pytest.raises(CommandError, match="not empty"):
        call_command("restore", backup)
    assert everything() == before

    empty()
    blank = everything()
    whole = backup.read_bytes()
    middle = len(whole) // 2
    for damaged in (b"", whole[:middle], whole[:middle] + bytes(99) + whole[middle + 99 :]):
        backup.with_name("bad.zip").write_bytes(damaged)
        with pytest.raises(CommandError, match="damaged"):
            call_command("restore", backup.with_name("bad.zip"))
    for change in ({"format": 2}, {"migrations": [["runs", "0099_later"]]}):
        with pytest.raises(CommandError, match="newer"):
            call_command("restore", rewritten(backup, **change))

    def fill_disk(archive, model, table, load=restoring._load_table):
        load(archive, model, table)
        if model._meta.model_name == "user":
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(restoring, "_load_table", fill_disk)
        with pytest.raises(CommandError, match="No space"):
            call_command("restore", backup)
    assert everything() == blank

    call_command("restore", backup)
    assert everything() == before
    assert User.objects.get().check_password("correct horse")
    assert api.get("/runs").status_code == 200


def test_an_older_backup_is_migrated_and_its_running_job_queued(api, dataset, tmp_path):
    api.post("/runs", dataset=dataset.pk, method="liang-lda")
    queue.claim("gone")
    call_command("backup", path := tmp_path / "backup.zip")
    manifest = restoring.verify(path).manifest
    older = [each for each in manifest.migrations if each[0] != "sessions"]
    empty()
    call_command("restore", rewritten(path, migrations=older))
    assert list(Run.objects.values_list("status", "lease")) == [("queued", None)]
    assert apps.get_model("sessions.Session").objects.count() == 0


def test_a_deletion_after_the_snapshot_leaves_no_row_without_files(dataset, tmp_path, monkeypatch):
    def delete_and_copy(*arguments, copy=writing._write_files):
        Dataset.objects.all().delete()
        storage.delete_folder(dataset.folder)
        return copy(*arguments)

    monkeypatch.setattr(writing, "_write_files", delete_and_copy)
    call_command("backup", tmp_path / "backup.zip")
    assert contents(tmp_path / "backup.zip")["tables/datasets.dataset.jsonl"] == []


def test_a_backup_holds_the_work_up_to_its_snapshot_and_no_later(user, tmp_path, monkeypatch):
    def between_imports(archive, write=writing._write_tables):
        needed.extend(create.store(user, "Before", noise("class", "before")).file_names)
        manifest = write(archive)
        create.store(user, "After", noise("another", "after"))
        return manifest

    needed = []
    monkeypatch.setattr(writing, "_write_tables", between_imports)
    call_command("backup", tmp_path / "backup.zip")
    assert restoring.verify(tmp_path / "backup.zip").manifest.files == sorted(needed)


def refused(*words, match):
    with pytest.raises(CommandError, match=match) as caught:
        call_command(*words)
    assert "\n" not in str(caught.value)
    return caught.value.returncode


def test_a_file_that_is_no_backup_is_never_replaced(user, tmp_path):
    with zipfile.ZipFile(tmp_path / "extension.zip", "w") as archive:
        archive.writestr("manifest.json", '{"format": 1}')
    (tmp_path / "eeg.zip").write_bytes(class_zip().read())
    (tmp_path / "notes.txt").write_text("Mine")
    (tmp_path / "link.zip").symlink_to("eeg.zip")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for path in before:
        refused("backup", path, "--replace", match="is no backup")
    refused("backup", tmp_path, match="no regular file")
    refused("backup", tmp_path / "none" / "a.zip", match="There is no folder")
    refused("backup", tmp_path / "files" / "a.zip", match="among the files")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_backup_replaces_only_its_own_portals_unless_told_to(dataset, tmp_path):
    call_command("backup", path := tmp_path / "nightly.zip")
    (link := tmp_path / "latest.zip").symlink_to(path)
    User.objects.create_user("later")
    call_command("backup", link)
    assert len(contents(path)["tables/accounts.user.jsonl"]) == 2
    assert (link.is_symlink(), path.stat().st_mode & 0o777) == (True, 0o600)

    whole = path.read_bytes()
    Dataset.objects.all().delete()
    refused("backup", path, match="this portal is empty")
    empty()
    User.objects.create_user("member")
    refused("backup", path, match="another portal's")
    assert path.read_bytes() == whole
    call_command("backup", path, "--replace")
    assert contents(path)["tables/datasets.dataset.jsonl"] == []


def test_an_incomplete_backup_fails_and_replaces_none_that_holds_more(backup, tmp_path):
    whole, lost = backup.read_bytes(), Run.objects.get().predictions_file
    default_storage.delete(lost)
    for _ in range(2):
        assert refused("backup", backup, "--replace", match=f"incomplete: it lacks {lost}") == 3
    beside = tmp_path / "backup.incomplete.zip"
    with zipfile.ZipFile(beside) as archive:
        assert json.loads(archive.read("manifest.json"))["missing"] == [lost]

    most = beside.read_bytes()
    shutil.rmtree(tmp_path / "files")  # As with the right database and the wrong home.
    refused("backup", backup, match="nothing was written")
    assert (backup.read_bytes(), beside.read_bytes()) == (whole, most)
    assert set(tmp_path.iterdir()) == {backup, beside}

    unmarked = rewritten(beside, missing=[])  # The first release left no mark.
    call_command("flush", interactive=False)
    assert refused("restore", unmarked, match=f"incomplete: it lacks {lost}") == 3
    assert len(Dataset.objects.get().load()) == Dataset.objects.get().segments


def test_the_loss_of_any_stored_file_is_noticed(backup, api, user, tmp_path):
    api.upload("/datasets", file=class_zip(), name="Waiting", sampling_rate=200)
    scan = Scan(run=Run.objects.get(), created_by=user, status="succeeded", exact_rate="200")
    scan.scores_file, scan.stretches = f"{scan.folder}/scores.npy", []
    scan.save()
    for name in (scan.signal_file, scan.scores_file):
        with storage.writing(name) as file:
            file.write(b"samples")
    call_command("backup", backup)
    names = layout.kept_files()
    assert {name.split("/")[0] for name in names} == {"datasets", "predictions", "scans", "uploads"}
    for name in names:
        others = [other for other in names if other != name]
        [missing] = restoring.verify(rewritten(backup, files=others)).missing
        assert name.startswith(missing)


@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space"), KeyboardInterrupt()])
def test_a_backup_that_breaks_off_leaves_the_last_one(dataset, tmp_path, monkeypatch, failure):
    def fail(archive, name):
        raise failure

    call_command("backup", path := tmp_path / "nightly.zip")
    whole = path.read_bytes()
    monkeypatch.setattr(writing, "_copy", fail)
    with pytest.raises((CommandError, KeyboardInterrupt)):
        call_command("backup", path)
    assert path.read_bytes() == whole
    assert set(tmp_path.iterdir()) == {path, tmp_path / "files"}


def test_a_backup_before_an_upgrade_migrates_nothing(user, tmp_path):
    call_command("migrate", "scans", "zero", verbosity=0)
    try:
        call_command("backup", path := tmp_path / "before.zip")
        assert "scans_scan" not in connection.introspection.table_names()
    finally:
        call_command("migrate", verbosity=0)
    call_command("flush", interactive=False)
    call_command("restore", path)
    assert (User.objects.get(), Scan.objects.count()) == (user, 0)


def test_every_migration_can_be_undone_to_reach_an_older_backups_schema():
    migrations = MigrationLoader(None).graph.nodes
    assert [
        key
        for key, each in migrations.items()
        if not all(step.reversible for step in each.operations)
    ] == []


def test_a_laptop_moves_to_postgresql_and_s3(backup, postgres, s3, tmp_path):
    server = Portal(tmp_path, DATABASE_URL=postgres.new_database(), **s3[0])
    for words in (("restore", backup), ("backup", "again.zip"), ("token", "member")):
        done = server.command(*words)  # A new token needs its table's sequence to have moved on.
        assert done.returncode == 0, done.stderr
    assert contents(tmp_path / "again.zip") == contents(backup)
