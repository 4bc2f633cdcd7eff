import errno
import os
import sqlite3
from contextlib import closing
from types import SimpleNamespace

import psycopg
import pytest
from django.core.files.storage import default_storage
from django.db import Error, connection
from django.db.utils import DatabaseErrorWrapper

from eegportal.datasets import receiving
from eegportal.datasets.models import Dataset
from eegportal.jobs.faults import fault_of
from tests.services import free_port
from tests.support import class_zip


@pytest.fixture(autouse=True)
def _answer_as_a_server_does(api, browser_client):
    api.client.raise_request_exception = browser_client.raise_request_exception = False


def upload(api):
    return api.upload("/datasets", file=class_zip(), sampling_rate=173.61)


def assert_named_everywhere(api, status, cause):
    answer = upload(api)
    assert answer.status_code == status
    assert cause in answer.json()["detail"]
    assert not Dataset.objects.exists()
    assert cause in api.get("/status").json()["problems"][0]["summary"]
    health = api.client.get("/healthz")
    assert health.status_code == 503
    assert cause in health.json()["status"]
    assert "127.0.0.1" not in answer.text + health.text


def test_a_missing_bucket_is_named(api, s3, use_storage):
    use_storage("s3://mistyped", s3[0]["EEGPORTAL_S3_ENDPOINT"])
    assert_named_everywhere(api, 503, "bucket does not exist")
    with pytest.raises(FileNotFoundError) as reading:
        default_storage.open("predictions/1.npz")
    assert "bucket does not exist" in fault_of(reading.value).cause


@pytest.mark.parametrize(
    ("refusal", "status", "cause"),
    [
        ((403, "InvalidAccessKeyId"), 503, "refuses the portal's credentials"),
        ((507, "XMinioStorageFull"), 507, "store is full"),
    ],
)
def test_a_refusing_store_is_named(api, store, use_storage, refusal, status, cause):
    store.refusal = refusal
    use_storage("s3://lab", store.url)
    assert_named_everywhere(api, status, cause)


def test_a_store_that_is_down_is_named(api, use_storage):
    use_storage("s3://lab", f"http://127.0.0.1:{free_port()}")
    assert_named_everywhere(api, 503, "store cannot be reached")


def no_space(*arguments):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def test_a_full_storage_is_named(api, monkeypatch):
    monkeypatch.setattr(os, "fsync", no_space)
    assert_named_everywhere(api, 507, "disk is full")


def test_an_upload_that_fills_the_temporary_folder_is_read_to_its_end(
    api, browser_client, monkeypatch
):
    spools = []

    def fill(spool, data):
        spools.append(spool)
        no_space()

    monkeypatch.setattr(receiving.SpooledTemporaryFile, "write", fill)
    answer = api.upload("/datasets", file=class_zip(samples=20_000))
    assert (answer.status_code, answer.wsgi_request.read()) == (507, b"")
    assert "disk is full" in answer.json()["detail"]
    assert spools[0].closed

    page = browser_client.post("/datasets/upload", {"file": class_zip()})
    assert page.status_code == 507
    assert "disk is full" in page.text
    assert "Content-Security-Policy" in page


def test_a_lost_file_is_named(api, dataset, work):
    run = api.post("/runs", dataset=dataset.pk, method="liang-lda").json()["id"]
    work()
    default_storage.delete(dataset.runs.get().predictions_file)
    answer = api.get(f"/runs/{run}/predictions.csv")
    assert answer.status_code == 503
    assert "missing from the storage" in answer.json()["detail"]


def test_a_database_that_is_down_is_named_to_pages_scripts_and_probes(api, browser_client):
    def connect_in_vain(*arguments):
        with DatabaseErrorWrapper(SimpleNamespace(Database=psycopg)):
            psycopg.connect(f"postgres://portal@127.0.0.1:{free_port()}/portal")

    with connection.execute_wrapper(connect_in_vain):
        page, health = browser_client.get("/status"), api.client.get("/healthz")
        scripts = [api.get("/runs"), browser_client.get("/runs/", headers={"HX-Request": "true"})]
    assert {each.status_code for each in (page, health, *scripts)} == {503}
    assert "<h1>" in page.text
    assert "The database cannot be reached." in page.text
    assert all("database cannot be reached" in each.json()["detail"] for each in scripts)
    assert health.json() == {"status": "the database cannot be reached"}


@pytest.mark.parametrize(
    ("script", "status"),
    [
        ("PRAGMA max_page_count = 1; CREATE TABLE t (x)", 507),
        ("PRAGMA query_only = 1; CREATE TABLE t (x)", 503),
        ("SELECT x FROM mistyped", None),
    ],
)
def test_sqlite_s_faults_are_told_from_bugs(script, status):
    with (
        closing(sqlite3.connect(":memory:")) as scratch,
        pytest.raises(Error) as raised,
        connection.wrap_database_errors,
    ):
        scratch.executescript(script)
    assert getattr(fault_of(raised.value), "status", None) == status


def test_a_bug_is_not_blamed_on_the_installation(browser_client, monkeypatch, tmp_path):
    monkeypatch.setattr(
        "eegportal.portal.views.current_status", lambda **_: (tmp_path / "absent").read_text()
    )
    assert browser_client.get("/status").status_code == 500
