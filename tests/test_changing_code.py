"""What is kept and what is computed again when a component changes."""

import importlib
import io
import json
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pytest

import analysis
from analysis.methods import provenance
from analysis.methods.extraction import cache_key
from analysis.methods.method import Method
from eegportal.leaderboards.boards import counted
from eegportal.runs import bundle
from eegportal.runs.models import Report, Run
from tests.plugin import FIRST_SAMPLE, METHOD, STEP, Plugin

ADDED = "power: Annotated[int, Added()] = 1"


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    (site := tmp_path / "site").mkdir()
    yield (made := Plugin(site, monkeypatch))
    made.unload()


@pytest.fixture
def run(plugin, api, dataset, work):
    """Runs a saved method that uses the plug-in, or repeats a run."""
    api.post("/methods", name="Ours", definition=METHOD)

    def finished(again=None):
        if again:
            response = api.post(f"/runs/{again.pk}/again")
        else:
            response = api.post("/runs", dataset=dataset.pk, method="ours")
        work()
        return Run.objects.get(pk=response.json()["id"], status="succeeded")

    return finished


@pytest.fixture
def rows(api, dataset):
    return lambda: [
        row["run"] for row in api.get("/leaderboard", dataset=dataset.pk).json()["items"]
    ]


def key():
    return cache_key(Method.of(**METHOD).extractors[0], None, "digest", 100)


def test_an_added_parameter_counts_only_once_it_leaves_its_default(plugin):
    before = Method.of(**METHOD).digest
    plugin.declare(STEP, ADDED)
    plugin.restart()
    squared = METHOD | {"extractors": [{"name": "spread", "params": {"power": 2}}]}
    assert Method.of(**METHOD).digest == before != Method.of(**squared).digest


@pytest.mark.parametrize(
    "parameters",
    [(STEP, ADDED), (STEP, "power: int = 1"), ("step: int = 50",)],
    ids=["added", "added with no mark", "another default"],
)
def test_a_stored_method_keeps_its_digest_meaning_and_row(plugin, run, rows, parameters):
    first = run()
    plugin.declare(*parameters)
    plugin.restart()
    for later in (run(), run(again=run(again=first))):
        assert later.method_digest == first.method_digest
        assert np.array_equal(later.predictions.scores, first.predictions.scores)
    assert len(rows()) == 1


def test_the_cache_key_follows_imported_files_and_versions_but_not_other_files(plugin, monkeypatch):
    keys = [key()]
    plugin.write("plots.py", "COLOUR = 'red'")
    plugin.restart()
    assert key() == keys[0]
    for change in (
        lambda: plugin.write("maths/spread.py", FIRST_SAMPLE),
        lambda: plugin.release(2),
    ):
        change()
        plugin.restart()
        keys.append(key())
    upgraded = provenance._packages() | {"scipy": "99"}
    monkeypatch.setattr(provenance, "_packages", lambda: upgraded)
    assert len({*keys, key()}) == 4


def test_an_upgrade_under_a_running_process_counts_from_its_restart(plugin, run):
    before = run()
    plugin.restart()  # So that nothing has asked for a fingerprint yet.
    plugin.write("maths/spread.py", FIRST_SAMPLE)
    plugin.release("2.0")
    during = run()
    plugin.restart()
    after = run()
    assert [each.report["versions"]["lab"] for each in (during, after)] == ["1.0", "2.0"]
    assert before.report["code"] == during.report["code"] != after.report["code"]
    assert before.accuracy == during.accuracy != after.accuracy


def test_the_board_shows_the_first_result_of_the_latest_code(plugin, run, rows, api, dataset):
    old, _ = run(), run()
    assert rows() == [old.pk]
    plugin.write("maths/spread.py", FIRST_SAMPLE)
    plugin.restart()
    new, _ = run(), run()
    assert rows() == [new.pk]
    assert [each.pk for each in counted(Run.objects.all())] == [new.pk]


def test_a_run_never_offers_the_features_of_other_code_as_its_own(plugin, run, api):
    old = run()
    plugin.write("maths/spread.py", FIRST_SAMPLE)
    plugin.restart()
    new = run()
    assert api.get(f"/runs/{new.pk}/features").status_code == 200
    assert "other code" in api.get(f"/runs/{old.pk}/features").json()["detail"]


@pytest.mark.parametrize("change", ["edited", "no fingerprint"])
def test_a_sweep_repeats_a_run_of_other_code_and_says_why(
    plugin, run, api, dataset, browser_client, change
):
    old, body = run(), {"dataset": dataset.pk, "methods": ["ours"]}
    earlier = api.post("/sweeps", **body).json()
    assert earlier["counts"]["reused"] == 1
    if change == "edited":
        plugin.write("maths/spread.py", FIRST_SAMPLE)
        plugin.restart()
    else:
        Report.objects.update(content={k: v for k, v in old.report.items() if k != "code"})
    assert api.post("/sweeps", dry_run=True, **body).json()["outdated"] == 1
    why = "1 of the new runs repeats an earlier one, because the code"
    assert why in browser_client.get("/sweeps/new", {"method": "ours"}, follow=True).text
    later = api.post("/sweeps", **body).json()
    assert later["counts"]["new"] == 1
    assert why in browser_client.get(f"/sweeps/{later['id']}", follow=True).text
    assert why not in browser_client.get(f"/sweeps/{earlier['id']}", follow=True).text
    [row] = api.get(f"/sweeps/{earlier['id']}/results").json()["items"]
    assert row["metrics"]["accuracy"] == old.accuracy


def test_the_page_and_the_bundle_show_the_fingerprint(run, browser_client):
    made, file = run(), io.BytesIO()
    bundle.write(made, file)
    assert json.loads(ZipFile(file).read("board.json"))["code"] == made.report["code"]
    assert made.report["code"] in browser_client.get(made.get_absolute_url()).text


def test_a_compiled_function_follows_a_change_in_another_file(plugin):
    header = "from analysis.components.compiled import njit\n"
    caller = "from lab.inner import inner\n@njit(cache=True)\ndef outer():\n    return inner()\n"
    plugin.write("outer.py", header + caller)
    seen = []
    for value in (1, 22, 22):
        inner = f"@njit()\ndef inner():\n    return {value}\n"
        plugin.write("inner.py", header + inner)
        plugin.restart()
        outer = importlib.import_module("lab.outer").outer
        seen.append((outer(), bool(outer.stats.cache_hits)))
    assert seen == [(1, False), (22, False), (22, True)]


def test_nothing_of_ours_uses_numbas_own_cache():
    sources = {path: path.read_text() for path in Path(analysis.__file__).parent.rglob("*.py")}
    cached = {path: text for path, text in sources.items() if "cache=True" in text}
    assert cached
    assert not [path for path, text in cached.items() if "compiled import njit" not in text]
