import io
import json
import resource
from datetime import timedelta

import edfio
import numpy as np
import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.utils import timezone

from analysis.data.dataset import Dataset as Segments
from analysis.readers import Options, read
from eegportal.accounts.models import ApiToken, User
from eegportal.datasets import files
from eegportal.datasets.create import store
from eegportal.datasets.models import Dataset, Import
from eegportal.portal.command import FLAGS
from eegportal.runs.models import Run
from tests.eegportal.api.client import ApiClient
from tests.support import class_zip


def text_file(path, samples):
    return SimpleUploadedFile(path.replace("/", "%2F"), "\n".join(map(str, samples)).encode())


def uneven():
    random = np.random.default_rng(0)
    lengths = {"ward/a/1.txt": 50, "ward/a/2.txt": 50, "ward/b/1.txt": 50, "ward/b/2.txt": 40}
    return [text_file(path, random.integers(-99, 99, n)) for path, n in lengths.items()]


def segments(**sources):
    signals = np.random.default_rng(0).normal(size=(4, 300))
    return Segments.of(signals, list("aabb"), list("wxyz"), 100, **sources)


@pytest.fixture
def previewed(api, work):
    pk = api.upload("/datasets", file=uneven(), preview=True).json()["id"]
    work()
    return f"/datasets/{pk}"


def kept():
    return default_storage.exists(Import.objects.get().folder)


def test_an_import_is_corrected_and_confirmed_with_one_upload(api, work, previewed):
    asked = api.get(f"{previewed}/import").json()
    assert (asked["step"], asked["error_field"]) == ("review", "trim")
    assert "b/2.txt" in asked["error"]

    assert api.post(f"{previewed}/import", options={"trim": True}).json()["step"] == "previewing"
    assert api.post(f"{previewed}/import").status_code == 409
    work()
    preview = api.get(f"{previewed}/import").json()["preview"]
    assert preview["classes"] == [["a", 2], ["b", 2]]
    assert (preview["samples"], preview["sampling_rate"]) == (40, None)
    assert api.get(previewed).json()["status"] == "importing"

    choices = {"options": {"sampling_rate": 50}, "class_names": {"b": "ictal"}}
    api.post(f"{previewed}/import", confirm=True, **choices)
    work()
    found = api.get(previewed).json()
    assert (found["name"], found["status"], found["sampling_rate"]) == ("ward", "ready", 50)
    assert found["classes"] == {"a": 2, "ictal": 2}
    assert not kept()
    assert api.send("DELETE", f"{previewed}/import").status_code == 409


def test_a_recording_offers_its_channels_and_takes_several_labels(browser_client, work):
    noise = np.random.default_rng(0).normal(size=(2, 64 * 80))
    recording = edfio.Edf(
        [edfio.EdfSignal(row, 64, label=f"C{i}") for i, row in enumerate(noise)],
        annotations=[edfio.EdfAnnotation(8, 8, "<i fit"), edfio.EdfAnnotation(40, 12, "spell")],
    )
    file = SimpleUploadedFile("ward.edf", recording.to_bytes())
    url = browser_client.post("/datasets/upload", {"file": file}).url
    work()
    browser_client.post(f"{url}/review", {"name": "Ward", "layout": "recordings"})
    work()
    assert '<option value="C1">' in browser_client.get(url).text
    fields = {"name": "Ward", "channel": "C1"}
    browser_client.post(f"{url}/review", fields)
    work()
    page = browser_client.get(url).text
    assert "&lt;i fit" in page
    assert "<i fit" not in page
    assert 'Answer under <a href="#id_seizure_labels"' in page
    assert page.index('name="seizure_labels"') < page.index('name="layout"')
    fields |= {"seizure_labels": "<i fit, spell", "confirm": ""}
    browser_client.post(f"{url}/review", fields)
    work()
    assert Dataset.objects.get().classes == {"background": 15, "seizure": 5}


def test_cancelling_keeps_the_files_and_discarding_does_not(api, work, previewed):
    api.post(f"{previewed}/import", options={"trim": True, "sampling_rate": 50}, confirm=True)
    api.post(f"{previewed}/import/cancel")
    work()
    assert api.get(f"{previewed}/import").json()["step"] == "review"
    assert kept()
    api.send("DELETE", f"{previewed}/import")
    assert api.get(previewed).json()["status"] == "failed"
    assert not kept()


def test_a_discard_while_storing_leaves_no_file(api, work, previewed, monkeypatch):
    save, folders = files.save, []

    def discard_and_save(folder, data):
        api.send("DELETE", f"{previewed}/import")
        save(folder, data)
        folders.append(folder)

    monkeypatch.setattr(files, "save", discard_and_save)
    api.post(f"{previewed}/import", options={"trim": True, "sampling_rate": 50}, confirm=True)
    work()
    assert api.get(previewed).json()["status"] == "failed"
    assert not default_storage.exists(folders[0])


@pytest.mark.parametrize(("days", "left"), [(6, 1), (8, 0)])
def test_an_upload_waits_for_a_week(api, previewed, days, left):
    Import.objects.update(finished_at=timezone.now() - timedelta(days=days))
    assert api.get("/datasets").json()["count"] == kept() == left


def test_more_files_arrive_than_a_process_may_open(api, work):
    random = np.random.default_rng(0)
    signals = random.integers(10**8, 10**9, (400, 1100))  # Too much to be held in memory.
    sent = [text_file(f"{'ab'[i % 2]}/{i}.txt", row) for i, row in enumerate(signals)]
    limit = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, limit[1]))
    try:
        api.upload("/datasets", file=sent, sampling_rate=100)
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limit)
    work()
    expected = Segments.of(signals, list("ab" * 200), list(map(str, range(400))), 100)
    assert Dataset.objects.get().digest == expected.digest


@pytest.mark.parametrize("paths", [["../a.txt"], ["/a.txt"], ["a", "a/b.txt"], ["é" * 200]])
def test_an_impossible_path_is_refused(api, paths):
    answer = api.upload("/datasets", file=[text_file(path, [1, 2]) for path in paths])
    assert (answer.status_code, answer.json()["detail"][:5]) == (422, "file:")
    assert not Dataset.objects.exists()


def test_an_upload_is_refused_by_its_announced_length(api):
    answer = api.send("POST", "/datasets", {}, CONTENT_LENGTH=str(2**31 + 1))
    assert answer.status_code == 413
    assert "EEGPORTAL_MAX_UPLOAD_BYTES" in answer.json()["detail"]


def test_other_groups_make_another_dataset_and_other_names_for_them_do_not(user):
    plain = store(user, "Plain", segments())
    paired = store(user, "Paired", segments(subjects=list("1122")))
    crossed = store(user, "Crossed", segments(subjects=list("1212")))
    assert len({plain.pk, paired.pk, crossed.pk}) == 3
    assert set(plain.regrouped()) == {paired, crossed}
    assert store(user, "Again", segments(subjects=list("ppqq"))) == paired
    assert store(user, "Again", segments()) == plain


@pytest.mark.parametrize("sources", [{}, {"subjects": list("1122"), "recordings": list("1234")}])
def test_a_download_is_read_back_as_the_same_dataset(api, user, tmp_path, sources):
    dataset = store(user, 'Ward "7"', segments(**sources))
    response = api.get(f"/datasets/{dataset.pk}/download")
    assert response["Content-Disposition"] == 'attachment; filename="ward-7.npz"'
    (path := tmp_path / "ward.npz").write_bytes(b"".join(response.streaming_content))
    with np.load(path) as arrays:
        assert arrays["names"].tolist() == list("wxyz")
        assert np.array_equal(arrays["signals"], np.random.default_rng(0).normal(size=(4, 300)))
    assert store(user, "Again", read(path).dataset) == dataset


def test_runs_and_sweeps_go_only_with_a_flag(api, work, django_capture_on_commit_callbacks):
    pk = api.upload("/datasets", file=class_zip(), sampling_rate=200).json()["id"]
    work()
    assert api.post("/sweeps", dataset=pk, methods=["liang-lda"]).status_code == 201
    work()
    stored = [Dataset.objects.get().folder, Run.objects.get().predictions_file]
    assert api.send("DELETE", f"/datasets/{pk}").status_code == 409
    assert all(map(default_storage.exists, stored))
    with django_capture_on_commit_callbacks(execute=True):
        assert api.send("DELETE", f"/datasets/{pk}?with_runs=true").status_code == 204
    assert not any(map(default_storage.exists, stored))
    assert not Run.objects.exists()


def test_only_the_author_or_an_admin_changes_a_dataset(previewed):
    other = ApiClient(ApiToken.issue(User.objects.create_user("other")))
    for act in ("PATCH ", "DELETE ", "POST /import", "POST /import/cancel", "DELETE /import"):
        verb, route = act.split(" ")
        assert other.send(verb, previewed + route, {}).status_code == 403
    admin = ApiClient(ApiToken.issue(User.objects.create_user("boss", role="admin")))
    assert admin.send("PATCH", previewed, {"citation": "Ward"}).json()["citation"] == "Ward"
    assert admin.send("PATCH", previewed, {"sampling_rate": 1}).status_code == 422


def test_the_command_names_the_flag_and_then_stores_once(db, tmp_path):
    for file in uneven():
        path = tmp_path / file.name.replace("%2F", "/")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(file.read())
    words = ["import", str(tmp_path / "ward"), "--json", "--rename", "b", "ictal"]
    for flag, answer in (("--trim", "--trim"), ("--rate", "--rate=50")):
        with pytest.raises(CommandError, match=flag):
            call_command(*words)
        words.append(answer)
    for _ in range(2):
        call_command(*words, stdout=(printed := io.StringIO()), stderr=(said := io.StringIO()))
    assert json.loads(printed.getvalue())["classes"] == {"a": 2, "ictal": 2}
    assert "here already" in said.getvalue()
    assert Dataset.objects.get().name == "ward"


def test_every_option_is_a_flag_and_a_field_of_the_form(browser_client, previewed, capsys):
    with pytest.raises(SystemExit):
        call_command("inspect", "--help")
    usage, page = capsys.readouterr().out, browser_client.get(previewed).text
    for name in Options.model_fields:
        assert FLAGS[name] in usage
        assert f'name="{name}"' in page
