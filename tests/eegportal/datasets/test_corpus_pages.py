import pytest

from analysis.data.synthetic_corpus import synthetic_corpus
from eegportal.datasets.create import store_corpus
from eegportal.datasets.models import Dataset
from eegportal.jobs import storage
from eegportal.runs.models import Run


def test_the_api_describes_a_corpus_and_lists_its_recordings(api, corpus):
    made = synthetic_corpus(subjects=4, minutes=5, channels=3)
    found = api.get(f"/datasets/{corpus.pk}").json()
    assert (found["kind"], len(found["subjects"]), len(found["channels"])) == ("recordings", 4, 3)
    assert found["hours"] == pytest.approx(made.hours)
    listed = api.get(f"/datasets/{corpus.pk}/recordings").json()
    assert listed["count"] == 12
    assert {each["name"]: each["seizures"] for each in listed["items"]} == {
        each.name: [list(seizure) for seizure in each.seizures] for each in made.recordings
    }
    assert len(api.get(f"/datasets/{corpus.pk}/recordings?format=csv").text.splitlines()) == 13


def test_a_route_for_the_other_kind_says_so(api, browser_client, corpus, dataset):
    for route in (f"{corpus.pk}/segments", f"{corpus.pk}/download", f"{dataset.pk}/recordings"):
        answer = api.get(f"/datasets/{route}")
        assert (answer.status_code, answer.json()["detail"][:5]) == (409, "kind:")
    page = browser_client.get(f"/datasets/{corpus.pk}/download", follow=True)
    assert "Only a dataset of segments" in page.text


def test_the_page_lists_recordings_and_narrows_to_a_subject(browser_client, corpus, dataset):
    first, other = (own[0] for own in list(corpus.corpus().subjects.values())[:2])
    url = corpus.get_absolute_url()
    page = browser_client.get(url).text
    assert page.count("<rect x=") >= corpus.contents["seizures"] > 0
    assert "Hard segments" not in page
    narrowed = browser_client.get(url, {"subject": first.subject}).text
    assert (other.name in page, first.name in narrowed, other.name in narrowed) == (
        True,
        True,
        False,
    )
    assert "12 recordings" in browser_client.get("/datasets/").text


def test_deleting_a_corpus_takes_the_runs_and_features_that_were_trained_on_it(
    api, user, corpus, detect, django_capture_on_commit_callbacks
):
    source = store_corpus(user, "Source", synthetic_corpus(2, minutes=5, channels=3, seed=7))
    kept = detect(corpus, "detector", "loso")
    own_features = list(storage.walk(corpus.features_folder))
    detect(corpus, "detector", "transfer", train_on=source)
    assert list(storage.walk(source.features_folder))
    assert api.send("DELETE", f"/datasets/{source.pk}").status_code == 409
    with django_capture_on_commit_callbacks(execute=True):
        assert api.send("DELETE", f"/datasets/{source.pk}?with_runs=true").status_code == 204
    assert (list(Dataset.objects.all()), list(Run.objects.all())) == ([corpus], [kept])
    assert [*storage.walk(source.folder), *storage.walk(source.features_folder)] == []
    assert list(storage.walk(corpus.features_folder)) == own_features
    assert sorted(storage.walk(corpus.folder)) == sorted(corpus.file_names)
