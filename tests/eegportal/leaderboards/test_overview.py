import csv
import io

import pytest

from eegportal.leaderboards.boards import Leaderboard
from eegportal.leaderboards.overview_across import Across
from eegportal.leaderboards.sheets import sheets
from eegportal.runs.deletion import Deletion

TASKS = ("healthy vs ictal", "healthy vs interictal", "interictal vs ictal")


@pytest.fixture
def overview(api, dataset, finish):
    for paper, errors in {"zamir": (1, 5), "liang": (2, 5), "ozer": (30, 0)}.items():
        for task, wrong in zip(TASKS, errors, strict=False):
            finish(paper, wrong, task=task, paper=paper)
    return lambda **query: api.get("/overview", dataset=dataset.pk, **query)


def mean_ranks(response):
    return [(row["method"], row["mean_rank"]) for row in response.json()["items"]]


def test_equal_scores_share_the_mean_of_their_places(overview):
    assert mean_ranks(overview()) == [("zamir", 1.75), ("ozer", 2), ("liang", 2.25)]


def test_a_stray_task_or_method_is_shown_and_moves_no_mean_rank(overview, finish):
    before = mean_ranks(overview())
    finish("liang", 0, task=TASKS[2], paper="liang")
    finish("easy-only", 0, task=TASKS[0])
    after = overview()
    assert mean_ranks(after) == [*before, ("easy-only", None)]
    assert (after.json()["tasks"], after.json()["ranked_tasks"]) == ([*TASKS], [*TASKS[:2]])


def test_a_protocol_that_leaks_has_no_mean_ranks(overview, finish):
    finish("a", 0, "ozer")
    assert mean_ranks(overview(protocol="ozer")) == [("a", None)]


def test_the_page_shades_by_the_distance_to_the_best_and_exports(overview, browser_client):
    lines = browser_client.get("/overview").context["lines"]
    assert [[cell.shade for cell in line.cells.values()] for line in lines] == [
        [0, 3],
        [5, 0],
        [1, 3],
    ]
    file = browser_client.get("/overview", {"export": "overview.csv"}).text
    assert file == overview(format="csv").text
    assert [row[TASKS[0]] for row in csv.DictReader(io.StringIO(file))] == ["0.99", "0.7", "0.98"]


def across(api, dataset):
    return api.get("/overview", dataset=dataset.pk).json()["across"]


def other(dataset, name, **fields):
    copy = type(dataset).objects.get(pk=dataset.pk)
    copy.pk, copy.name, copy.digest = None, name, name
    vars(copy).update(fields)
    copy.save()
    return copy


def test_seeds_are_averaged_and_however_many_decide_nothing(api, dataset, finish, browser_client):
    for seed in range(5):
        finish("good", seed, seed=seed)
        finish("bad", 40, seed=seed)
    good, bad = across(api, dataset)["methods"]
    expected = {"dataset": dataset.pk, "score": 0.98, "lowest": 0.96, "highest": 1}
    assert good["datasets"] == [pytest.approx(expected)]
    assert (bad["mean_rank"], bad["interval"], bad["verdict"]) == (2, None, "inconclusive")
    assert "Inconclusive." in browser_client.get("/overview").text


def test_three_datasets_can_show_a_gap_and_unlike_ones_are_not_pooled(api, dataset, finish):
    unlike = other(dataset, "unlike", synthetic=not dataset.synthetic)
    for each in (dataset, other(dataset, "b"), other(dataset, "c"), unlike):
        for slug, wrong in {"good": 2, "close": 3, "bad": 40}.items():
            finish(slug, wrong, dataset=each)
    found = across(api, dataset)
    assert unlike.pk not in [each["dataset"] for each in found["datasets"]]
    assert [each["verdict"] for each in found["methods"]] == ["first", "inconclusive", "behind"]


def test_every_change_shows_at_once_on_a_tasks_board_and_across_seeds(api, user, dataset, finish):
    def shown():
        found = api.get("/overview", dataset=dataset.pk).json()
        means = {e["method"]: e["datasets"][0]["score"] for e in found["across"]["methods"]}
        return [each["method"] for each in found["items"]], pytest.approx(means)

    late, a = finish("c", 0, status="running"), finish("a", 10)
    finish("b", 20)
    assert shown() == (["a", "b"], {"a": 0.9, "b": 0.8})
    late.row().update(status="succeeded")
    assert shown() == (["c", "a", "b"], {"c": 1, "a": 0.9, "b": 0.8})
    late.row().update(archived=True)
    finish("a", 50, seed=1), finish("b", 20, seed=1)
    assert shown() == (["a", "b"], {"b": 0.8, "a": 0.7})
    Deletion.of_one(user, a).perform()
    again = finish("a", 30)  # As many runs have succeeded as before.
    assert shown() == (["b", "a"], {"b": 0.8, "a": 0.6})
    late.row().update(archived=False)
    again.row().update(archived=True)  # And as many are archived.
    assert shown()[0] == ["c", "b"]


def test_a_new_name_shows_at_once_in_both_tables(browser_client, finish):
    run, _ = finish("a", 10), finish("b", 20)
    browser_client.get("/overview")
    run.row().update(name="Renamed")
    assert browser_client.get("/overview").text.count(">Renamed</a>") == 2


def test_a_finished_run_has_only_its_own_board_read_again(dataset, finish):
    finish("a", 10), finish("a", 10, seed=1)
    before = list(sheets([dataset], "accuracy").values())
    finish("b", 20, seed=1)
    same, changed = sheets([dataset], "accuracy").values()
    assert same is before[0]
    assert changed.scores.tolist() == [0.9, 0.8]


def test_a_copy_of_a_dataset_or_a_score_without_an_interval_is_no_evidence(dataset, finish):
    copy = other(dataset, "copy", digest=dataset.digest, grouping="other")
    for each in (dataset, copy):
        finish("a", 10, dataset=each), finish("b", 20, dataset=each)
        finish("c", 0, dataset=each, intervals={"kappa": [0, 1]})
    for each in (dataset, copy):
        found = Across(Leaderboard.of(each, TASKS[0], None), "accuracy")
        assert [column.dataset for column in found.columns] == [each]
        assert [standing.run.method_slug for standing in found.standings] == ["a", "b"]
