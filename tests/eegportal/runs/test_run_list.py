import csv
import io
from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection
from django.test.utils import CaptureQueriesContext

from analysis.evaluation.protocols import protocol
from eegportal.runs import acts, filters
from eegportal.runs.models import Run


@pytest.fixture
def three(user, queue):
    queue(seed=0, name="Première", tags=["a", "b"])
    acts.set_starred(queue(seed=1, tags=["b"]), True)
    acts.set_archived(user, queue(seed=2, tags=["b"]), True)


@pytest.mark.parametrize(
    ("query", "seeds"),
    [
        ({}, [1, 0]),
        ({"seed": 0}, [0]),
        ({"q": "premi"}, [0]),
        ({"tag": "a"}, [0]),
        ({"tag": "unused"}, []),
        ({"starred": "true"}, [1]),
        ({"archived": "false"}, [1, 0]),
        ({"archived": "true"}, [2]),
        ({"archived": "any", "tag": "b"}, [2, 1, 0]),
    ],
)
def test_page_api_and_exports_list_the_same_runs(api, browser_client, three, query, seeds):
    assert [run.seed for run in browser_client.get("/runs/", query).context["runs"]] == seeds
    for rows in (
        api.get("/runs", **query).json()["items"],
        api.get("/runs", **query, format="json").json(),
        browser_client.get("/runs/", query | {"export": "runs.json"}).json(),
    ):
        assert [row["seed"] for row in rows] == seeds


def test_an_export_holds_every_page_and_every_tag(api, three):
    rows = api.get("/runs", tag="b", limit=1, format="json").json()
    assert [row["tags"] for row in rows] == ["b", "a, b"]


def test_an_export_keeps_names_and_tags_as_text(api, queue):
    queue(name="=1|2_%", tags=["@x"])
    [row] = csv.DictReader(io.StringIO(api.get("/runs", format="csv").text))
    assert (row["name"], row["tags"], row["synthetic"]) == ("'=1|2_%", "'@x", "True")
    assert r"=1\|2\_%" in api.get("/runs", format="markdown").text
    assert r"=1\textbar{}2\_\%" in api.get("/runs", format="latex").text


def test_a_leak_is_marked_wherever_the_run_is_listed(api, browser_client, queue):
    def marks():
        return (
            ">leaks<" in browser_client.get("/runs/").text,
            api.get("/runs").json()["items"][0]["leak"],
            api.get("/runs", format="json").json()[0]["leaks"],
        )

    queue(protocol="kfold")
    assert marks() == (False, "", False)
    Run.objects.update(protocol="kabir")
    assert marks() == (True, protocol("kabir").leak, True)


def test_a_list_of_only_archived_runs_leads_to_them(browser_client, queue):
    queue()
    Run.objects.update(archived=True)
    assert 'href="/runs/?archived=true"' in browser_client.get("/runs/").text


@pytest.mark.parametrize("url", ["/runs/", "/runs/?export=runs.csv"])
def test_more_runs_take_no_more_queries(browser_client, queue, url):
    counts = []
    for tag in "ab":
        queue(tags=[tag])
        with CaptureQueriesContext(connection) as queries:
            browser_client.get(url)
        counts.append(len(queries))
    assert counts[0] == counts[1]


@pytest.mark.parametrize("few", [0, 500])
def test_a_search_finds_each_word_in_any_part_and_a_new_name_at_once(
    api, user, queue, dataset, monkeypatch, few
):
    def seeds(q, **query):
        return [row["seed"] for row in api.get("/runs", q=q, **query).json()["items"]]

    monkeypatch.setattr(filters, "FEW", few)
    named = queue(seed=0, name="Première 100%", tags=["a"])
    queue("ozer-pca-mlr", seed=1, task="healthy vs ictal").cancel()
    acts.set_archived(user, queue(seed=2), True)
    assert seeds("PREMIÈRE") == seeds("%") == seeds("spectrum") == seeds("interictal") == [0]
    assert seeds(f"{dataset.name[1:].swapcase()} ozer-pca") == [1]
    assert seeds("_") == seeds("100%entropy") == seeds("ozer première") == []
    assert seeds("ictal", archived="any", order="oldest") == [0, 1, 2]
    assert seeds("ictal", dataset=dataset.pk, status="queued") == seeds("ictal", tag="a") == [0]
    acts.rename(user, Run.objects.for_lists().get(pk=named.pk), "Second")
    assert (seeds("première"), seeds("second liang")) == ([], [0])


def test_runs_from_before_the_search_text_are_given_one(api, queue):
    queue(name="Première")
    Run.objects.update(search_text="")
    migration = import_module("eegportal.runs.migrations.0004_search_text")
    migration.fill(apps, connection.schema_editor())
    assert api.get("/runs", q="première spectrum liang-lda ictal").json()["count"] == 1
