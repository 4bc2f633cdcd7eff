from types import SimpleNamespace

import pytest

from eegportal.accounts.models import User
from eegportal.datasets.models import Dataset, Import
from eegportal.jobs import queue, turns
from eegportal.jobs.lease import Lease
from eegportal.jobs.models import Priority
from eegportal.methods import catalog
from eegportal.runs.submit import submit


@pytest.fixture
def people(db):
    return [User.objects.create_user(name) for name in ("first", "second", "third")]


@pytest.fixture
def new_run(dataset):
    return lambda by, **options: submit(by, dataset, catalog.find("liang-lda"), **options)


@pytest.fixture
def sent(monkeypatch):
    """The messages, which go at once although the test's transaction never commits."""
    messages = []
    monkeypatch.setattr(queue, "transaction", SimpleNamespace(on_commit=lambda send: send()))
    monkeypatch.setattr(
        queue.app, "send_task", lambda task, args, shadow, **_: messages.append((shadow, *args))
    )
    return messages


def preview(by):
    dataset = Dataset.objects.create(name="Upload", created_by=by)
    return Import.objects.create(dataset=dataset, created_by=by, confirmed=False)


def one_by_one():
    order = []
    while job := queue.claim("one"):
        Lease(job).succeed()
        order.append(job)
    return order


def test_a_persons_single_run_goes_before_their_earlier_batch(user, new_run):
    batch, quick = new_run(user, priority=Priority.BATCH), new_run(user)
    assert one_by_one() == [quick, batch]


def test_people_take_turns_after_the_previews_and_their_places_say_so(people, new_run):
    first, second, third = people
    a, b = [new_run(first) for _ in range(4)], [new_run(second, priority=Priority.BATCH)]
    b.append(new_run(second, priority=Priority.BATCH))
    c, upload = new_run(third), preview(first)
    expected = [upload, b[0], c, a[0], b[1], a[1], a[2], a[3]]  # The preview was a turn.
    assert turns.places() == {job.ticket: at for at, job in enumerate(expected, start=1)}
    assert one_by_one() == expected


def test_a_free_worker_goes_to_whoever_has_none(people, new_run):
    slow, quick = ([new_run(each) for _ in range(3)] for each in people[:2])
    assert queue.claim("one") == slow[0]
    assert one_by_one() == [*quick, *slow[1:]]


def test_a_queued_run_shows_its_place(user, new_run, api, browser_client):
    runs = [new_run(user) for _ in range(3)]
    queue.claim("one")
    assert [api.get(f"/runs/{run.pk}").json()["place_in_queue"] for run in runs] == [None, 1, 2]
    page = browser_client.get("/runs/").text
    assert (page.count("Next in the queue"), page.count("2nd in the queue")) == (1, 1)


def test_a_message_starts_only_the_job_that_it_names(user, new_run, sent):
    run = new_run(user)
    assert sent == [("eegportal.run", "runs.run", run.pk)]
    upload = preview(user)
    assert queue.claim_named("one", *run.ticket) is None
    assert sent[1:] == [("eegportal.import.preview", "datasets.import", upload.pk)]
    assert queue.claim_named("one", *upload.ticket) == upload


def test_a_message_for_a_taken_job_ends_there_and_one_for_a_cancelled_job_is_passed_on(
    user, new_run, sent
):
    taken, cancelled, waiting = (new_run(user) for _ in range(3))
    queue.claim("one")
    cancelled.cancel()
    sent.clear()
    assert (queue.claim_named("two", *taken.ticket), sent) == (None, [])
    taken.row().update(status="succeeded", lease=None)
    assert (queue.claim_named("two", *taken.ticket), sent) == (None, [])
    assert queue.claim_named("two", *cancelled.ticket) is None
    assert sent == [("eegportal.run", *waiting.ticket)]
