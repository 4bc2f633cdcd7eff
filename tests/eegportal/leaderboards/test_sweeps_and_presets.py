"""Rows that share a preset's slug: a sweep's points, and runs of an earlier definition."""

import pytest

from eegportal.methods.catalog import find
from eegportal.sweeps.grid import Grid
from eegportal.sweeps.models import Sweep

SLUG = "liang-lda"


@pytest.fixture
def sweep(user, dataset):
    """Stores a sweep of these runs, each with its setting."""

    def stored(settings, reused=False):
        empty = {"methods": [], "tasks": [], "axes": [], "typed": {}}
        made = Sweep.objects.create(dataset=dataset, seed=0, created_by=user, **empty)
        for run, setting in settings.items():
            made.trials.create(
                run=run, method_slug=SLUG, method_name="Base", setting=setting, reused=reused
            )
        return made

    return stored


@pytest.fixture
def shown(browser_client):
    return lambda **query: [
        row.run.method_slug for row in browser_client.get("/", query).context["rows"]
    ]


def test_a_sweep_is_one_row_of_the_page_and_every_row_elsewhere(
    finish, sweep, shown, board, browser_client
):
    points = [finish(slug, wrong) for slug, wrong in {"a": 9, "b": 2, "c": 30}.items()]
    finish("other", 5)
    before = board()
    assert shown() == ["b", "other", "a", "c"]
    made = sweep({run: {} for run in points})
    assert shown() == ["b", "other"]
    page = browser_client.get("/").text
    assert ">best of 3<" in page
    assert "Chosen on these folds" in page
    assert f"unfold={made.pk}" in page
    assert shown(unfold=made.pk) == ["b", "other", "a", "c"]
    assert "Fold the sweep" in browser_client.get("/", {"unfold": made.pk}).text
    assert board() == before
    assert len(browser_client.get("/", {"export": "board.csv"}).getvalue().splitlines()) == 5


def test_a_point_keeps_its_row_if_it_ran_on_its_own_or_the_best_is_filtered(finish, sweep, shown):
    points = [finish(slug, wrong) for wrong, slug in enumerate("abc")]
    sweep({run: {} for run in points})
    finish("c", 2)
    points[1].tags.create(name="mine")
    assert shown() == ["a", "c"]
    assert shown(tag="mine") == ["b"]


def test_runs_and_points_of_an_earlier_definition_say_so(finish, sweep, board, browser_client):
    preset, setting = find(SLUG), {"window": 256}
    varied = Grid.of([preset], {"window": [256]}).apply(preset, setting)
    digests = ["old", preset.method.digest, varied.method.digest, "old point", "lost parameter"]
    runs = [finish(SLUG, i, paper="liang", method_digest=each) for i, each in enumerate(digests)]
    sweep({runs[2]: setting, runs[3]: setting, runs[4]: {"gone.depth": 1}})
    finish("saved", 9)
    answer = board()
    marks = [row["earlier_definition"] for row in answer["items"]]
    assert marks == [True, False, False, True, True, False]
    assert answer["verdict"].startswith("“Liang-Lda” (earlier definition) leads")
    assert "has been redefined" in browser_client.get("/").text
