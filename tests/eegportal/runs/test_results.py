import io

import pandas as pd
import pytest
from sklearn import metrics

from analysis.components.insights import Table, Tally, merge
from eegportal.runs.models import Run
from tests.support import rescored


def table(api, run, key):
    return api.get(f"/runs/{run.pk}/tables/{key}").json()


def test_the_tables_follow_from_the_predictions(api, finished):
    text = api.get(f"/runs/{finished.pk}/tables/predictions", format="csv").text
    rows, classes = pd.read_csv(io.StringIO(text)), finished.classes
    expected, confusion = rescored(text, classes)

    scores = [row for row in table(api, finished, "scores") if row["unit"] == "segment"]
    assert {row["metric"]: row["value"] for row in scores} == pytest.approx(expected)
    assert [list(row.values())[1:] for row in table(api, finished, "confusion")] == confusion
    recalls = metrics.recall_score(rows["true"], rows["predicted"], labels=classes, average=None)
    assert [row["sensitivity"] for row in table(api, finished, "classes")] == pytest.approx(recalls)
    by_fold = (rows["true"] == rows["predicted"]).groupby(rows["fold"]).mean().tolist()
    assert [row["accuracy"] for row in table(api, finished, "folds")] == pytest.approx(by_fold)


def test_scores_come_with_intervals_and_the_baseline(api, browser_client, finished):
    finished.report["intervals"]["accuracy"] = [0.123, 0.456]
    finished.report["per_class"][1]["intervals"]["auc"] = [0.25, 0.75]
    finished.stored_report.save()
    page = browser_client.get(finished.get_absolute_url()).text
    assert [text for text in ("12.3–45.6%", "0.250–0.750", "66.7%") if text not in page] == []
    accuracy, ictal = table(api, finished, "scores")[0], table(api, finished, "classes")[1]
    assert (accuracy["low"], accuracy["high"]) == (0.123, 0.456)
    assert (ictal["auc_low"], ictal["auc_high"]) == (0.25, 0.75)
    # 80 of 120 segments are in the larger class, whose F1 is then 0.8.
    assert api.get(f"/runs/{finished.pk}").json()["baseline"] == pytest.approx(
        {"accuracy": 2 / 3, "balanced_accuracy": 0.5, "macro_f1": 0.4, "kappa": 0, "auc": 0.5}
    )


def test_every_table_has_a_menu_that_gives_the_apis_file(api, browser_client, finished):
    found = [Table("Fit", "", ["Name", "Value"], [["AIC", 2.5]]), Tally("Chosen", "", ["mean"])]
    finished.report["insights"] = merge(found)
    finished.stored_report.save()
    url = finished.get_absolute_url()
    page = browser_client.get(url).text
    keys = [each["key"] for each in api.get(f"{url}/tables").json()["items"]]
    assert len(keys) == 8
    for key in keys:
        assert f"?export={key}.latex" in page
        file = browser_client.get(url, {"export": f"{key}.latex"}).text
        assert file == api.get(f"{url}/tables/{key}", format="latex").text
    assert table(api, finished, "insight-1") == [{"Name": "AIC", "Value": 2.5}]
    assert table(api, finished, "insight-2") == [{"name": "mean", "chosen_in": 1, "folds": 1}]
    assert "It has: scores, classes" in table(api, finished, "other")["detail"]


def test_an_unfinished_run_has_no_tables(api, browser_client, queue):
    url = queue().get_absolute_url()
    assert api.get(f"{url}/tables/scores").status_code == 409
    assert browser_client.get(url, {"export": "scores.csv"}).status_code == 404


def test_a_cell_of_the_matrix_links_to_its_segments(browser_client, finished):
    finished.report["confusion"] = [[77, 3], [0, 40]]
    finished.stored_report.save()
    page = browser_client.get(finished.get_absolute_url(), {"matrix": "table"}).text
    assert f'/review/runs/{finished.pk}/segments?true=0&amp;predicted=1">3<' in page
    assert "true=1&amp;predicted=0" not in page


def test_other_methods_on_the_same_folds_are_offered_to_compare(browser_client, finished, queue):
    queue("ozer-pca-mlr", task=finished.task)
    _earlier, rival, archived = (queue(task=finished.task) for _ in range(3))
    queue(task=finished.task, seed=1)
    Run.objects.update(status="succeeded", accuracy=0.5)
    archived.row().update(archived=True)
    assert list(browser_client.get(finished.get_absolute_url()).context["rivals"]) == [rival]
