import pytest
from django.urls import reverse

from eegportal.runs.models import Run


@pytest.fixture
def start(browser_client, dataset):
    def send(**fields):
        defaults = browser_client.get(reverse("runs:new")).context["form"].initial
        return browser_client.post(reverse("runs:new"), defaults | fields)

    return send


def test_the_defaults_start_a_run_that_is_watched_until_it_has_results(browser_client, start, work):
    url = start().url
    assert "data-poll" in browser_client.get(url).text
    work()
    run, page = Run.objects.get(), browser_client.get(url).text
    assert "data-poll" not in page
    for shown in (f"{100 * run.accuracy:.1f}%", run.dataset.digest, "scikit-learn", "Specificity"):
        assert shown in page
    assert len(browser_client.get(f"{url}/predictions.csv").text.splitlines()) == 1 + 120


def test_an_unknown_class_is_refused_at_the_task_and_the_form_keeps_it(start):
    response = start(task="healthy vs asleep")
    assert "no class “asleep”" in response.context["form"].errors["task"][0]
    assert 'value="healthy vs asleep"' in response.text
    assert not Run.objects.exists()


def test_the_query_prefills_the_form_and_tasks_are_suggested(browser_client, dataset):
    query = {"method": "ozer-pca-mlr", "seed": 7, "dataset": "none"}
    context = browser_client.get(reverse("runs:new"), query).context
    assert [context["form"][name].value() for name in query] == ["ozer-pca-mlr", "7", dataset.pk]
    assert "healthy+interictal vs ictal" in context["tasks"]


def test_a_cancelled_run_can_be_run_again(browser_client, start):
    url = start(seed=3).url
    assert browser_client.get(f"{url}/cancel").status_code == 405
    browser_client.post(f"{url}/cancel")
    browser_client.post(f"{url}/again")
    assert list(Run.objects.values_list("status", "seed")) == [("queued", 3), ("cancelled", 3)]
    assert browser_client.get(f"{url}/predictions.csv").status_code == 404


def test_a_failed_run_shows_its_reason_even_if_its_component_is_gone(browser_client, start):
    url = start().url
    definition = Run.objects.get().definition | {"classifier": {"name": "retired", "params": {}}}
    Run.objects.update(status="failed", error="Out of <memory>.", definition=definition)
    page = browser_client.get(url).text
    assert "Out of &lt;memory&gt;." in page
    assert "retired" in page


@pytest.mark.parametrize(
    ("query", "seeds"),
    [
        ({}, [2, 1]),
        ({"order": "oldest", "page": "x"}, [1, 2]),
        ({"q": "ozer"}, [2]),
        ({"seed": 1, "status": "queued"}, [1]),
        ({"status": "lost"}, []),
        ({"q": "\0"}, []),
        ({"seed": 10**30}, []),
    ],
)
def test_the_list_follows_the_filters_in_its_url(browser_client, start, query, seeds):
    start(seed=1, method="liang-lda")
    start(seed=2, method="ozer-pca-mlr")
    page = browser_client.get(reverse("runs:list"), query).context["runs"]
    assert [run.seed for run in page] == seeds


def test_the_form_groups_protocols_and_hands_its_choices_to_a_sweep(browser_client, dataset):
    response = browser_client.get(reverse("runs:new"), {"method": "liang-lda", "seed": 7})
    ours, theirs = (dict(group) for _, group in response.context["form"].fields["protocol"].choices)
    assert list(ours) == ["grouped", "kfold", "holdout", "loso"]
    assert {"liang", "ozer"} <= theirs.keys()
    query = f"dataset={dataset.pk}&amp;protocol=grouped&amp;seed=7&amp;method=liang-lda"
    assert f'href="/sweeps/new?{query}"' in response.text
