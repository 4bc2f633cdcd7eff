import csv
import io
import re

import pytest
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.db import connection

from eegportal.accounts.models import ApiToken, Role, User
from eegportal.datasets import acts as dataset_acts
from eegportal.jobs import storage
from eegportal.leaderboards import ranking
from eegportal.runs import acts, models
from eegportal.runs.deletion import Deletion
from eegportal.runs.models import Comment, DeletedRun, Report, Run, Tag
from eegportal.scans.models import Scan
from tests.eegportal.api.client import ApiClient
from tests.eegportal.scans.recordings import noise_upload


@pytest.fixture
def other(db):
    return User.objects.create_user("other")


@pytest.fixture
def admin_api(db):
    return ApiClient(ApiToken.issue(User.objects.create_user("ada", role=Role.ADMIN)))


@pytest.fixture
def committing(django_capture_on_commit_callbacks):
    return lambda: django_capture_on_commit_callbacks(execute=True)


def board_of(run):
    return {"dataset": run.dataset_id, "task": run.task}


def fingerprint(page):
    return re.search(r'name="confirmed" value="(\w+)"', page.text)[1]


def test_a_run_takes_all_of_its_own_and_the_last_one_takes_the_features(
    api, user, finished, queue, committing
):
    acts.add_tags(finished, ["a"])
    acts.add_comment(user, finished, "Hm.")
    last, features = queue(), finished.dataset.features_folder
    with committing():
        assert api.send("DELETE", f"/runs/{finished.pk}").status_code == 204
    assert not default_storage.exists(finished.predictions_file)
    assert not any(model.objects.exists() for model in (Report, Tag, Comment))
    assert "was deleted by member" in api.get(f"/runs/{finished.pk}").json()["detail"]
    assert list(storage.walk(features))
    with committing():
        api.send("DELETE", f"/runs/{last.pk}")
    assert not list(storage.walk(features))


@pytest.mark.parametrize("fails", [False, True])
def test_a_worker_whose_run_is_deleted_ends_quietly_and_leaves_no_file(
    api, queue, work, monkeypatch, fails
):
    run, share, before = queue(), models.share, set(storage.walk("predictions"))

    def interrupted(*args):
        assert api.send("DELETE", f"/runs/{run.pk}").status_code == 204
        if fails:
            raise MemoryError
        return share(*args)

    monkeypatch.setattr(models, "share", interrupted)
    work()
    assert (DeletedRun.objects.get().status, Run.objects.count()) == ("running", 0)
    assert set(storage.walk("predictions")) == before


def test_a_filtered_list_loses_only_the_callers_runs_and_only_once_they_are_counted(
    api, queue, other
):
    staying = {queue(tags=["x"], by=other).pk, queue().pk}
    queue(tags=["x"]), queue(tags=["x"])
    for query in ("tag=x", "tag=x&count=3"):
        refused = api.send("DELETE", f"/runs?{query}")
        assert (refused.status_code, "count=2" in refused.json()["detail"]) == (409, True)
    for query in ("tags=x&count=3", "tag=&count=3"):
        assert api.send("DELETE", f"/runs?{query}").status_code == 422
    answer = api.send("DELETE", "/runs?tag=x&count=2").json()
    assert answer == {"deleted": 2, "not_yours": 1, "scanned_by_others": 0}
    assert set(Run.objects.ids()) == staying


def test_the_page_deletes_only_what_it_showed(browser_client, queue, other):
    theirs, shown, url = queue(tags=["x"], by=other), queue(tags=["x"]), "/runs/delete?tag=x"
    assert f'href="{url}"' in browser_client.get("/runs/?tag=x&page=1").text
    page = browser_client.get(url)
    assert "Delete 1 run?" in page.text
    assert "1 matching run is not yours" in page.text
    acts.remove_tag(shown, "x")
    queue(tags=["x"])
    page = browser_client.post(url, {"confirmed": fingerprint(page)})
    assert ("Nothing was deleted" in page.text, Run.objects.count()) == (True, 3)
    page = browser_client.post(url, {"confirmed": fingerprint(page)}, follow=True)
    assert "1 run was deleted." in page.text
    assert set(Run.objects.ids()) == {theirs.pk, shown.pk}


def test_scans_go_only_on_request_and_anothers_only_by_an_admin(
    api, admin_api, finished, other, committing
):
    scanner, route = ApiClient(ApiToken.issue(other)), f"/runs/{finished.pk}"
    assert scanner.upload("/scans", run=finished.pk, file=noise_upload()).status_code == 201
    signal = Scan.objects.get().signal_file
    assert api.send("DELETE", f"{route}?with_scans=true").status_code == 403
    assert api.send("DELETE", "/runs?count=0&with_scans=true").json()["scanned_by_others"] == 1
    assert admin_api.send("DELETE", route).status_code == 409
    assert not DeletedRun.objects.exists()
    with committing():
        assert admin_api.send("DELETE", f"{route}?with_scans=true").status_code == 204
    assert not default_storage.exists(signal)


def test_a_sweep_loses_a_deleted_run_and_goes_with_its_last(api, browser_client, dataset):
    methods = ["liang-lda", "ozer-pca-mlr"]
    route = f"/sweeps/{api.post('/sweeps', dataset=dataset.pk, methods=methods).json()['id']}"
    first, second = Run.objects.ids()
    api.send("DELETE", f"/runs/{first}")
    assert [each["run"] for each in api.get(f"{route}/results").json()["items"]] == [second]
    assert api.get(route).json()["deleted_runs"] == 1
    assert "1 more was deleted." in browser_client.get(route).text
    api.send("DELETE", f"/runs/{second}")
    assert api.get(route).status_code == 404


def test_a_board_shows_its_deleted_runs_wherever_it_is_read(
    api, admin_api, browser_client, user, finished, queue, work
):
    board = board_of(finished)
    assert browser_client.get("/", board).status_code == 200  # Its standings are now kept.
    admin_api.send("DELETE", f"/runs/{finished.pk}")
    assert "1 run was deleted from this board" in browser_client.get("/", board).text
    again = queue("ozer-pca-mlr", task=finished.task)
    work()
    assert "· 1 deleted" in browser_client.get("/", board).text
    assert "1 run was deleted from these boards" in browser_client.get("/overview", board).text
    for route in ("/leaderboard", "/overview"):
        answer = api.get(route, **board).json()
        [row], [note] = answer["items"], answer["deletions"]
        assert row["deleted"] == 1
        assert note.items() >= {"method": "ozer-pca-mlr", "author": "member", "by": "ada"}.items()
    [row] = csv.DictReader(io.StringIO(api.get("/leaderboard", **board, format="csv").text))
    assert (row["run"], row["deleted"], row["deleted_on_board"]) == (str(again.pk), "1", "1")
    [kept] = api.get("/leaderboard/deleted", **board).json()["items"]
    assert (kept["run"], kept["accuracy"]) == (finished.pk, finished.accuracy)
    assert "ada" in browser_client.get("/", board | {"export": "deleted.csv"}).text
    page = browser_client.get(finished.get_absolute_url())
    assert (page.status_code, "ada deleted it" in page.text) == (410, True)
    dataset_acts.delete(user, finished.dataset, with_runs=True)
    assert not DeletedRun.objects.exists()


def test_deleted_uploads_keep_their_numbers(api, finished):
    board, text = board_of(finished), api.get(f"/runs/{finished.pk}/predictions.csv").content

    def upload():
        return api.upload("/runs/external", **board, name="Mine", file=io.BytesIO(text)).json()

    first = upload()["id"]
    api.send("DELETE", f"/runs/{first}")
    second = upload()
    assert second["uploads"] == [first, second["id"]]
    [row] = api.get("/leaderboard", **board, paper="external").json()["items"]
    assert (row["upload"], row["uploads"]) == (2, 2)


def test_a_board_that_loses_a_run_while_it_is_read_still_answers(api, user, finished, monkeypatch):
    results = ranking.results

    def interrupted(ids):
        Deletion.of(user, Run.objects.all()).perform()
        return results(ids)

    monkeypatch.setattr(ranking, "results", interrupted)
    assert api.get("/leaderboard", **board_of(finished)).json()["items"] == []


def test_no_run_takes_a_deleted_ones_id_after_a_restore(api, queue):
    last = queue().pk
    api.send("DELETE", f"/runs/{last}")
    with connection.cursor() as cursor:  # As in a new database.
        cursor.execute("DELETE FROM sqlite_sequence WHERE name = 'runs_run'")
    call_command("migrate", verbosity=0)
    assert queue().pk == last + 1
