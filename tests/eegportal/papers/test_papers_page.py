from dataclasses import replace
from unittest.mock import patch

import pytest

from analysis.catalog.presets import families, preset
from analysis.papers import papers
from analysis.papers.claims import Claim, Kind, Role, score
from analysis.readers.folders.bonn import DIGEST
from eegportal.datasets.models import Dataset
from eegportal.papers.models import Replication

BEST, OTHER = preset("liang-lda"), preset("liang-pca-rbfsvm")
CLAIMS = (
    Claim("Tables 9 and 21", "<b>Lucky</b>", "100", BEST, "A-E", "arif", role=Role.HEADLINE),
    Claim(
        *("Tables 9 and 21", "<b>Lucky</b>", "100", OTHER, "A-E", "arif"),
        note="With a knee",
        role=Role.READING,
    ),
    Claim("Table 10", "Agreement", "0.80", BEST, "A-E", "arif", score("kappa")),
    Claim("Table 9", "Later", "90", BEST, "C-D", "arif"),
    Claim("Table 9", "A count", "1", BEST, "A-E", "arif", score("auc"), kind=Kind.DESCRIPTIVE),
)
FIGURES = {
    BEST.slug: {"Accuracy": [70, 90, 100, 100], "Kappa": [0.79] * 4, "AUC": [1] * 4},
    OTHER.slug: {"Accuracy": [61.5] * 2},
}


@pytest.fixture
def paper(user):
    """The only paper, with made-up claims."""
    Dataset.objects.create(name="Bonn", digest=DIGEST, status="ready", created_by=user)
    short = replace(papers()["arif"], presets=(BEST,), claims=CLAIMS)
    families()  # The catalogue keeps the real papers' methods.
    with patch.dict(papers(), {"arif": short}, clear=True):
        yield short


@pytest.fixture
def partly_computed(paper, user):
    for key, each in paper.experiments.items():
        if key.task == "A-E":
            Replication.objects.create(
                **key._asdict(),
                **{"paper": "arif", "dataset": Dataset.objects.get(), "created_by": user},
                **{"status": "succeeded", "code": each.code, "figures": FIGURES[each.preset.slug]},
            )


def test_a_newcomer_gets_one_prompt_and_no_empty_chart(paper, browser_client):
    for url in ("/papers/", "/papers/arif/"):
        text = browser_client.get(url).text
        assert text.count("3 claims are ready to test") == text.count('id="reproduce"') == 1
        assert 'class="chart"' not in text


def test_a_point_is_a_claim_with_a_verdict_and_leads_to_its_row(partly_computed, browser_client):
    index, page = browser_client.get("/papers/"), browser_client.get("/papers/arif/")
    plain, headline = index.context["scatter"]["data"]
    assert (plain["x"], plain["y"], headline["x"], headline["y"]) == ([80], [79], [100], [90])
    assert (headline["error_y"]["arrayminus"], headline["error_y"]["array"]) == ([18.5], [10])
    assert "<b>Lucky" not in headline["hovertext"][0] + page.text
    for link in plain["customdata"] + headline["customdata"]:
        assert f'<tr id="{link.removeprefix("/papers/arif/#")}">' in page.text
    assert "2 of 3 claims are tested" in index.text
    assert "2 of 4 seeds reach it" in index.text


def test_claims_are_grouped_by_table_with_their_readings(partly_computed, browser_client):
    page = browser_client.get("/papers/arif/")
    tables = [(each.name, len(each.rows)) for each in page.context["results"]]
    assert tables == [("Table 9", 2), ("Table 10", 1)]
    assert [each.name for each in page.context["descriptive"]] == ["Table 9"]
    beside = page.text.partition('<tr id="headline">')[2].partition("<tr id=")[0]
    assert "With a knee" in beside
    assert "61.5%" in beside
