from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.utils import timezone

from eegportal.jobs import queue
from eegportal.jobs.lease import Lease, LeaseLost
from eegportal.jobs.models import Priority
from eegportal.methods import catalog
from eegportal.runs import models
from eegportal.runs.submit import submit


@pytest.fixture
def new_run(user, dataset):
    return lambda **options: submit(user, dataset, catalog.find("liang-lda"), **options)


def expire(run):
    run.row().update(lease_expires=timezone.now() - timedelta(seconds=1))
    queue.recover()
    run.refresh_from_db()


def test_a_job_is_claimed_once(new_run):
    run = new_run()
    assert (queue.claim("one"), queue.claim("two")) == (run, None)


def test_an_interactive_job_goes_before_an_earlier_batch(new_run):
    batch, quick = new_run(priority=Priority.BATCH), new_run()
    assert [queue.claim("one"), queue.claim("two")] == [quick, batch]


def test_a_living_lease_is_left_alone(new_run):
    run = new_run()
    queue.claim("one")
    queue.recover()
    assert run.row().get().status == "running"


def test_the_third_loss_fails_the_run(new_run):
    run, statuses = new_run(), []
    for _ in range(3):
        queue.claim("one")
        expire(run)
        statuses.append(run.status)
    assert statuses == ["queued", "queued", "failed"]
    assert "3 times" in run.error


def test_a_worker_that_has_lost_its_lease_writes_nothing(new_run, work):
    run = new_run()
    stale = queue.claim("slow")
    expire(run)
    work()
    winner = run.row().values().get()
    with pytest.raises(LeaseLost):
        stale.perform(Lease(stale))
    Lease(stale).fail("Too late.")
    assert run.row().values().get() == winner
    assert default_storage.exists(winner["predictions_file"])


def test_a_fault_in_one_run_is_explained_and_spares_the_next(new_run, work, monkeypatch):
    evaluate = models.evaluate

    def faulty(method, board, *rest):
        return 1 / 0 if board.seed == 1 else evaluate(method, board, *rest)

    monkeypatch.setattr(models, "evaluate", faulty)
    bad, good = new_run(seed=1), new_run()
    work()
    assert (
        bad.row().get().error == "The computation failed with ZeroDivisionError: division by zero"
    )
    assert good.row().get().status == "succeeded"
