import csv
import io
from uuid import uuid4

import numpy as np
import pytest
from scipy.stats import binomtest

from analysis.data.synthetic_corpus import synthetic_corpus
from analysis.detection.experiment import TASK
from analysis.detection.report import METRICS
from analysis.methods.detection import Detection
from eegportal.datasets.create import store_corpus
from eegportal.datasets.models import Dataset
from eegportal.leaderboards import subjects
from eegportal.methods import catalog
from eegportal.runs.models import DeletedRun, Report, Run


@pytest.fixture
def scored(user, corpus):
    """Stores a result whose subjects have these values. Always alarming has an F1 of 0.3."""

    def stored(slug, values, metric="event_f1", hours=100, untested=(), **fields):
        defined = [each for each in values if each is not None]
        counts = {"recordings": 1, "hours": hours, "background_hours": hours, "seizures": 2}
        counts |= {"found": 1, "false_alarms": 3}
        scores = dict.fromkeys(METRICS) | {"event_f1": 0.5, "false_alarms_per_day": 1}
        defaults = {"dataset": corpus, "protocol": "grouped", "seed": 0, "task": TASK}
        defaults |= {"method_slug": slug, "method_name": slug.title(), "method_digest": slug}
        defaults |= {"status": "succeeded", "definition": {}, "classes": [], "created_by": user}
        mean = {metric: float(np.mean(defined)) if defined else None}
        run = Run.objects.create(**defaults | scores | mean | fields)
        content = {
            "subjects": [
                {"name": f"s{i}", **counts, **scores, metric: value}
                for i, value in enumerate(values)
            ],
            "baseline": scores | {"event_f1": 0.3, "false_alarms_per_day": 288},
            "totals": counts,
            "untested": list(untested),
        }
        Report.objects.create(run=run, content=content)
        return run

    return stored


@pytest.fixture
def board(api, corpus):
    return lambda **query: api.get("/leaderboard", dataset=corpus.pk, **query).json()


@pytest.fixture
def page(client, user, corpus):
    client.force_login(user)

    def text(path="/", **query):
        response = client.get(path, {"dataset": corpus.pk, **query})
        assert response.status_code == 200
        return response.content.decode()

    return text


@pytest.fixture
def other(user):
    made = synthetic_corpus(subjects=2, minutes=4, channels=3, seed=7)
    return store_corpus(user, "Other", made, synthetic=True)


def column(answer, name):
    return [row[name] for row in answer["items"]]


def test_real_runs_fill_the_board_its_charts_and_its_files(api, board, page, corpus, detect):
    run = detect(corpus, "detector")
    detect(corpus, "detector", "kfold")
    [row] = board()["items"]
    assert {name: row[name] for name in METRICS} == run.report["metrics"]
    assert board()["baseline"]["event_sensitivity"] == 1
    text = page()
    name = run.report["subjects"][0]["name"]
    for part in ("Always-on detector", 'id="roc"', f"matrix-{run.pk}", f"?subject={name}#"):
        assert part in text
    assert "Synthetic data." in text
    assert column(board(protocol="kfold"), "rank") == [None]
    assert "Under kfold, event F1 is" in page(protocol="kfold")

    file = api.get("/leaderboard", dataset=corpus.pk, format="csv")
    [line] = csv.DictReader(io.StringIO(file.getvalue().decode("utf-8-sig")))
    assert (line["method"], float(line["event_f1"])) == ("detector", run.event_f1)
    assert "accuracy" not in line


def test_a_detectors_settings_are_no_earlier_definition_of_its_preset(board, scored):
    preset = catalog.find("liang-lda").method
    for slug, window in (("liang-lda", 4), ("liang-lda", 8), ("kabir-oat-lmt", 6)):
        method = preset.model_copy(update={"detection": Detection(window=window)})
        definition = method.model_dump(mode="json")
        scored(slug, [0.5], paper="liang", method_digest=method.digest, definition=definition)
    assert column(board(), "earlier_definition") == [False, False, True]


def test_equal_gaps_give_the_sign_test_over_subjects(board, scored):
    scored("worse", [0.5] * 9 + [1])
    scored("better", [1] * 9 + [0.5])
    answer = board()
    assert column(answer, "method") == ["better", "worse"]
    assert column(answer, "p_value") == [None, pytest.approx(binomtest(9, 10).pvalue)]
    assert "The lead is real" in answer["verdict"]


@pytest.mark.parametrize("metric", ["false_alarms_per_day", "median_delay"])
def test_lower_is_better_and_no_score_is_last(board, page, scored, metric):
    scored("silent", [None] * 8, metric)
    scored("high", [9] * 8, metric)
    scored("low", [2] * 8, metric)
    answer = board(sort=metric)
    assert column(answer, "method") == ["low", "high", "silent"]
    assert column(answer, "rank") == [1, 2, None]
    assert column(answer, "p_value") == [None, pytest.approx(2 / 2**8), None]
    assert "900.0%" not in page(sort=metric)


def test_a_score_that_no_run_has_ranks_nothing(board, page, scored):
    scored("outside", [0.5] * 8)
    assert board(sort="auc")["verdict"] == "No run on this board has this score."
    assert 'id="roc"' not in page(sort="auc")


def test_a_mean_of_few_subjects_is_not_called_behind_and_spoils_no_other_test(board, page, scored):
    scored("first", [1] * 8, "median_delay")
    scored("second", [5] * 8, "median_delay")
    scored("rare", [50] + [None] * 7, "median_delay")
    answer = board(sort="median_delay")
    assert column(answer, "p_value") == [None, pytest.approx(2 / 2**8), None]
    assert "Tied for the lead: “Rare”" in answer["verdict"]
    assert "Too few subjects" in page(sort="median_delay")


def test_an_undefined_subject_leaves_the_score_and_its_variance_as_they_are():
    [parts] = subjects.contributions(np.array([[1, np.nan, 3, 8]]))
    assert parts.sum() == pytest.approx(4)
    assert np.square(parts - parts.mean()).sum() == pytest.approx(np.var([1, 3, 8]) / 3)


def test_a_weak_board_says_all_that_is_wrong_with_it(board, page, scored):
    untested = [{"name": "<b>", "reason": "Too short."}]
    scored("one", [0.3] * 5, hours=2, untested=untested)
    scored("two", [0.1] * 5, hours=2, untested=untested)
    answer, text = board(), page()
    assert answer["untested"] == untested
    assert answer["too_few_groups"]
    for part in ("No method beats the always-on", "Only 2 hours of background"):
        assert part in " ".join(answer["warnings"])
        assert part in text
    assert "Too few subjects to tell" in text
    assert "&lt;b&gt;" in text
    scored("three", [0.9] * 5, hours=24)
    assert board()["warnings"] == []


def test_each_corpus_trained_on_has_a_board_of_its_own(user, board, page, scored, other):
    third = Dataset.objects.get(pk=other.pk)
    third.pk, third.key, third.name, third.digest = None, uuid4(), "Third", "3"
    third.save()
    scored("same", [0.2] * 6, protocol="transfer", train_on=other)
    scored("same", [0.8] * 6, protocol="transfer", train_on=third)
    gone = scored("gone", [0.1] * 6, protocol="transfer", train_on=third)
    DeletedRun.of(gone, user).save()
    gone.delete()
    first, second = board(protocol="transfer"), board(train_on=third.pk)
    assert (first["train_on"], first["deletions"]) == (other.pk, [])
    assert column(first, "event_f1") + column(second, "event_f1") == pytest.approx([0.2, 0.8])
    assert [each["method"] for each in second["deletions"]] == ["gone"]
    assert "Trained on" in page()
    assert "80.0%" in page(train_on=third.pk)


def test_corpora_by_corpora_has_the_results_and_offers_the_rest(api, page, scored, corpus, other):
    scored("same", [0.75] * 6)
    scored("same", [0.25] * 6, protocol="transfer", train_on=other)
    items = api.get("/leaderboard/transfer", dataset=corpus.pk).json()["items"]
    cells = {(each["train_on"], each["dataset"]): each["event_f1"] for each in items}
    assert cells == {(corpus.pk, corpus.pk): 0.75, (other.pk, corpus.pk): 0.25}
    text = page("/overview")
    assert text.count("task offer") == 2
    assert text.count("always on: 30.0%") == 2
    assert f"protocol=transfer&amp;seed=0&amp;train_on={corpus.pk}&amp;method=same" in text


def test_the_ranking_across_datasets_keeps_to_one_kind(api, scored, finish, corpus, dataset):
    Dataset.objects.update(synthetic=True)
    for slug, value in (("one", 0.6), ("two", 0.7)):
        finish(slug, 5)
        scored(slug, [value] * 6, "auc", intervals={"auc": [0.5, 0.8]})
    for route, own in (("/overview", dataset), ("/leaderboard/transfer", corpus)):
        across = api.get(route, dataset=own.pk, metric="auc").json()["across"]
        assert [each["dataset"] for each in across["datasets"]] == [own.pk]


def test_a_synthetic_corpus_never_takes_the_front_page(client, user, scored, finish, dataset):
    Dataset.objects.update(synthetic=True)
    scored("detector", [0.5] * 6, paper="liang")
    finish("plain", 5)
    client.force_login(user)
    assert "Majority-class baseline" in client.get("/").content.decode()


def test_an_empty_board_offers_the_papers(page):
    assert "Run all five papers" in page()
    assert "No results under this protocol" in page("/overview", protocol="transfer")


def test_what_belongs_to_the_other_kind_is_refused_by_name(api, corpus, dataset):
    for route, query, cause in (
        ("/leaderboard", {"dataset": corpus.pk, "sort": "kappa"}, "has no kappa"),
        ("/leaderboard", {"dataset": corpus.pk, "protocol": "holdout"}, "no protocol"),
        ("/leaderboard", {"dataset": corpus.pk, "train_on": dataset.pk}, "not another corpus"),
        ("/leaderboard", {"dataset": dataset.pk, "sort": "event_f1"}, "has no event_f1"),
        ("/overview", {"dataset": dataset.pk, "metric": "event_f1"}, "has no event_f1"),
        ("/overview", {"dataset": corpus.pk}, "/leaderboard/transfer"),
    ):
        answer = api.get(route, **query)
        assert answer.status_code in (400, 422)
        assert cause in answer.content.decode()
