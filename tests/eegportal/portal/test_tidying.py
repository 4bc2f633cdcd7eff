import os
import tempfile
import threading
import time
from dataclasses import replace
from uuid import uuid4

import numpy as np
import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import OperationalError

from analysis.methods.extraction import Extraction
from eegportal.datasets import acts, create
from eegportal.datasets.choices import Choices
from eegportal.datasets.models import Dataset, Import, KnownKey
from eegportal.jobs import queue, storage
from eegportal.methods import catalog
from eegportal.portal import tidying
from eegportal.runs import acts as run_acts
from eegportal.runs.feature_cache import FeatureCache
from eegportal.runs.models import Run
from eegportal.runs.submit import submit
from tests.deployment.conftest import s3  # noqa: F401
from tests.eegportal.accounts.noise import noise
from tests.eegportal.scans.recordings import noise_upload
from tests.support import class_zip

KINDS = ("datasets", "features", "predictions", "scans", "uploads")


@pytest.fixture(autouse=True)
def place(request, settings, tmp_path):
    """An empty storage: a folder, or a bucket."""
    settings.HOME = tmp_path
    chosen = {**settings.STORAGES["default"], "OPTIONS": {"location": tmp_path / "files"}}
    if getattr(request, "param", "folder") == "bucket":
        environment, _ = request.getfixturevalue("s3")
        options = {
            "bucket_name": environment["EEGPORTAL_STORAGE"].split("/")[2],
            "location": "portal",
            "endpoint_url": environment["EEGPORTAL_S3_ENDPOINT"],
            "access_key": "dummy",
            "secret_key": "dummy",
        }
        chosen = {"BACKEND": "storages.backends.s3.S3Storage", "OPTIONS": options}
    settings.STORAGES = settings.STORAGES | {"default": chosen}


everywhere = pytest.mark.parametrize("place", ["folder", "bucket"], indirect=True)


@pytest.fixture
def small(user, place):
    return create.store(user, "Noise", noise("class", "segment"))


@pytest.fixture
def run(user, small, api, work):
    definition = {"extractors": [{"name": "band-power", "params": {"bands": 4}}]}
    saved = api.post("/methods", name="Saved", definition=definition | {"classifier": "lda"})
    run = run_acts.start(user, small, catalog.find(saved.json()["slug"]))
    work()
    return run


def stored():
    return {file.name for kind in KINDS for file in storage.inventory(kind)}


def plant(*names):
    return {default_storage.save(name, ContentFile(b"left")) for name in names}


def sweep_much_later():
    tidying.sweep(replace(tidying.References.now(), settled=time.time() + 60))


@everywhere
def test_what_killed_processes_left_goes_in_time_and_nothing_else_does(
    user, small, run, api, work, tmp_path
):
    scan = api.upload("/scans", run=run.pk, file=noise_upload())
    assert scan.status_code == 201
    work()
    api.post(f"/runs/{run.pk}/again")
    running = queue.claim("slow")
    create.upload(user, [ContentFile(b"1", "a.csv")], Choices.of({}), preview=True)
    plant(f"predictions/{running.pk}-{running.lease}.npz", "predictions/notes.txt")
    needed = stored()
    left = plant(
        f"predictions/{run.pk}-{uuid4()}.npz",
        f"predictions/external-{uuid4()}.npz",
        f"{run.scans.get().folder}/{uuid4()}.npy",
        f"{small.folder}/.draft-ab_1.part",
        f"datasets/{uuid4()}/signals.npy",
        f"scans/{uuid4()}/signal.f32",
        f"uploads/{uuid4()}/1/a.csv",
        f"features/{uuid4()}/{'a' * 64}.npz",
        f"features/{'a' * 64}.npz",
    )
    (download := tmp_path / "downloads/.partial-x").mkdir(parents=True)
    tidying.sweep(tidying.References.now())
    assert (stored(), download.exists()) == (needed | left, True)
    sweep_much_later()
    assert (stored(), download.exists()) == (needed, False)


@everywhere
def test_a_deletion_that_was_cut_short_is_finished_with_every_local_copy(user, small, run):
    acts.delete(user, small, with_runs=True)  # Nothing commits here, so the files stay.
    other = create.store(user, "Other", noise("other", "segment"))
    assert f"{small.folder}/signals.npy" in stored()
    run_acts.start(user, other, catalog.find(run.method_slug))
    sweep_much_later()
    assert {name.rpartition("/")[0] for name in stored()} == {other.folder}
    assert not [file for file in storage.copies() if small.folder in file.name]


def test_a_wrong_database_deletes_nothing_even_once_it_has_data_of_its_own(user, run, caplog):
    before = stored()
    for model in (Run, Dataset, KnownKey):
        model.objects.all().delete()
    sweep_much_later()
    assert stored() == before
    create.store(user, "Demo", noise("other", "segment"))
    sweep_much_later()
    assert stored() > before
    assert "Check DATABASE_URL" in caplog.text


def test_an_older_copy_of_the_database_leaves_later_results_alone(run):
    later = plant(f"predictions/{run.pk + 1}-{uuid4()}.npz", f"scans/{uuid4()}/signal.f32")
    sweep_much_later()
    assert stored() > later


def test_an_empty_database_leaves_uploads_alone(db):
    uploaded = plant(f"uploads/{uuid4()}/1/a.csv")
    sweep_much_later()
    assert stored() == uploaded


@everywhere
def test_a_full_cache_loses_the_least_recently_used_features(small, settings, request):
    cache, tick = FeatureCache(small), 1.05 if "bucket" in request.node.name else 0.02
    for key in ("first", "second", "first"):
        cache(key, lambda: Extraction(np.zeros((125, 1, 100)), 1))  # 0.1 MB
        time.sleep(tick * (key == "second"))  # A bucket's clock counts whole seconds.
    settings.FEATURE_CACHE_MEGABYTES = 0.25
    tidying.sweep(tidying.References.now())
    assert ("first" in cache, "second" in cache) == (True, True)
    settings.FEATURE_CACHE_MEGABYTES = 0.15
    tidying.sweep(tidying.References.now())
    assert ("first" in cache, "second" in cache) == (True, False)
    assert cache.get("first").values.shape == (125, 1, 100)


def test_tidying_neither_waits_for_the_storage_nor_repeats_at_once(db, monkeypatch):
    answered, sweeps = threading.Event(), []
    monkeypatch.setattr(tidying, "_due", 0)
    monkeypatch.setattr(tidying, "sweep", lambda _: sweeps.append(answered.wait(10)))
    tidying.tidy()
    answered.set()
    tidying._sweeper.join()
    tidying.tidy()
    tidying._sweeper.join()
    assert sweeps == [True]


def test_a_sweep_removes_the_temporary_copies_of_killed_workers(db, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    left = tmp_path / "eegportal-scratch-999999999-abc"
    left.mkdir()
    (left / "copy.mat").write_bytes(b"EEG")
    os.utime(left, (0, 0))
    tidying.sweep(tidying.References.now())
    assert not left.exists()


def test_a_shelf_stays_only_while_a_run_may_use_it(run, user, small, work):
    def shelve(run):
        with run.work() as held:
            return plant(f"{small.features_folder}/{held.shelf.key}/folds-0.npz")

    entry, before = catalog.find(run.method_slug), stored()
    waiting, cancelled, repeated = (submit(user, small, entry, seed=seed) for seed in (1, 2, 3))
    waiting.row().update(status="running")
    cancelled.cancel()
    repeated.cancel()
    again = submit(user, small, entry, seed=3)
    work()
    kept = before | shelve(waiting) | shelve(cancelled) | {again.row().get().predictions_file}
    late = shelve(run) | shelve(repeated)  # As by workers that had stalled.
    sweep_much_later()
    assert stored() == kept
    assert not any(default_storage.exists(name.rpartition("/")[0]) for name in late)


def test_an_import_whose_commit_goes_unanswered_keeps_its_files(user, work, monkeypatch):
    def unanswered(job, *arguments, publish=Import._publish):
        publish(job, *arguments)
        raise OperationalError

    monkeypatch.setattr(Import, "_publish", unanswered)
    dataset = create.upload(user, [class_zip()], Choices.of({"sampling_rate": 200}, {}))
    work()
    sweep_much_later()
    dataset.refresh_from_db()
    assert (dataset.status, stored()) == ("ready", set(dataset.file_names))
