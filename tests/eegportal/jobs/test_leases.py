import os
from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.utils import timezone

from eegportal.jobs import queue
from eegportal.jobs.lease import Lease, LeaseLost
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


def test_a_living_lease_is_left_alone(new_run):
    run = new_run()
    queue.claim("one")
    queue.recover()
    assert run.row().get().status == "running"


def test_the_third_death_of_its_own_process_fails_the_run(new_run):
    run, statuses = new_run(), []
    for _ in range(3):
        queue.claim("one")
        queue.recover_from("another", lambda pid: True, own_fault=True)
        queue.recover_from("one", lambda pid: False, own_fault=True)
        assert run.row().get().status == "running"
        queue.recover_from("one", lambda pid: pid == os.getpid(), own_fault=True)
        statuses.append(run.row().get().status)
    assert statuses == ["queued", "queued", "failed"]
    assert "process died 3 times" in run.row().get().error


def test_outages_fail_a_run_only_when_they_follow_it_twenty_times(new_run):
    run, statuses = new_run(), []
    for _ in range(10):
        queue.claim("one")
        queue.recover_from("one", lambda pid: True, own_fault=False)
        queue.claim("one")
        expire(run)
        statuses.append(run.status)
    assert statuses == ["queued"] * 9 + ["failed"]
    assert "whole worker died or stopped answering 20 times" in run.error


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
    share = models.share

    def faulty(run, *rest):
        return 1 / 0 if run.seed == 1 else share(run, *rest)

    monkeypatch.setattr(models, "share", faulty)
    bad, good = new_run(seed=1), new_run()
    work()
    assert (
        bad.row().get().error == "The computation failed with ZeroDivisionError: division by zero"
    )
    assert good.row().get().status == "succeeded"
