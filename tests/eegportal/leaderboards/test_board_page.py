import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from sklearn.metrics import roc_auc_score, roc_curve

from analysis.readers.folders import bonn
from eegportal.leaderboards.charts import mean_curve
from eegportal.methods.catalog import find
from eegportal.runs.submit import submit


def test_an_empty_portal_says_what_to_do(browser_client):
    assert "Upload a dataset" in browser_client.get("/").text


def test_sweeps_and_reproductions_do_not_take_the_front_page(browser_client, finish, dataset):
    for paper in ("zamir", "liang"):
        finish(paper, 5, "kfold", paper=paper)
        finish(paper, 5, paper=paper, seed=2)
    for i in range(6):
        finish(f"swept-{i}", i, paper=("zamir", "liang", "")[i % 3], seed=1)
        finish(f"claimed-{i}", i, "liang", paper="liang")

    def shown(**query):
        board = browser_client.get("/", query).context["board"]
        return board.protocol, board.seed

    assert shown() == shown(dataset=dataset.pk, task="HEALTHY vs ictal") == ("grouped", 2)
    assert (shown(seed=1), shown(protocol="liang")) == (("grouped", 1), ("liang", 0))


def test_a_long_board_is_paged_in_no_more_queries(browser_client, finish):
    def visit(**query):
        browser_client.get("/", query)  # Whatever is kept between requests is then there.
        with CaptureQueriesContext(connection) as queries:
            response = browser_client.get("/", query)
        return [row.rank for row in response.context["rows"]], len(queries)

    finish("first", 0)
    finish("second", 1)
    _, few = visit()
    for wrong in range(2, 27):
        finish(f"m{wrong}", wrong)
    assert visit() == (list(range(1, 26)), few)
    assert visit(page=2) == ([26, 27], few)


def test_the_leaders_commonest_mistake_leads_to_its_segments(browser_client, finish):
    run = finish("a", 70)
    page = browser_client.get("/").text
    assert "takes “healthy” for “ictal”: 60 of its 70 errors" in page
    assert f"/review/runs/{run.pk}/segments?true=0&amp;predicted=1" in page
    assert "does not clear that" in page


def test_bonns_letters_are_named(browser_client, finish, dataset):
    dataset.digest, dataset.class_sizes = bonn.DIGEST, [["A", 60], ["E", 40]]
    dataset.save()
    finish("a", 5, task="A-E", classes=["A", "E"])
    page = browser_client.get("/").text
    assert "A-E: eyes open, seizure" in page
    assert "for “E: seizure”" in page
    assert "E: seizure against A: eyes open" in page


@pytest.mark.parametrize("path", ["/", "/overview"])
def test_names_stay_text(browser_client, finish, path):
    finish("a", 1, name="<script>alert(1)</script>").tags.create(name="<script>alert(2)")
    page = browser_client.get(path).text
    assert "&lt;script&gt;alert(1)" in page
    assert "<script>alert" not in page


def test_a_filter_that_matches_nothing_offers_the_way_back(browser_client, finish):
    finish("a", 1)
    assert "Show all methods" in browser_client.get("/", {"tag": "unused"}).text


def test_a_queued_run_becomes_a_ranked_row(browser_client, user, dataset, work):
    run = submit(user, dataset, find("liang-lda"))
    assert "Next in the queue" in browser_client.get("/").text
    work()
    run.refresh_from_db()
    page = browser_client.get("/").text
    assert f"{100 * run.accuracy:.1f}%" in page
    assert page.count('class="chart"') == 4
    assert ">synthetic<" in page


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"task": "a vs b"}, "no class “a”"),
        ({"seed": "x"}, "Seed: Enter a whole number"),
        ({"protocol": "guess"}, "no protocol “guess”"),
        ({"sort": "luck"}, "Sort: Choose"),
        ({"unfold": "x"}, "Unfold: Enter a whole number"),
        ({"tag": "\0"}, "Tag: "),
        ({"dataset": 10**30}, "no dataset"),
    ],
)
def test_a_board_that_cannot_exist_says_why(browser_client, dataset, query, cause):
    response = browser_client.get("/", {"dataset": dataset.pk} | query)
    assert response.status_code == 404
    assert cause in response.text


def test_the_mean_curve_has_the_macro_auc_as_its_area():
    random = np.random.default_rng(0)
    member = random.integers(3, size=90)[:, None] == np.arange(3)
    scores = (member + random.normal(size=member.shape)).round(1)
    fpr, tpr = mean_curve([roc_curve(member[:, i], scores[:, i])[:2] for i in range(3)])
    assert np.trapezoid(tpr, fpr) == pytest.approx(roc_auc_score(member, scores))
