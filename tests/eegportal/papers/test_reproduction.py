from dataclasses import replace
from io import StringIO
from statistics import fmean
from unittest.mock import patch

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import CommandError, call_command

from analysis.catalog.presets import families, preset
from analysis.evaluation.experiment import Board, evaluate
from analysis.methods.method import Method
from analysis.methods.preset import Preset
from analysis.papers import experiments, papers
from analysis.papers.claims import Claim, Kind, Role, score
from eegportal.accounts.models import User
from eegportal.datasets import acts
from eegportal.datasets.create import store
from eegportal.jobs import queue, turns
from eegportal.jobs.status import current_status
from eegportal.jobs.worker import perform, perform_next
from eegportal.methods.catalog import Entry
from eegportal.papers.markdown import document
from eegportal.papers.models import Replication
from eegportal.papers.reproduction import Reproduction, cancel, reproduce
from eegportal.portal.management.commands import reproduce as command
from eegportal.runs.models import Run
from eegportal.runs.submit import submit

BEST = preset("liang-lda")
OTHER = Preset("other", "Other", "", Method.of(extractors=["oat"], classifier="ib1"))
SENSITIVITY = score("sensitivity", "E")
CLAIMS = (
    Claim("Table 1", "Near", "97", BEST, "A-D-E", "arif", role=Role.HEADLINE),
    Claim("Table 1", "Near", "97", OTHER, "A-D-E", "arif", note="Otherwise.", role=Role.READING),
    Claim("Table 1", "Too low", "50.0", BEST, "A-D-E", "arif", SENSITIVITY),
    Claim(
        "Table 1", "A mere count", "1", BEST, "A-D-E", "arif", score("kappa"), kind=Kind.DESCRIPTIVE
    ),
    Claim("Table 2", "Too high", "100", BEST, "C-D", "kfold"),
    Claim("Table 2", "Elsewhere", "89", None, "", "arif", note="The data is not in hand."),
)
VERDICTS = ["Reproduced", "Ours is higher", None, "Ours is lower", "Untested"]


@pytest.fixture
def paper(monkeypatch):
    """The only paper, with made-up claims."""
    short = replace(papers()["arif"], presets=(BEST,), claims=CLAIMS)
    monkeypatch.setattr(experiments, "SEEDS_OF_ONE_SPLIT", 6)
    families()  # The catalogue keeps the real papers' methods.
    with patch.dict(papers(), {"arif": short}, clear=True):
        yield short


@pytest.fixture(scope="module")
def kept_features():
    kept = {}
    return lambda key, compute: kept.get(key) or kept.setdefault(key, compute())


@pytest.fixture
def dataset(user, bonn, kept_features, monkeypatch):
    monkeypatch.setattr("eegportal.papers.models.FeatureCache", lambda _: kept_features)
    return store(user, "Any name", bonn)


@pytest.fixture
def reproduced(paper, dataset, browser_client, work):
    browser_client.post("/papers/reproduce/", {"paper": "arif"})
    work()
    return Reproduction(paper)


def test_results_are_counted_once_and_apart_from_readings_and_descriptive_figures(reproduced):
    assert [each.verdict for each in reproduced.comparisons] == VERDICTS
    assert (len(reproduced.results), len(reproduced.descriptive)) == (4, 1)
    assert sum(reproduced.verdicts.values()) == 4
    assert [each.ours.seeds for each in reproduced.comparisons] == [6, 6, 6, 3, 0]
    [reading] = reproduced.headline.readings
    assert (reading.claim.note, reading.ours.seeds, reading.verdict) == ("Otherwise.", 2, None)
    assert sorted(Run.objects.values_list("protocol", flat=True)) == ["grouped", "kfold"]


def test_each_seed_gives_what_an_ordinary_run_gives(reproduced, bonn, kept_features):
    boards = (Board.plan(bonn, "A-D-E", "arif", seed) for seed in range(6))
    runs = [evaluate(BEST.method, board, kept_features).report for board in boards]
    expected = [100 * each["metrics"]["accuracy"] for each in runs]
    assert len(set(expected)) > 1
    assert reproduced.headline.ours.values == expected
    assert reproduced.headline.ours.estimate.value == pytest.approx(fmean(expected))


def test_page_api_and_document_show_the_same_figures(reproduced, browser_client, api):
    mean = fmean(Replication.objects.order_by("id")[0].figures["Accuracy"])
    kfold, grouped = (Run.objects.get(protocol=name) for name in ("kfold", "grouped"))
    assert f"{mean:.1f}%" in browser_client.get("/papers/arif/").text
    [answer] = api.get("/papers").json()["items"]
    assert [each["value"] for each in answer["steps"]] == pytest.approx(
        [97, mean, 100 * kfold.accuracy, 100 * grouped.accuracy]
    )
    claim = answer["claims"][0]
    assert (claim["ours"]["seeds"], claim["kfold"]["run"], answer["active"]) == (6, kfold.pk, 0)
    assert claim["readings"][0]["method"] == "other"
    text = document([reproduced])
    assert f"| Near | A-D-E | Accuracy | 97% | {mean:.1f}% |" in text.partition("## All claims")[0]
    rows = api.get("/papers/arif/claims").json()
    assert rows == browser_client.get("/papers/arif/", {"export": "claims.json"}).json()
    assert rows[0]["ours"] == pytest.approx(mean)


def test_one_run_is_shown_and_linked_but_gives_no_verdict(
    paper, dataset, user, work, browser_client
):
    url = Reproduction(paper).headline.ours.url
    asked = browser_client.get(url).context["form"].initial
    assert (asked["method"], asked["task"], asked["protocol"]) == (BEST.slug, "A-D-E", "arif")
    run = submit(user, dataset, Entry.of(BEST, "arif"), "A-D-E", "arif")
    work()
    run.refresh_from_db()
    headline = Reproduction(paper).headline
    assert (headline.ours.values, headline.verdict) == ([100 * run.accuracy], None)
    assert headline.ours.url == run.get_absolute_url()


def test_a_method_for_rows_made_from_labels_gives_way_in_the_steps(dataset, user):
    pooled = Claim("", "", "95", OTHER, "AB-CD-E", "kabir", role=Role.HEADLINE)
    leaking = replace(papers()["kabir"], presets=(BEST,), claims=(pooled,))
    reproduce(user, [leaking])
    assert set(Run.objects.values_list("method_slug", flat=True)) == {BEST.slug}
    _, own, kfold, _ = Reproduction(leaking).steps
    assert "labels of the test rows" in own.note
    assert BEST.name in kfold.note


def test_only_what_has_no_result_is_queued(paper, dataset, api, work):
    first = api.post("/papers/reproduce?headlines=true").json()
    assert (first["replications"], len(first["runs"])) == (1, 2)
    assert api.post("/papers/reproduce").json() == {"runs": [], "replications": 2}
    work()
    assert api.post("/papers/reproduce").json() == {"runs": [], "replications": 0}
    Replication.objects.filter(task="C-D").update(status="failed", figures={})
    assert Reproduction(paper).pending == 1
    assert api.post("/papers/reproduce").json() == {"runs": [], "replications": 1}


def test_results_of_other_code_stay_on_show_until_they_are_computed_again(
    reproduced, paper, user, work
):
    Replication.objects.filter(task="C-D").update(code="other", figures={"Accuracy": [99] * 3})
    assert len(Reproduction(paper).outdated) == 1
    assert len(reproduce(user, [paper])) == 1
    assert reproduce(user, [paper]) == []
    assert Reproduction(paper).comparisons[3].verdict == "Reproduced"
    work()
    assert Reproduction(paper).comparisons[3].verdict == "Ours is lower"
    assert (Reproduction(paper).outdated, Replication.objects.count()) == ([], 3)


def test_cancelling_keeps_what_has_finished(paper, dataset, user, api):
    reproduce(user, [paper])
    assert ("replication", 3) in [(each.kind, each.count) for each in current_status().queued]
    perform_next("test")
    with pytest.raises(PermissionDenied, match="member"):
        cancel(User.objects.create_user("colleague"), [paper])
    assert api.post("/papers/cancel").json() == {"cancelled": 4}
    assert turns.next_job() is None
    assert Reproduction(paper).headline.verdict == "Reproduced"
    assert len(reproduce(user, [paper])) == 4


def test_a_replication_makes_way_between_seeds_and_goes_on_where_it_was(
    paper, dataset, user, work, settings
):
    reproduce(user, [paper])
    work()
    undisturbed = list(Replication.objects.order_by("id").values_list("figures", flat=True))
    Replication.objects.all().delete()
    settings.SPLIT_SECONDS = 0
    reproduce(user, [paper])
    job = queue.claim("test")
    quick = submit(User.objects.create_user("colleague"), dataset, Entry.of(BEST, "arif"), "A-E")
    perform(job)
    assert [len(seeds) for seeds in job.row().get().so_far.values()] == [1]
    assert turns.next_job() == quick
    work()
    assert [each.figures for each in Replication.objects.order_by("id")] == undisturbed


def test_replications_go_with_their_dataset(paper, dataset, user):
    reproduce(user, [paper])
    acts.delete(user, dataset, with_runs=True)
    assert not Replication.objects.exists()


def test_without_bonn_the_page_says_what_to_do(paper, browser_client, api):
    assert "Upload the Bonn EEG" in browser_client.get("/papers/").text
    assert "need the Bonn EEG" in api.post("/papers/reproduce").json()["detail"]


def test_the_command_resumes_after_an_interrupt(paper, dataset, user, work, monkeypatch):
    def interrupted(*_):
        perform_next("test")
        raise KeyboardInterrupt

    monkeypatch.setattr(command, "prepare_installation", lambda: None)
    monkeypatch.setattr(command.installation, "owner", lambda: user)
    monkeypatch.setattr(command.Command, "_compute", interrupted)
    with pytest.raises(CommandError, match="goes on from here"):
        call_command("reproduce", "--headlines")
    done = Replication.objects.get(status="succeeded")
    monkeypatch.setattr(command.Command, "_compute", lambda *_: work())
    call_command("reproduce", "--headlines", stdout=(out := StringIO()))
    assert list(Replication.objects.all()) == [done]
    assert "| Reproduced |" in out.getvalue()
    assert "Too high" not in out.getvalue()
