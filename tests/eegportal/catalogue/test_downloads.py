import io
import shutil
import threading
import zipfile
from dataclasses import replace
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from analysis.readers.folders import bonn
from eegportal.catalogue import acts, entries, fetching
from eegportal.catalogue.models import Download
from eegportal.datasets.models import Dataset
from eegportal.jobs import queue, worker
from tests.eegportal.catalogue.mirror import ARCHIVE, sha256
from tests.services import wait_for
from tests.support import shared_path

PAGE = "/datasets/catalogue/"


def leave(entry, data):
    """As an earlier attempt would have."""
    part = fetching.folder_of(entry) / "BIDS_Siena.zip.part"
    part.parent.mkdir(parents=True)
    part.write_bytes(data)


def test_a_few_of_sienas_subjects_cost_the_whole_archive(mirror, siena, get, api):
    download = get("siena", "sub-03", "sub-00")
    dataset = Dataset.objects.get(pk=download["dataset"])
    assert dataset.contents["subjects"] == ["sub-00", "sub-03"]
    assert mirror.requests == [(ARCHIVE, None)]
    assert not fetching.folder_of(siena).exists()
    again = api.post("/catalogue/downloads", entry="siena", subjects=["sub-00", "sub-03"])
    assert again.status_code == 409


def test_a_subject_that_the_archive_lacks_is_named(siena, get):
    assert "nothing of sub-17" in get("siena", "sub-00", "sub-17")["error"]


def test_bonn_comes_through_the_same_job(mirror, offer, get):
    checksums = {}
    with zipfile.ZipFile(shared_path("data/bonn.zip")) as whole:
        for address in entries.BONN.checksums:
            letter, file = address[-5].upper(), io.BytesIO()
            with zipfile.ZipFile(file, "w") as archive:
                for name in whole.namelist():
                    if (short := name.rpartition("/")[2]).startswith(letter):
                        archive.writestr(f"{letter}/{short}", whole.read(name))
            mirror.files[f"/www.ukbonn.de/site/assets/files/{address}"] = file.getvalue()
            checksums[address] = sha256(file.getvalue())
    offer(replace(entries.BONN, checksums=checksums))
    assert Dataset.objects.get(pk=get("bonn")["dataset"]).digest == bonn.DIGEST


def test_a_broken_connection_is_picked_up_where_it_broke(mirror, siena, get):
    mirror.cuts[ARCHIVE] = 200_000
    assert get("siena")["status"] == "succeeded"
    assert mirror.requests == [(ARCHIVE, None), (ARCHIVE, "bytes=200000-")]


def test_a_dead_workers_download_goes_on_from_its_last_byte(mirror, siena, user, work):
    download = acts.start(user, siena, ["sub-00"])
    queue.claim("killed")
    leave(siena, mirror.files[ARCHIVE][:5000])
    download.row().update(lease_expires=timezone.now() - timedelta(minutes=1))
    queue.recover()
    work()
    assert download.row().get().status == "succeeded"
    assert mirror.requests == [(ARCHIVE, "bytes=5000-")]


@pytest.mark.parametrize("damaged", [False, True])
def test_what_was_left_is_checked_and_fetched_again_only_if_damaged(mirror, siena, get, damaged):
    body = mirror.files[ARCHIVE]
    leave(siena, body[::-1] if damaged else body)
    assert get("siena", "sub-00")["status"] == "succeeded"
    assert [asked for _, asked in mirror.requests] == [f"bytes={len(body)}-", *[None] * damaged]


@pytest.mark.django_db(transaction=True)
def test_a_cancel_stops_a_silent_download_and_the_next_resumes(
    mirror, siena, user, get, settings, browser_client
):
    settings.HEARTBEAT_SECONDS = 0.02
    mirror.cuts[ARCHIVE], mirror.hangs = 300_000, True
    download = acts.start(user, siena, ["sub-00"])
    seen = []

    def cancel_when_silent(stage, done):
        seen.append(done)
        if len(seen) > 3 and seen[-1] == seen[-3] > 0 and download.is_active:
            browser_client.post(f"{PAGE}downloads/{download.pk}/cancel")

    job = queue.claim("test")
    job.watch = cancel_when_silent
    worker.perform(job)
    assert seen[-1] == pytest.approx(0.8 * 300_000 / siena.size)
    assert "Resume" in browser_client.get(PAGE).text
    assert get("siena", "sub-00")["status"] == "succeeded"
    assert mirror.requests == [(ARCHIVE, None), (ARCHIVE, "bytes=300000-")]


def test_an_attempt_waits_until_the_one_before_has_let_go(siena):
    stages = []

    def second():
        with fetching.held(siena, lambda stage, done: stages.append(stage)):
            stages.append("in")

    with fetching.held(siena, print):
        (waiting := threading.Thread(target=second)).start()
        wait_for(lambda: stages, "the second attempt")
        assert "in" not in stages
    waiting.join()
    assert stages[-1] == "in"


def test_too_little_disk_stops_it_before_the_first_request(mirror, get, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=10**9))
    error = get("chb-mit", "chb08")["error"]
    assert "needs about 1.7 GB more of the server's disk, which has 1.0 GB free" in error
    assert mirror.requests == []


def test_an_offline_portal_fetches_nothing(mirror, siena, user, api, work, settings):
    queued = acts.start(user, siena)
    settings.OFFLINE = True
    work()
    assert "EEGPORTAL_OFFLINE" in queued.row().get().error
    assert "EEGPORTAL_OFFLINE" in api.post("/catalogue/downloads", entry="siena").json()["detail"]
    assert mirror.requests == []


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"entry": "delhi"}, "entry: The catalogue has bonn, chb-mit, siena"),
        ({"entry": "chb-mit", "subjects": ["../chb01"]}, "subjects: CHB-MIT has no subject"),
        ({"entry": "bonn", "subjects": ["A"]}, "It comes whole"),
    ],
)
def test_only_what_the_catalogue_names_can_be_asked_for(api, body, cause):
    assert cause in api.post("/catalogue/downloads", **body).json()["detail"]
    assert not Download.objects.exists()


def test_an_entry_is_downloaded_once_at_a_time_and_discarded_once_stopped(siena, api):
    def ask(*subjects):
        return api.post("/catalogue/downloads", entry="siena", subjects=subjects)

    route = f"/catalogue/downloads/{ask().json()['id']}"
    leave(siena, b"some")
    assert route.endswith(f"/{ask().json()['id']}")
    assert ask("sub-00").status_code == api.send("DELETE", route).status_code == 409
    assert api.post(f"{route}/cancel").json()["status"] == "cancelled"
    assert fetching.bytes_kept(siena) == 4
    assert api.send("DELETE", route).status_code == 204
    assert not fetching.folder_of(siena).exists()


def test_the_page_and_the_api_list_the_entries_and_the_page_downloads(
    siena, api, browser_client, work
):
    listed = api.get("/catalogue").json()["items"]
    assert [len(each["subjects"]) for each in listed] == [0, 23, 14]
    assert all(each["licence"] in browser_client.get(PAGE).text for each in listed)
    some = {"entry": "siena", "some": ""}
    assert "Tick at least one" in browser_client.post(PAGE, some, follow=True).text
    assert "Cancel" in browser_client.post(PAGE, some | {"subjects": "sub-01"}, follow=True).text
    work()
    assert Dataset.objects.get().get_absolute_url() in browser_client.get(PAGE).text


def test_the_command_lists_and_downloads_with_no_worker(mirror, siena, db, capsys):
    call_command("catalogue")
    assert "ODC-By 1.0" in capsys.readouterr().out
    body = mirror.files.pop(ARCHIVE)
    with pytest.raises(CommandError, match="answered 404"):
        call_command("catalogue", "siena")
    mirror.files[ARCHIVE] = body
    call_command("catalogue", "siena", "--subjects", "sub-01")
    assert "“Siena (sub-01)”" in capsys.readouterr().out
