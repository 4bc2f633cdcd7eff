import numpy as np
import pytest
from django.urls import reverse
from scipy.stats import binomtest
from sklearn.metrics import average_precision_score

HOSTILE = "=<img src=x onerror=alert(1)>%{x}"


@pytest.fixture
def table(api):
    return lambda name, *runs, **query: api.get(
        f"/compare/{name}", runs=[run.pk for run in runs], **query
    )


@pytest.fixture
def show(browser_client):
    return lambda *runs, **query: browser_client.get(
        reverse("review:compare"), {"runs": [run.pk for run in runs]} | query
    )


def test_two_runs_get_mcnemars_test_and_fold_differences_against_the_better(stored_run, table):
    worse, better = stored_run([0, 1, 2, 4, 6, 8, 10, 12, 14, 19]), stored_run([3, 19])
    [test] = table("tests", worse, better).json()["items"]
    assert (test["run"], test["against"], test["distinct"]) == (worse.pk, better.pk, True)
    assert test["p"] == pytest.approx(binomtest(1, 10).pvalue)
    assert test["difference"] == pytest.approx(-8 / 20)
    assert [test[key] for key in ("won", "drawn", "lost")] == [0, 1, 1]
    folds = table("folds", worse, better).json()["items"]
    assert [fold["difference"] for fold in folds] == pytest.approx([-0.8, 0])


def test_more_rivals_make_the_test_stricter(stored_run, table):
    worst, rivals = stored_run(range(8)), [stored_run([i, i + 10]) for i in range(4)]
    alone = table("tests", worst, rivals[0]).json()["items"][0]["p"]
    assert alone == pytest.approx(binomtest(1, 8).pvalue)
    assert alone < table("tests", worst, *rivals).json()["items"][0]["p"] < 4 * alone


def test_disagreements_leave_out_shared_errors_and_put_most_errors_first(stored_run, table):
    runs = stored_run([0, 1, 12], []), stored_run([0, 12], []), stored_run([0], [1])
    rows = [list(row.values()) for row in table("disagreements", *runs).json()["items"]]
    assert rows == [
        ["synthetic-ictal-03", 1, "ictal", "healthy", "healthy", "ictal"],
        ["synthetic-healthy-02", 1, "healthy", "ictal", "healthy", "healthy"],
        ["synthetic-healthy-02", 2, "healthy", "healthy", "healthy", "ictal"],
    ]


def test_only_the_parameters_that_differ_are_listed(stored_run, table):
    boxcar = {"name": "band-power", "params": {"taper": "boxcar"}}
    hann = {"name": "band-power", "params": {"taper": "hann"}}
    runs = [
        stored_run([], method={"extractors": [boxcar]}),
        stored_run([], method={"extractors": [hann], "reducer": "pca"}),
    ]
    assert [list(row.values()) for row in table("parameters", *runs).json()["items"]] == [
        ["band-power", "taper", "boxcar", "hann"],
        ["reducer", "", "null", "pca"],
    ]


def test_the_precision_recall_steps_enclose_the_average_precision(stored_run, show):
    run = stored_run([2, 7, 13])
    trace = show(run, stored_run([])).context["precision_recall"]["data"][0]
    expected = average_precision_score(run.predictions.true, run.predictions.scores[:, 1])
    assert trace["line"]["shape"] == "hv"
    assert -np.diff(trace["x"]) @ trace["y"][:-1] == pytest.approx(expected, abs=1e-4)


def test_runs_of_different_boards_get_no_paired_comparison(stored_run, show, table):
    runs = stored_run([1]), stored_run([2], seed=1, protocol="kfold")
    page = show(*runs).text
    assert "differ in protocol and seed" in page
    assert "ROC curves" in page
    assert 'id="paired"' not in page
    assert table("scores", *runs).json()["count"] == 2
    assert [table(name, *runs).status_code for name in ("tests", "disagreements")] == [422, 422]
    assert show(*runs, export="tests.csv").status_code == 404
    other = stored_run([], task="ictal vs healthy", classes=["ictal", "healthy"])
    assert "ROC curves" not in show(runs[0], other).text


def test_runs_that_leak_are_marked_and_not_tested(stored_run, show, table):
    runs = stored_run(range(9), protocol="kabir"), stored_run([], protocol="kabir")
    assert "leaks labels" in show(*runs).text
    [test] = table("tests", *runs).json()["items"]
    assert (test["against"], test["p"]) == (runs[0].pk, None)


def test_a_bad_choice_of_runs_is_explained(stored_run, browser_client, api):
    run, queued = stored_run([]).pk, stored_run([], status="queued").pk
    for ids, cause in [
        ([run, run], "different runs, not 1"),
        (list(range(11)), "different runs, not 11"),
        ([run, 99999], "no run 99999"),
        ([run, queued], "status is queued"),
    ]:
        assert cause in browser_client.get(reverse("review:compare"), {"runs": ids}).text
        assert cause in api.get("/compare/scores", runs=ids).json()["detail"]
    for text in ("²", "9" * 30, "-1"):
        page = browser_client.get(reverse("review:compare"), {"runs": [run, text]})
        assert "not a whole number" in page.text


def test_a_hostile_name_stays_text_and_page_and_api_export_alike(stored_run, show, table):
    runs = stored_run([1], name=HOSTILE), stored_run([])
    page = show(*runs)
    assert "<img src=x" not in page.text
    assert "&lt;img" in page.context["roc"]["data"][0]["name"]
    exported = show(*runs, export="scores.csv").text
    assert f"'{HOSTILE}" in exported
    assert exported == table("scores", *runs, format="csv").text
