import pytest

import analysis
from analysis.papers import papers
from eegportal.methods import catalog
from eegportal.ui import charts


@pytest.mark.parametrize(
    "slug", ["extra-trees", "gradient-boosting", "minirocket-ridge", "ensemble"]
)
def test_a_baseline_is_offered_under_its_own_heading(slug, browser_client):
    assert analysis.build(slug, 200).method == catalog.find(slug).method
    listing = browser_client.get("/methods/").text.partition('id="baselines"')[2]
    assert f"/methods/{slug}" in listing
    page = browser_client.get(f"/methods/{slug}").text
    assert "Modern baselines" in page
    assert "<dt>Author" not in page


def test_the_baselines_are_no_paper_but_have_a_colour(browser_client):
    assert "Modern baselines" not in browser_client.get("/papers/").text
    assert charts.paper_colour("baselines") not in map(charts.paper_colour, (*papers(), ""))


@pytest.mark.parametrize("slug", ["extra-trees", "gradient-boosting"])
def test_the_trees_get_every_extractor_of_the_papers(slug):
    methods = [each.method for paper in papers().values() for each in paper.presets]
    published = {step.name for method in methods for step in method.extractors} - {"raw"}
    assert published <= {step.name for step in catalog.find(slug).method.extractors}
