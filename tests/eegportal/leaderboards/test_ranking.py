from dataclasses import replace
from uuid import uuid4

import numpy as np
import pytest
from scipy.stats import binomtest

from eegportal.accounts.models import User
from eegportal.datasets import files


def column(answer, *names):
    return [tuple(row[name] for name in names) for row in answer["items"]]


def test_equal_scores_share_a_rank(finish, board):
    for slug, wrong in {"c": 9, "a": 5, "b": 5}.items():
        finish(slug, wrong)
    assert column(board(), "method", "rank") == [("a", 1), ("b", 1), ("c", 3)]


def test_running_again_buys_no_rank_and_an_archived_run_has_none(finish, board):
    first, other = finish("a", 20), finish("b", 10)
    finish("a", 1)
    finish("c", 0, archived=True)
    assert column(board(), "run", "rank") == [(other.pk, 1), (first.pk, 2)]


def test_a_rival_that_is_like_another_costs_no_certainty(finish, board):
    for slug, wrong in {"best": 2, "close": 6, "far": 12}.items():
        finish(slug, wrong)
    assert column(board(), "p_value", "tied_with_leader") == [
        (None, True),
        (pytest.approx(binomtest(0, 4).pvalue), True),
        (pytest.approx(binomtest(0, 10).pvalue), False),
    ]


def test_every_row_of_a_long_board_is_tested(finish, board):
    for wrong in range(60):
        finish(f"m{wrong}", wrong)
    tied = [row["tied_with_leader"] for row in board(limit=100)["items"]]
    assert tied[:6] == [True] * 6
    assert tied[10:] == [False] * 50


@pytest.mark.parametrize(("groups", "few"), [(5, True), (6, False)])
def test_the_board_says_when_groups_are_too_few(finish, board, browser_client, groups, few):
    finish("a", 0, groups=groups)
    finish("b", 60, groups=groups)
    assert board()["too_few_groups"] is few
    assert ("Too few groups to tell" if few else "The lead is real") in board()["verdict"]
    assert ("this board has 5" in browser_client.get("/").text) is few


@pytest.mark.parametrize(
    ("column", "warned"), [("", True), ("recordings", True), ("subjects", False)]
)
def test_intervals_are_called_too_narrow_unless_patients_are_named(
    finish, board, browser_client, dataset, column, warned
):
    data = dataset.load()
    names = {each: np.full(len(data), "") for each in ("subjects", "recordings")}
    if column:
        names[column] = np.arange(len(data)).astype(str)
    data, dataset.key = replace(data, **names), uuid4()
    files.save(dataset.folder, data)
    dataset.describe(data)
    dataset.save()
    finish("a", 0)
    assert bool(board()["caveat"]) is warned
    assert ("too narrow for new patients" in browser_client.get("/").text) is warned


@pytest.mark.parametrize("query", [{"paper": "liang"}, {"author": "ada"}, {"tag": "<i>"}])
def test_a_filter_hides_rows_and_changes_no_rank_or_test(finish, board, query):
    finish("best", 0, paper="zamir")
    finish("second", 5)
    finish("third", 9, paper="liang")
    again = finish("third", 9, paper="liang", created_by=User.objects.create_user("ada"))
    again.tags.create(name="<i>")
    whole = board()
    assert board(**query) == whole | {"items": whole["items"][2:], "count": 1}


def test_time_is_the_cost_without_the_cache_and_gives_no_rank(finish, board):
    finish("cached", 0, seconds=1, cost=60)
    finish("quick", 9, seconds=5, cost=5)
    assert column(board(sort="time"), "method", "rank") == [("quick", 2), ("cached", 1)]


def test_another_metric_gives_other_ranks(finish, board):
    finish("a", 5, auc=0.7)
    finish("b", 9, auc=0.8)
    assert column(board(sort="auc"), "method", "rank") == [("b", 1), ("a", 2)]


def test_the_baseline_always_answers_with_the_largest_class(finish, board):
    finish("a", 5)
    assert board()["baseline"] == pytest.approx(
        {"accuracy": 0.6, "balanced_accuracy": 0.5, "macro_f1": 0.375, "kappa": 0, "auc": 0.5}
    )


def test_a_protocol_that_leaks_ranks_nothing(finish, board, browser_client):
    finish("a", 0, "kabir")
    finish("b", 30, "kabir")
    assert column(board(protocol="kabir"), "rank", "p_value", "leaks") == [(None, None, True)] * 2
    page = browser_client.get("/").text
    assert page.count(">leaks<") == 2
    assert "Leader<" not in page


@pytest.mark.parametrize(
    ("wrong", "verdict"),
    [
        ([4], "“A” has 96.0% accuracy. Nothing to compare yet."),
        ([4, 30], "The lead is real. The other method is behind by more than chance."),
        ([4, 30, 40, 50], "The lead is real. All 3 other methods are behind"),
        ([4, 5, 40], "“A” leads with 96.0% accuracy. Too close to call. 1 of the 2 other"),
        ([4, 5, 6, 40], "could be the best instead. Tied for the lead: “B”, “C”."),
        ([4, 4, 6], "shares the lead with 96.0% accuracy. Too close to call. Both other"),
        ([4] * 7, "“D”, “E” and 2 more."),
    ],
)
def test_the_verdict_says_whether_the_lead_is_real(finish, board, wrong, verdict):
    for slug, count in zip("abcdefg", wrong, strict=False):
        finish(slug, count)
    assert verdict in board()["verdict"]


@pytest.mark.parametrize(
    ("wrong", "siblings", "words"),
    [
        (4, True, "3.0 points higher on average over 2 methods: it tests 20 of the 100 segments"),
        (12, True, "1.0 points lower on average over 2 methods, although it tests 20 of"),
        (4, False, "only the shuffle of the folds differs"),
    ],
)
def test_the_gap_to_kfold_is_explained_from_the_folds(finish, board, wrong, siblings, words):
    for slug, counts in {"a": (10, wrong), "b": (20, 20)}.items():
        for protocol, count in zip(("grouped", "kfold"), counts, strict=True):
            finish(slug, count, protocol, siblings=siblings)
    finish("c", 30, siblings=siblings)
    finish("c", 0, "kfold", seed=1)
    assert column(board(), "kfold_score") == [(1 - wrong / 100,), (0.8,), (None,)]
    assert words in board()["gap"]
    assert board(protocol="kfold")["gap"] == board()["gap"]
