import html
import io
import re
import zipfile

from analysis.evaluation.experiment import evaluate
from analysis.methods.method import Method
from eegportal.review.comparison import settings
from eegportal.runs.models import Run
from eegportal.runs.replay import board_of
from eegportal.runs.submit import submit_again

METHODS, GRID = ["ozer-pca-mlr"], {"window": [256, 512]}


def test_a_nested_sweep_is_one_run_that_shows_each_folds_choice(
    sweep, api, work, browser_client, user
):
    made = sweep(GRID, METHODS, nested=True).json()
    assert (made["nested"], made["counts"]["runs"], made["grid"]) == (True, 1, GRID)
    work()
    run = Run.objects.get()
    found = api.get(f"/runs/{run.pk}").json()
    assert found["definition"]["tuning"] == [{"parameter": "window", "values": [256, 512]}]
    assert [each["fold"] for each in found["choices"]] == [each["fold"] for each in found["folds"]]
    assert {each["setting"]["window"] for each in found["choices"]} <= {256, 512}
    page = browser_client.get(run.get_absolute_url()).text
    assert "What each fold chose" in page
    assert "window among 256, 512" in page
    assert "Features as CSV" not in page
    assert "different features" in api.get(f"/runs/{run.pk}/features").text
    page = browser_client.get(f"/sweeps/{made['id']}").text
    assert 'id="optimism"' not in page
    assert "its own window (among 256, 512), so" in page
    assert sweep(GRID, METHODS, nested=True).json()["counts"]["reused"] == 1
    assert submit_again(user, run).method_digest == run.method_digest


def test_a_tuned_parameter_is_compared_by_its_values_and_not_by_the_first():
    method = Method.of(extractors=["band-power"], classifier="lda")
    found = settings(method.tuned(GRID | {"band-power.bands": [5, 15]}).definition)
    assert found["window", ""] == "tuned among 256, 512"
    assert found["band-power", "bands"] == "tuned among 5, 15"


def test_a_plain_sweep_offers_its_nested_run(sweep, browser_client):
    page = browser_client.get(f"/sweeps/{sweep(GRID, METHODS).json()['id']}").text
    link = re.search(r'href="([^"]+)">tune inside each training fold', page)[1]
    assert browser_client.get(html.unescape(link)).context["count"].runs == 1


def test_nesting_with_nothing_to_choose_is_refused(sweep):
    assert "two values or more" in sweep({"window": [256]}, METHODS, nested=True).text
    assert not Run.objects.exists()


def test_a_nested_runs_bundle_holds_its_tuning_and_repeats(sweep, api, work):
    sweep(GRID, METHODS, nested=True)
    work()
    run = Run.objects.get()
    response = api.get(f"/runs/{run.pk}/bundle")
    with zipfile.ZipFile(io.BytesIO(response.getvalue())) as archive:
        method = Method.model_validate_json(archive.read("method.json"))
    assert method.digest == run.method_digest
    assert evaluate(method, board_of(run)).report["choices"] == run.report["choices"]
