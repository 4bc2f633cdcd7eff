import io
import zipfile

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from eegportal.datasets.charts import MAX_POINTS, visible_samples
from eegportal.datasets.models import Dataset


@pytest.fixture
def upload(browser_client, work):
    def send(**fields):
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            for i in range(1, 17):
                samples = np.random.default_rng(i).integers(-99, 99, 64)
                folder = "calm" if i <= 8 else "ictal"
                archive.writestr(f"{folder}/s{i}.txt", "\n".join(map(str, samples)))
        file = SimpleUploadedFile("ward.zip", content.getvalue())
        url = browser_client.post(reverse("datasets:upload"), {"file": file}).url
        assert "data-poll" in browser_client.get(url).text
        work()
        if fields:
            browser_client.post(f"{url}/review", {"name": "ward", "confirm": ""} | fields)
        return url

    return send


def test_an_upload_is_watched_until_its_signals_can_be_paged(browser_client, upload, work):
    url = upload(sampling_rate=100)
    assert "data-poll" in browser_client.get(url).text
    work()
    response = browser_client.get(url, {"class": "ictal", "page": 2})
    assert [signal["name"] for signal in response.context["signals"]] == ["s15", "s16"]
    assert "<h1>ward</h1>" in response.text
    assert "data-poll" not in response.text


def test_a_missing_rate_is_asked_for_and_never_guessed(browser_client, upload, work):
    response = browser_client.post(f"{upload()}/review", {"name": "Ward", "confirm": ""})
    work()
    assert list(response.context["form"].errors) == ["sampling_rate"]
    assert "do not give their sampling rate" in response.text
    assert response.context["form"]["sampling_rate"].value() is None
    assert not Dataset.objects.ready().exists()


def test_a_bad_rate_is_refused_at_its_field(browser_client, upload):
    response = browser_client.post(f"{upload()}/review", {"name": "Kept", "sampling_rate": -1})
    assert list(response.context["form"].errors) == ["sampling_rate"]
    assert 'value="Kept"' in response.text


def test_a_class_is_renamed_and_its_name_stays_text(browser_client, upload, work):
    url = upload(sampling_rate=100, class_0="<b>rest</b>")
    work()
    assert Dataset.objects.get().classes == {"<b>rest</b>": 8, "ictal": 8}
    assert "<b>rest" not in browser_client.get(url).text


def test_a_discarded_upload_leaves_the_list(browser_client, upload):
    url = upload()
    assert "To confirm" in browser_client.get("/datasets/").text
    assert "No dataset yet" in browser_client.post(f"{url}/discard", follow=True).text
    assert "was discarded" in browser_client.get(url).text


def test_a_dataset_with_runs_is_deleted_only_by_its_name(browser_client, api, dataset):
    api.post("/runs", dataset=dataset.pk, method="liang-lda")
    url = reverse("datasets:delete", args=[dataset.pk])
    for typed in ({}, {"name": "another"}):
        assert browser_client.post(url, typed).context["form"].errors
        assert dataset.runs.count() == 1
    browser_client.post(url, {"name": dataset.name})
    assert not Dataset.objects.exists()


def test_details_are_edited(browser_client, dataset):
    url = reverse("datasets:edit", args=[dataset.pk])
    assert dataset.name in browser_client.get(url).text
    page = browser_client.post(url, {"name": "New", "citation": "Ward 2020"}, follow=True).text
    assert "<h1>New</h1>" in page
    assert "Ward 2020" in page


def test_a_page_explains_an_upload_that_is_too_large(browser_client, monkeypatch):
    monkeypatch.setenv("EEGPORTAL_MAX_UPLOAD_BYTES", "1024")
    file = SimpleUploadedFile("big.zip", bytes(2000))
    response = browser_client.post(reverse("datasets:upload"), {"file": file})
    assert response.status_code == 413
    assert "at most 1.0\xa0KB" in response.text


def test_a_second_copy_leads_to_the_first(browser_client, upload, work):
    first, second = upload(sampling_rate=100), upload(sampling_rate=100, name="Copy")
    work()
    assert browser_client.get(second, headers={"HX-Request": "true"})["HX-Redirect"] == first
    assert "already here as “ward”" in browser_client.get(first).text
    assert browser_client.get(second).url == first


def test_a_long_signal_is_thinned_without_losing_a_spike():
    samples = np.zeros(100_003)
    samples[[777, 100_002]] = 5, -5
    shown = visible_samples(samples)
    assert len(shown) <= MAX_POINTS
    assert {777, 100_002} <= set(shown)
