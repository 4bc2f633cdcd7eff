import csv
import io

import pytest


@pytest.fixture
def board(api, dataset, work):
    for fields in (
        {"method": "liang-lda"},
        {"method": "liang-lda"},
        {"method": "ozer-pca-mlr"},
        {"method": "ozer-pca-mlr", "seed": 1},
        {"method": "liang-lda", "task": "interictal+healthy vs ictal"},
    ):
        api.post("/runs", dataset=dataset.pk, **fields)
    work()
    return lambda **query: api.get("/leaderboard", dataset=dataset.pk, **query)


def test_a_board_has_one_row_a_method_best_first(board):
    rows = board().json()["items"]
    assert sorted(row["method"] for row in rows) == ["liang-lda", "ozer-pca-mlr"]
    assert rows[0]["accuracy"] >= rows[1]["accuracy"]


def test_runs_of_other_seeds_and_tasks_are_on_other_boards(board):
    assert [row["method"] for row in board(seed=1).json()["items"]] == ["ozer-pca-mlr"]
    rows = board(task="healthy + interictal vs ictal").json()["items"]
    assert [row["method"] for row in rows] == ["liang-lda"]


def test_every_format_holds_what_the_json_holds(board):
    rows = board().json()["items"]
    file = list(csv.DictReader(io.StringIO(board(format="csv").text)))
    assert [(row["method"], float(row["auc"]), float(row["auc_low"])) for row in file] == [
        (row["method"], row["auc"], row["intervals"]["auc"][0]) for row in rows
    ]
    assert f"| 1 | {rows[0]['method']} |" in board(format="markdown").text
    assert f"1 & {rows[0]['method']} &" in board(format="latex").text


@pytest.mark.parametrize(
    ("route", "field"),
    [("/leaderboard", "sort"), ("/leaderboard", "format"), ("/overview", "metric")],
)
def test_an_unknown_choice_names_its_field(api, dataset, route, field):
    response = api.get(route, dataset=dataset.pk, **{field: "luck"})
    assert response.status_code == 422
    assert response.json()["detail"].startswith(f"{field}: ")
