from dataclasses import replace

import pytest

from analysis.catalog.presets import preset
from analysis.papers import papers
from analysis.papers.claims import Claim, score
from eegportal.datasets.create import store
from eegportal.papers.markdown import document
from eegportal.papers.reproduction import Reproduction
from eegportal.runs.models import Report, Run

LDA = preset("liang-lda")
CLAIMS = (
    Claim("Table 1", "Near", "97", LDA, "A-D-E", "liang"),
    Claim("Table 1", "Too high", "100", LDA, "A-D-E", "liang"),
    Claim("Table 1", "Too low", "50.0", LDA, "A-D-E", "liang", score("sensitivity", "E")),
    Claim("Table 2", "Elsewhere", "89", None, "", "liang", note="The data is not in hand."),
)


@pytest.fixture
def paper(monkeypatch):
    """Liang's paper with made-up claims, and no other."""
    short = replace(papers()["liang"], claims=CLAIMS)
    for key in list(papers()):
        monkeypatch.setitem(papers(), key, replace(short, key=key))
    return short


@pytest.fixture
def reproduced(paper, user, bonn, browser_client, work):
    store(user, "Any name", bonn)
    browser_client.post("/papers/reproduce/", {"paper": "liang"})
    work()
    return Reproduction(paper)


def test_each_claim_gets_its_verdict_from_two_shared_runs(reproduced):
    verdicts = [each.verdict for each in reproduced.comparisons]
    assert verdicts == ["Reproduced", "Ours is lower", "Ours is higher", "Untested"]
    assert sorted(Run.objects.values_list("protocol", flat=True)) == ["kfold", "liang"]


def test_page_api_and_document_show_the_runs_own_figures(reproduced, browser_client, api):
    own, kfold = Run.objects.get(protocol="liang"), Run.objects.get(protocol="kfold")
    page = browser_client.get("/papers/liang/").text
    for run in (own, kfold):
        assert f'<a href="{run.get_absolute_url()}">{run.accuracy:.1%}</a>' in page
    assert "Reproduced: 1" in browser_client.get("/papers/").text
    claim = api.get("/papers").json()["items"][0]["claims"][0]
    assert (claim["published"], claim["ours"]["run"]) == (97, own.pk)
    assert claim["ours"]["value"] == pytest.approx(100 * own.accuracy)
    assert f"| Near | A-D-E | Accuracy | 97% | {own.accuracy:.1%} |" in document([reproduced])


def test_only_runs_without_a_result_are_queued_again(reproduced, api):
    assert api.post("/papers/reproduce").json() == {"runs": []}
    Run.objects.filter(protocol="kfold").update(status="failed")
    [queued] = api.post("/papers/reproduce").json()["runs"]
    assert Run.objects.get(pk=queued).protocol == "kfold"


def test_without_bonn_the_page_says_what_to_do(paper, browser_client, api):
    assert "Upload the Bonn EEG" in browser_client.get("/papers/").text
    assert "need the Bonn EEG" in api.post("/papers/reproduce").json()["detail"]


def test_page_and_api_export_the_same_claims(reproduced, browser_client, api):
    rows = api.get("/papers/liang/claims").json()
    assert rows == browser_client.get("/papers/liang/", {"export": "claims.json"}).json()
    assert rows[0]["ours"] == pytest.approx(100 * Run.objects.get(protocol="liang").accuracy)
    assert browser_client.get("/papers/liang/", {"export": "claims.doc"}).status_code == 404


def test_results_of_other_code_stay_on_show_until_they_are_computed_again(
    reproduced, paper, api, browser_client, work
):
    old = Run.objects.get(protocol="liang")
    Report.objects.filter(run=old).update(content=old.report | {"code": "other"})
    assert "has changed since 1 of these runs" in browser_client.get("/papers/liang/").text
    [new] = api.post("/papers/reproduce").json()["runs"]
    assert api.post("/papers/reproduce").json() == {"runs": []}
    assert Reproduction(paper).comparisons[0].ours.run == old
    work()
    assert Reproduction(paper).comparisons[0].ours.run.pk == new
    assert "has changed" not in browser_client.get("/papers/liang/").text
