import csv
import io

import pytest

from eegportal.runs.models import Run
from tests.support import class_zip, rescored


def submit(api, dataset, method="liang-lda", **fields):
    return api.post("/runs", dataset=dataset, method=method, **fields).json()["id"]


def stored(api, work, file):
    answer = api.upload("/datasets", file=file, name="Mine", sampling_rate=200)
    work()
    return answer.json()["id"]


@pytest.mark.parametrize("task", [None, "healthy+interictal vs ictal"])
def test_scikit_learn_gets_the_same_scores_from_the_export(api, dataset, work, task):
    run = submit(api, dataset.pk, "ozer-pca-mlr", task=task)
    work()
    found = api.get(f"/runs/{run}").json()
    scores, confusion = rescored(api.get(f"/runs/{run}/predictions.csv").text, found["classes"])
    assert found["metrics"] == pytest.approx(scores, abs=1e-12)
    assert found["confusion"] == confusion


def test_the_same_submission_gives_the_same_predictions(api, dataset, work):
    first, other_seed = submit(api, dataset.pk), submit(api, dataset.pk, seed=1)
    again = api.post(f"/runs/{first}/again").json()["id"]
    work()
    files = [api.get(f"/runs/{run}/predictions.csv").text for run in (first, again, other_seed)]
    assert files[0] == files[1] != files[2]


@pytest.mark.parametrize(
    ("fields", "detail"),
    [
        ({"dataset": 99}, "dataset: There is no dataset 99."),
        ({"dataset": 10**30}, "dataset: Give at most"),
        ({"method": "magic"}, "method: There is no method “magic”."),
        ({"task": "healthy vs asleep"}, "task: The dataset has no class “asleep”."),
        ({"protocol": "lucky"}, "protocol: There is no protocol “lucky”."),
        ({"seed": -1}, "seed: "),
        ({"seed": 2**31}, "seed: The seed must be between"),
        ({"sead": 1}, "sead: There is no such field."),
    ],
)
def test_a_bad_submission_is_refused_with_field_and_cause(api, dataset, fields, detail):
    answer = api.post("/runs", **{"dataset": dataset.pk, "method": "liang-lda", **fields})
    assert answer.status_code == 422
    assert answer.json()["detail"].startswith(detail)
    assert not Run.objects.exists()


@pytest.mark.parametrize(
    ("shape", "cause"),
    [({"count": 9}, "has 9 segments"), ({"samples": 500}, "fewer than the method's window of 512")],
)
def test_a_run_that_the_data_cannot_support_is_refused(api, work, shape, cause):
    dataset = stored(api, work, class_zip(**shape))
    answer = api.post("/runs", dataset=dataset, method="ozer-pca-mlr", protocol="kfold")
    assert cause in answer.json()["detail"]


def test_a_dataset_that_is_still_importing_cannot_be_run(api):
    dataset = api.upload("/datasets", file=class_zip(), name="Mine").json()["id"]
    answer = api.post("/runs", dataset=dataset, method="liang-lda")
    assert "still being imported" in answer.json()["detail"]


def test_a_cancelled_run_stays_without_results(api, dataset, work):
    run = submit(api, dataset.pk)
    assert api.post(f"/runs/{run}/cancel").json()["status"] == "cancelled"
    work()
    assert api.get(f"/runs/{run}").json()["metrics"] is None
    assert api.get(f"/runs/{run}/predictions.csv").status_code == 409
    assert api.post(f"/runs/{run}/cancel").status_code == 409


def test_runs_are_filtered_and_paged(api, dataset):
    runs = [submit(api, dataset.pk, seed=seed) for seed in range(3)]
    submit(api, dataset.pk, "ozer-pca-mlr")
    page = api.get("/runs", method="liang-lda", limit=1, offset=1).json()
    assert (page["count"], [run["id"] for run in page["items"]]) == (3, [runs[1]])


def test_a_list_takes_the_same_queries_however_long(api, dataset, django_assert_num_queries):
    for seed in range(5):
        submit(api, dataset.pk, seed=seed)
    with django_assert_num_queries(5):  # The token, the count, the ids, their tags and runs.
        api.get("/runs")


def test_a_class_name_cannot_become_a_spreadsheet_formula(api, work):
    run = submit(api, stored(api, work, class_zip(classes=["=1+1", "-1"])))
    work()
    rows = csv.DictReader(io.StringIO(api.get(f"/runs/{run}/predictions.csv").text))
    assert {row["true"] for row in rows} == {"'=1+1", "-1"}


def test_the_list_says_of_a_run_what_the_run_says(api, dataset, work):
    body = {"dataset": dataset.pk, "method": "liang-lda", "tags": ["b", "a"], "name": "Named"}
    api.send("POST", "/runs", body)
    work()
    api.send("POST", "/runs", body | {"protocol": "kabir", "method": "kabir-oat-lmt"})
    queued, finished = api.get("/runs").json()["items"]
    assert (queued["metrics"], finished["tags"]) == (None, ["a", "b"])
    for item in (queued, finished):
        assert item.items() <= api.get(f"/runs/{item['id']}").json().items()
