import io
import json
import shutil
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from eegportal.accounts.models import Role, User
from eegportal.datasets.models import Dataset, Import
from eegportal.jobs import storage
from eegportal.portal.checks import configuration
from tests.support import shared_path


@pytest.fixture
def ward(tmp_path, settings, user):
    """Two of Siena's patients in an import folder. The user is an admin."""
    User.objects.filter(pk=user.pk).update(role=Role.ADMIN)
    settings.IMPORT_FOLDERS = [tmp_path / "open"]
    for subject in sorted(shared_path("data/siena").glob("sub-*"))[:2]:
        shutil.copytree(
            subject, tmp_path / "open/ward" / subject.name, copy_function=shutil.copyfile
        )
    for folder in filter(Path.is_dir, (tmp_path / "open").rglob("*")):
        folder.chmod(0o755)
    return tmp_path / "open/ward"


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def sent(folder):
    return [
        SimpleUploadedFile(str(path.relative_to(folder.parent)).replace("/", "%2F"), content)
        for path, content in files_in(folder).items()
    ]


def test_the_browser_keeps_recordings_whole_and_previews_them(browser_client, work, ward):
    url = browser_client.post("/datasets/upload", {"file": sent(ward)}).url
    work()
    preview = Import.objects.get().preview
    assert (len(preview["subjects"]), preview["recordings"]) == (2, len(list(ward.rglob("*.edf"))))
    assert "F7-T7" in browser_client.get(url).text
    fields = {"name": "Ward", "montage": "average", "notch": 50, "resample": 128, "confirm": ""}
    browser_client.post(f"{url}/review", fields)
    work()
    dataset = Dataset.objects.get()
    assert (dataset.is_corpus, dataset.sampling_rate) == (True, 128)
    assert (dataset.preparation["montage"], dataset.preparation["notch"]) == ("average", 50)
    assert dataset.contents["seizures"] == preview["seizures"] > 0
    assert not list(storage.walk(dataset.import_job.folder))


def test_the_api_cuts_windows_unless_told_otherwise(api, work, ward):
    pk = api.post("/datasets/folder", path="ward", preview=True).json()["id"]
    work()
    assert api.get(f"/datasets/{pk}/import").json()["settings"]["layout"]["value"] == "recordings"


def test_an_upload_a_folder_and_the_command_give_one_dataset(
    api, work, ward, django_capture_on_commit_callbacks
):
    before = files_in(ward)
    first = api.post("/datasets/folder", path=str(ward), layout="continuous").json()["id"]
    assert not list(storage.walk(Import.objects.get().folder))
    second = api.upload("/datasets", file=sent(ward), layout="continuous").json()["id"]
    with django_capture_on_commit_callbacks(execute=True):
        work()
        call_command(
            "import", ward, "--layout", "continuous", "--json", stdout=(out := io.StringIO())
        )
    found = api.get(f"/datasets/{first}").json()
    assert (found["name"], found["status"], found["kind"]) == ("ward", "ready", "recordings")
    assert api.get(f"/datasets/{second}").json() == found
    assert json.loads(out.getvalue())["id"] == first
    assert Dataset.objects.listed().count() == 1

    with django_capture_on_commit_callbacks(execute=True):
        assert api.send("DELETE", f"/datasets/{first}").status_code == 204
    assert files_in(ward) == before


def test_limits_on_uploads_and_archives_spare_a_folder(api, work, ward, monkeypatch):
    for name in ("UPLOAD_BYTES", "UNPACKED_BYTES", "SAMPLES"):
        monkeypatch.setenv(f"EEGPORTAL_MAX_{name}", "1000")
    pk = api.post("/datasets/folder", path="ward", layout="continuous").json()["id"]
    work()
    assert api.get(f"/datasets/{pk}").json()["error"] == ""


def test_discarding_leaves_the_folder_alone(browser_client, work, ward):
    before = files_in(ward)
    assert str(ward) in browser_client.get("/datasets/folder").text
    url = browser_client.post("/datasets/folder", {"path": ward}).url
    work()
    assert f"{len(before)} files" in browser_client.get(url).text
    assert "unchanged" in browser_client.post(f"{url}/discard", follow=True).text
    assert files_in(ward) == before


@pytest.mark.parametrize(
    "path", ["..", "ward/../../closed", "{}/closed", "{}/open-too", "{}/absent", "way-out"]
)
def test_a_path_cannot_leave_the_import_folders(api, ward, tmp_path, path):
    for name in ("closed", "open-too"):
        (tmp_path / name).mkdir()
    (tmp_path / "open/way-out").symlink_to(tmp_path / "closed")
    answer = api.post("/datasets/folder", path=path.format(tmp_path))
    assert (answer.status_code, "is not within" in answer.text) == (422, True)
    assert not Dataset.objects.exists()


@pytest.mark.parametrize(("target", "cause"), [("closed", "leads out"), ("open", "that it is in")])
def test_a_link_made_after_the_preview_is_refused(api, work, ward, tmp_path, target, cause):
    pk = api.post("/datasets/folder", path="ward", layout="continuous", preview=True).json()["id"]
    work()
    (tmp_path / "closed").mkdir()
    (ward / "more").symlink_to(tmp_path / target)
    api.post(f"/datasets/{pk}/import", confirm=True)
    work()
    assert cause in api.get(f"/datasets/{pk}/import").json()["error"]


def test_a_former_admin_cannot_have_the_folder_read_again(api, work, ward, user):
    pk = api.post("/datasets/folder", path="ward", preview=True).json()["id"]
    work()
    User.objects.filter(pk=user.pk).update(role=Role.MEMBER)
    assert api.post(f"/datasets/{pk}/import", confirm=True).status_code == 403


def test_a_missing_or_unmounted_import_folder_is_explained(api, ward, settings):
    assert "does not exist" in api.post("/datasets/folder", path="absent").text
    settings.IMPORT_FOLDERS = [ward / "absent"]
    assert "settings.import_folder" in [each.id for each in configuration.findings()]
    settings.IMPORT_FOLDERS = []
    assert "EEGPORTAL_IMPORT_FOLDERS" in api.post("/datasets/folder", path=str(ward)).text
