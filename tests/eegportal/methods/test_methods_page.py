from typing import get_args

import pytest
from django.utils.html import escape

from analysis.components import registry
from analysis.papers import papers, variants
from eegportal.methods import catalog
from eegportal.methods.models import SavedMethod


def test_every_preset_is_listed_with_a_way_to_run_and_to_clone_it(browser_client):
    page = browser_client.get("/methods/").text
    for paper in papers().values():
        for preset in paper.presets:
            assert f'/runs/new?method={preset.slug}"' in page
            assert f'/methods/new?based_on={preset.slug}"' in page


def test_a_preset_has_a_page_with_its_steps_and_no_way_to_change_it(browser_client):
    page = browser_client.get("/methods/liang-lda").text
    assert "Approximate entropy" in page
    assert "/edit" not in page
    assert browser_client.get("/methods/liang-lda/edit").status_code == 403
    assert browser_client.get("/methods/nothing%00").status_code == 404


def test_the_reference_explains_every_component(browser_client):
    page = browser_client.get("/methods/components").text
    for kind in get_args(registry.Kind):
        for component in registry.components(kind):
            assert escape(component.summary) in page
    assert "Default: 2. Takes whole number ≥ 1 and ≤ 10." in page


def test_listed_and_unlisted_presets_are_found_without_a_database():
    for paper in papers().values():  # Without the db fixture, a query is an error.
        for preset in (*paper.presets, *variants(paper)):
            entry = catalog.find(preset.slug)
            assert (entry.paper, entry.method) == (paper.key, preset.method)


@pytest.fixture
def outdated(user):
    definition = catalog.find("liang-lda").definition | {"classifier": {"name": "retired"}}
    return SavedMethod.objects.create(
        slug="old", name="<Old>", definition=definition, created_by=user
    )


def test_an_outdated_method_breaks_no_page_and_says_why_it_cannot_run(
    browser_client, api, dataset, outdated
):
    cause = "There is no classifier “retired”"
    for url in ("/methods/", "/methods/old", "/methods/old/edit"):
        page = browser_client.get(url).text
        assert cause in page
        assert "<Old>" not in page
    for url in ("/runs/", "/runs/new", "/methods/new?based_on=old"):
        assert browser_client.get(url).status_code == 200
    assert cause in api.get("/methods").json()["items"][-1]["problem"]
    assert cause in api.post("/runs", dataset=dataset.pk, method="old").json()["detail"]
