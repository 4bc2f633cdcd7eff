import html
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from eegportal.runs.models import Run
from eegportal.sweeps.models import Sweep

SVM = "liang-pca-rbfsvm"
HOSTILE = "<img src=x onerror=alert(1)>"


def form(**fields):
    return {"method": SVM, "parameter1": "rbf-svm.c", "values1": "1..3"} | fields


def finish(accuracy):
    """Gives every run an accuracy, from its classifier's parameters."""
    for run in Run.objects.all():
        value = accuracy(run.definition["classifier"]["params"])
        intervals = {"accuracy": [value - 0.1, value + 0.05]}
        run.row().update(status="succeeded", accuracy=value, intervals=intervals)


def test_the_form_counts_before_anything_is_queued(browser_client, sweep):
    sweep({"rbf-svm.c": [3]})
    page = browser_client.get("/sweeps/new", form(method=[SVM, "liang-lda"])).text
    assert "4 runs: 3 new, 1 reused" in page
    assert "Not in “Entropy and spectrum, LDA”" in page
    assert Run.objects.count() == 1


@pytest.mark.parametrize(
    ("fields", "field", "cause"),
    [
        ({"values1": HOSTILE}, "values1", "is not allowed"),
        ({"values1": ""}, "values1", "at least one value"),
        ({"parameter2": "rbf-svm.c", "values2": "5"}, "parameter2", "chosen twice"),
        ({"values2": "5"}, "parameter2", "Choose the parameter"),
        ({"method": "liang-lda"}, "parameter1", "No chosen method has"),
        ({"method": [], "parameter1": "window"}, "method", "at least one method"),
        ({"other_tasks": f"{HOSTILE} vs b"}, "task", "has no class"),
        ({"dataset": "x"}, "dataset", "valid choice"),
    ],
)
def test_a_refused_form_names_the_cause_and_keeps_what_was_typed(
    browser_client, dataset, fields, field, cause
):
    response = browser_client.post("/sweeps/new", form(name="Mine", **fields))
    assert cause in response.context["form"].errors[field][0]
    assert cause in response.text
    assert 'value="Mine"' in response.text
    assert HOSTILE not in response.text
    assert not Run.objects.exists()


def test_tasks_that_were_ticked_for_another_dataset_are_dropped(browser_client, dataset):
    query = form(dataset=dataset.pk, tasks_of=dataset.pk + 1, task="A-E")
    assert "3 runs: 3 new" in browser_client.get("/sweeps/new", query).text


def test_a_copy_of_a_sweep_reuses_all_of_it(browser_client, sweep):
    pk = sweep({"rbf-svm.c": "1..200", "window": [None, 256]}, seed=3).json()["id"]
    link = re.search(r'href="(/sweeps/new\?[^"]+)"', browser_client.get(f"/sweeps/{pk}").text)
    assert "400 runs: 0 new, 400 reused" in browser_client.get(html.unescape(link[1])).text


def test_the_chart_has_each_score_and_interval_at_its_value(browser_client, sweep):
    pk = sweep({"rbf-svm.c": [100, 1, 10]}, [SVM, "liang-lda"]).json()["id"]
    finish(lambda params: {1: 0.6, 10: 0.9, 100: 0.8, None: 0.7}[params.get("c")])
    response = browser_client.get(f"/sweeps/{pk}")
    figure = response.context["plot"].figure
    swept, level = figure["data"]
    assert figure["layout"]["xaxis"]["ticktext"] == ["1", "10", "100"]
    assert swept["x"] == pytest.approx([0, 1, 2], abs=0.05)
    assert (swept["y"], level["y"]) == ([0.6, 0.9, 0.8], [0.7, 0.7])
    assert swept["error_y"]["arrayminus"] == pytest.approx([0.1] * 3)
    assert swept["error_y"]["array"] == pytest.approx([0.05] * 3)
    assert [cells["rbf-svm.c"] for _, cells in response.context["rows"]] == ["10", "100", "", "1"]
    assert "chosen on these same folds" in response.text


def test_a_crowded_chart_keeps_the_best_lines_and_says_so(browser_client, sweep):
    pk = sweep({"rbf-svm.c": "1..10", "rbf-svm.gamma": [1, 2]}).json()["id"]
    finish(lambda params: 0.5 + params["c"] / 100)
    response = browser_client.get(f"/sweeps/{pk}", {"against": "rbf-svm.gamma"})
    names = [trace["name"] for trace in response.context["plot"].figure["data"]]
    assert names == [f"rbf-svm.c={c}" for c in range(3, 11)]
    assert "the table has the other 2" in response.text


def test_hostile_names_stay_text(browser_client, api, sweep):
    definition = api.get("/methods/liang-lda").json()["definition"]
    slug = api.post("/methods", name=HOSTILE.ljust(200, "x"), definition=definition).json()["slug"]
    plain = sweep(methods=[slug, SVM], name=HOSTILE).json()["id"]
    swept = sweep({"window": [256, 300]}, [slug, SVM]).json()["id"]
    finish(lambda params: 0.5)
    for path in (plain, swept, "", f"new?method={slug}"):
        page = browser_client.get(f"/sweeps/{path}").text
        assert "&lt;img" in page
        assert "<img src=x" not in page
        assert "\\u003Cimg" not in page
    name = Run.objects.filter(method_slug=slug).first().method_name
    assert (len(name), name[-14:]) == (200, "… (window=300)")


def test_pages_need_no_more_queries_for_more_runs(browser_client, sweep):
    def queries(grid):
        pk = sweep(grid).json()["id"]
        with CaptureQueriesContext(connection) as found:
            browser_client.get("/sweeps/")
            browser_client.get(f"/sweeps/{pk}")
        return len(found)

    assert queries({"rbf-svm.c": [1]}) == queries({"rbf-svm.c": "2..30"})


def test_cancel_needs_a_post(browser_client, sweep):
    pk = sweep().json()["id"]
    assert browser_client.get(f"/sweeps/{pk}/cancel").status_code == 405
    browser_client.post(f"/sweeps/{pk}/cancel")
    assert (Sweep.objects.get().status, Run.objects.get().status) == ("cancelled", "cancelled")


def test_both_tables_export(browser_client, sweep):
    pk = sweep(name="=Mine").json()["id"]
    assert "'=Mine" in browser_client.get("/sweeps/?export=sweeps.csv").text
    assert browser_client.get(f"/sweeps/{pk}?export=results.json").json()[0]["method"] == SVM


def test_empty_pages_say_what_to_do(browser_client):
    assert "Start the first sweep" in browser_client.get("/sweeps/").text
    assert "/datasets/" in browser_client.get("/sweeps/new").text.partition("<main")[2]
