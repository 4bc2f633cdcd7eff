"""Standings are kept between requests, and must never be older than the runs."""

import pytest
from django.core.cache import cache
from django.db import connection
from django.test.utils import CaptureQueriesContext

from eegportal.datasets.models import Dataset
from eegportal.runs.models import Run


def ranked(board):
    return [row["method"] for row in board()["items"]]


def test_a_run_that_finishes_late_takes_its_place_at_once(finish, board):
    slow = finish("slow", 0, status="running")
    finish("quick", 5)
    assert ranked(board) == ["quick"]
    slow.row().update(status="succeeded")
    assert ranked(board) == ["slow", "quick"]


def test_swapping_which_runs_are_archived_shows_at_once(finish, board):
    for wrong, slug in enumerate("abcd"):
        finish(slug, wrong)
    for archived, left in (("ad", "bc"), ("bc", "ad"), ("", "abcd"), ("ad", "bc")):
        Run.objects.update(archived=False)
        Run.objects.filter(method_slug__in=list(archived)).update(archived=True)
        assert ranked(board) == list(left)


def test_names_and_the_counterpart_are_as_they_are_now(browser_client, finish):
    run = finish("a", 10)
    assert "Under kfold" not in browser_client.get("/").text
    run.row().update(name="Renamed")
    finish("a", 3, "kfold")
    page = browser_client.get("/").text
    assert page.count(">Renamed</a>") == 2
    assert "97.0%<small>92.0–98.0</small>" in page


def test_after_any_change_the_page_is_what_it_would_be_with_no_cache(browser_client, finish):
    def content(**query):
        return browser_client.get("/", query).text.partition("<main")[2]

    first = finish("a", 10)
    for change in (
        lambda: finish("b", 20, external=True),
        lambda: first.row().update(name="Renamed"),
        lambda: finish("b", 2, external=True),  # Only the number of uploads changes.
        lambda: finish("a", 3, "kfold"),
        lambda: finish("c", 0, paper="liang"),  # With the filter, only ranks and tests change.
        lambda: first.row().update(archived=True),
    ):
        queries = ({}, {"paper": "none"}, {"sort": "kappa"}, {"roc": "corner"})
        before = [content(**query) for query in queries]
        change()
        after = [content(**query) for query in queries]
        assert after[0] != before[0]
        for query, page in zip(queries, after, strict=True):
            cache.clear()
            assert page == content(**query)


@pytest.mark.parametrize("path", ["/", "/overview", "/runs/"])
@pytest.mark.parametrize("external", [False, True])
def test_queries_do_not_grow_with_runs_or_boards(browser_client, finish, path, external):
    def queries_after(slugs):
        for i, slug in enumerate(slugs):
            finish(slug, i, external=external).tags.create(name=slug)
            finish(slug, i, "kfold", external=external)
            finish(slug, i, seed=i + 1)
            finish(f"{slug}-waiting", i, status="queued", accuracy=None)
        with CaptureQueriesContext(connection) as queries:
            assert browser_client.get(path).status_code == 200
        return len(queries)

    assert queries_after("ab") == queries_after("cdefghijklmnop")


def test_the_front_page_moves_on_at_once_when_its_dataset_is_deleted(
    browser_client, finish, user, dataset
):
    other = Dataset.objects.create(
        name="Other",
        status="ready",
        synthetic=True,
        class_sizes=dataset.class_sizes,
        created_by=user,
    )
    finish("a", 1)
    finish("b", 2, dataset=other)
    assert browser_client.get("/").context["board"].dataset == dataset
    dataset.runs.all().delete()
    dataset.delete()
    assert browser_client.get("/").context["board"].dataset == other
