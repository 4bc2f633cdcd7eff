import csv
import io

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from eegportal.accounts.models import ApiToken, User
from eegportal.datasets.create import store
from eegportal.jobs import storage
from eegportal.runs.models import Run
from tests.eegportal.accounts.noise import noise
from tests.eegportal.api.client import ApiClient


def records(response):
    return list(csv.DictReader(io.StringIO(response.getvalue().decode())))


def send(api, content, **fields):
    file = SimpleUploadedFile("p.csv", content)
    return api.upload("/runs/external", **{"file": file, "name": "Mine"} | fields)


@pytest.fixture
def answers(api, dataset):
    """A file that gives every segment its true class, or else the one that is asked for."""
    tests = [r for r in records(api.get("/board/folds", dataset=dataset.pk)) if r["role"] == "test"]

    def make(always=None):
        lines = (f"{r['segment']},{r['fold']},{always or r['class']}\n" for r in tests)
        return f"segment,fold,predicted\n{''.join(lines)}".encode()

    return make


@pytest.mark.parametrize("protocol", ["grouped", "holdout"])
def test_a_runs_own_predictions_score_as_the_run_did(api, user, work, protocol):
    board = {"dataset": store(user, "Noise", noise('=a, "b"', "-c;")).pk, "protocol": protocol}
    definition = {
        "extractors": [{"name": "band-power", "params": {"bands": 4}}],
        "classifier": "lda",
    }
    slug = api.post("/methods", name="Bands", definition=definition).json()["slug"]
    pk = api.post("/runs", method=slug, **board).json()["id"]
    work()
    own, file = api.get(f"/runs/{pk}").json(), api.get(f"/runs/{pk}/predictions.csv").content
    uploaded = send(api, file, **board).json()
    for part in ("metrics", "intervals", "confusion", "per_class", "folds"):
        assert uploaded[part] == own[part]
    assert api.get(f"/runs/{uploaded['id']}/predictions.csv").content == file
    first, second = api.get("/leaderboard", **board).json()["items"]
    assert (first["external"], second["external"]) == (False, True)
    assert (second["rank"], second["p_value"], second["cost"]) == (1, 1, None)


def test_the_downloads_hold_the_tasks_segments_alone(api, dataset):
    board, data = {"dataset": dataset.pk, "task": "healthy vs ictal"}, dataset.load()
    wanted = {
        n: s
        for n, s, c in zip(data.names, data.signals, data.labels, strict=True)
        if c != "interictal"
    }
    response = api.get("/board/segments", format="npz", **board)
    assert "synthetic" in response["Content-Disposition"]
    stored = np.load(io.BytesIO(response.getvalue()))
    assert sorted(stored["names"]) == sorted(wanted)
    np.testing.assert_array_equal(stored["signals"], [wanted[name] for name in stored["names"]])
    rows = records(api.get("/board/segments", **board))
    assert [row["class"] for row in rows] == stored["labels"].tolist()
    np.testing.assert_array_equal(
        [float(x) for x in list(rows[0].values())[3:]], stored["signals"][0]
    )
    template = records(api.get("/board/template", **board))
    assert sorted(row["segment"] for row in template) == sorted(wanted)


def test_a_better_second_upload_counts_only_in_plain_sight(api, browser_client, dataset, answers):
    def board():
        rows = api.get("/leaderboard", dataset=dataset.pk).json()["items"]
        return [(row["run"], row["upload"], row["uploads"]) for row in rows]

    poor = send(api, answers("ictal"), dataset=dataset.pk).json()["id"]
    perfect = send(api, answers(), dataset=dataset.pk, name=" MINE ").json()["id"]
    assert board() == [(poor, 1, 2)]
    api.send("PATCH", f"/runs/{poor}", {"archived": True})
    assert board() == [(perfect, 2, 2)]
    colleague = ApiClient(ApiToken.issue(User.objects.create_user("colleague")))
    theirs = send(colleague, answers("ictal"), dataset=dataset.pk).json()["id"]
    assert board() == [(perfect, 2, 2), (theirs, 1, 1)]
    page = browser_client.get("/").text
    assert "upload 2 of 2" in page
    assert ">3 uploads</a>" in page


@pytest.mark.parametrize(
    ("fields", "detail"),
    [
        ({"seed": 1}, "file: Wrong folds"),
        ({"sed": 1}, "sed: There is no such field."),
        ({"name": " "}, "name: This cannot be empty."),
        ({"tags": ["a,b"]}, "tags: A tag cannot contain a comma"),
    ],
)
def test_a_refused_upload_leaves_nothing(api, dataset, answers, fields, detail):
    before = list(storage.walk("predictions"))
    response = send(api, answers(), dataset=dataset.pk, **fields)
    assert response.status_code == 422
    assert response.json()["detail"].startswith(detail)
    assert not Run.objects.exists()
    assert list(storage.walk("predictions")) == before


def test_a_retried_upload_is_one_upload(api, dataset, answers):
    api.client.defaults["HTTP_IDEMPOTENCY_KEY"] = "once"
    first, again = (send(api, answers(), dataset=dataset.pk).json() for _ in range(2))
    assert again["uploads"] == [first["id"]]
    assert send(api, answers("ictal"), dataset=dataset.pk).status_code == 422


def test_every_page_marks_it_and_what_needs_a_method_says_why_not(
    api, browser_client, dataset, answers, queue, work
):
    pk = send(api, answers(), dataset=dataset.pk, name="<b>", description="<b>").json()["id"]
    assert 'id="cost"' not in browser_client.get("/").text
    own = queue().pk
    work()
    marked = [
        "/",
        "/?sort=time",
        "/?paper=external",
        "/overview",
        "/runs/?external=true",
        f"/runs/{pk}",
    ]
    marked += [
        f"/review/compare?runs={pk}&runs={own}",
        f"/review/runs/{pk}/segments?true=0&predicted=0",
    ]
    for url in marked:
        page = browser_client.get(url).text
        assert "cannot verify how they were made" in page, url
        assert "<b>" not in page, url
    for url in ("hard", "features"):
        assert browser_client.get(f"/review/datasets/{dataset.pk}/{url}").status_code == 200
    board = api.get("/leaderboard", dataset=dataset.pk, sort="time").json()
    assert [row["run"] for row in board["items"]] == [own, pk]
    assert board["verdict"].startswith("“<b>” (external) ")
    assert [run["id"] for run in api.get("/runs", external=True).json()["items"]] == [pk]
    assert api.get(f"/runs/{pk}/assignments").status_code == 200
    for refusal in (
        api.post(f"/runs/{pk}/again"),
        api.get(f"/runs/{pk}/bundle"),
        api.get(f"/runs/{pk}/features"),
    ):
        assert refusal.status_code == 409
        assert "is external" in refusal.json()["detail"]


def test_the_page_names_a_board_that_cannot_be(browser_client, dataset):
    page = browser_client.get("/runs/upload?task=x+vs+y").text
    assert "The dataset has no class “x”" in page
    assert 'type="file"' not in page
