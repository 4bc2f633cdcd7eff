import pytest

from analysis.components.insights import Curves, Number, Table, Tally, merge
from eegportal.methods import catalog
from eegportal.runs.submit import submit


def of_fold(fold):
    return [
        Number("Leaves", "", fold + 1),
        Tally("Chosen", "", ["<always>", *(["odd"] if fold % 2 else [])]),
        Curves("Learning", "", "Epoch", "Error", [1, 2], {"training": [1, float("nan")]}),
        Table("Fit", "", ["Name", "Value"], [["AIC", 12345.678], ["R²", float("nan")]]),
    ]


@pytest.mark.parametrize(
    ("folds", "shown", "absent"),
    [
        (200, ["100.5", "1 to 200", "100 of 200", "The first 10 of 200 folds"], "nan"),
        (1, ["Leaves", "&lt;always&gt;", 'aria-label="Learning"', "12,346"], "1 folds"),
    ],
)
def test_every_kind_of_insight_is_shown(browser_client, user, dataset, work, folds, shown, absent):
    run = submit(user, dataset, catalog.find("liang-lda"))
    work()
    run.refresh_from_db()
    run.report["insights"] = merge([each for fold in range(folds) for each in of_fold(fold)])
    run.stored_report.save()
    page = browser_client.get(run.get_absolute_url()).text
    section = page[page.index('id="insights"') : page.index('id="folds"')]
    assert [text for text in shown if text not in section] == []
    assert absent not in section


@pytest.mark.parametrize(("protocol", "leaks"), [("kfold", False), ("ozer", True)])
def test_a_leak_is_announced_on_the_form_and_on_the_run(browser_client, queue, protocol, leaks):
    run = queue("ozer-pca-mlr", protocol=protocol)
    for url in (run.get_absolute_url(), f"/runs/new?protocol={protocol}"):
        assert ("without regard to their segments" in browser_client.get(url).text) == leaks
