import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile

from eegportal.datasets.models import Dataset
from tests.support import class_zip


def upload(api, work, file, **fields):
    answer = api.upload("/datasets", file=file, **{"name": "Mine", **fields})
    assert (answer.status_code, answer.json()["status"]) == (201, "importing")
    work()
    return api.get(f"/datasets/{answer.json()['id']}").json()


def has_files(dataset):
    return any(map(default_storage.exists, (dataset.folder, dataset.import_job.folder)))


def test_an_upload_becomes_a_dataset(api, work):
    found = upload(api, work, class_zip(), sampling_rate=200)
    assert (found["status"], found["segments"], found["samples"]) == ("ready", 24, 600)
    assert found["classes"] == {"ictal": 12, "rest": 12}
    assert api.get("/datasets").json() == {"items": [found], "count": 1}


def test_a_missing_rate_fails_the_import_and_says_so(api, work):
    found = upload(api, work, class_zip())
    assert found["status"] == "failed"
    assert found["error"].startswith("sampling_rate: ")


def test_a_failed_import_leaves_no_file(api, work):
    found = upload(api, work, SimpleUploadedFile("broken.zip", b"PK\3\4?"), sampling_rate=200)
    assert "broken.zip" in found["error"]
    assert not has_files(Dataset.objects.get())
    assert api.get("/datasets").json()["count"] == 0


def test_the_same_data_again_points_to_the_first_dataset(
    api, work, django_capture_on_commit_callbacks
):
    first = upload(api, work, class_zip(), sampling_rate=200)
    with django_capture_on_commit_callbacks(execute=True):
        second = upload(api, work, class_zip(name="copy.zip"), sampling_rate=200, name="Copy")
    assert second == first
    assert api.get("/datasets").json()["count"] == 1
    assert not has_files(Dataset.objects.get(name="Copy"))


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"name": " "}, "name"),
        ({"chanel": "C3"}, "chanel"),
        ({"layout": "heap"}, "layout"),
        ({"class_names": "[1]"}, "class_names"),
        ({"name": "a\0b"}, "name"),
        ({"name": "n" * 201}, "name"),
        ({"name": "Mine", "sampling_rate": "0"}, "sampling_rate"),
        ({"name": "Mine", "sampling_rate": "nan"}, "sampling_rate"),
        ({"name": "Mine", "sampling_rate": "fast"}, "sampling_rate"),
    ],
)
def test_a_bad_field_is_named(api, fields, field):
    answer = api.upload("/datasets", file=class_zip(), **fields)
    assert answer.status_code == 422
    assert answer.json()["detail"].startswith(f"{field}: ")
    assert not Dataset.objects.exists()
