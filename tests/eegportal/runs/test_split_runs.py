"""Runs that are shared out in parts. Real workers do the same in tests/faults."""

import re
from collections import Counter
from dataclasses import asdict, replace
from datetime import timedelta
from unittest.mock import Mock

import pytest
from django.db import OperationalError, connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from numpy.testing import assert_equal

from analysis.detection import features
from analysis.detection.experiment import CorpusExperiment
from analysis.errors import InputError
from analysis.evaluation.experiment import SegmentExperiment
from analysis.methods import extraction
from analysis.methods.method import Method
from eegportal.accounts.models import User
from eegportal.jobs import queue, storage
from eegportal.jobs.lease import Lease
from eegportal.jobs.worker import perform, perform_next
from eegportal.methods import catalog
from eegportal.portal import tidying
from eegportal.runs import outlook
from eegportal.runs.models import Run
from eegportal.runs.parts import Part
from eegportal.runs.submit import submit


@pytest.fixture(autouse=True)
def _small_parts(settings, monkeypatch):
    settings.SPLIT_SECONDS = 1e-9
    monkeypatch.setattr(extraction, "BLOCK_SAMPLES", 2**15)
    monkeypatch.setattr(features, "EXCERPT_SAMPLES", 2**17)


@pytest.fixture
def new_run(user, dataset):
    return lambda by=user: submit(by, dataset, catalog.find("liang-lda"), protocol="kfold")


@pytest.fixture
def tested(monkeypatch):
    """How often each fold was."""
    counts = Counter()
    for kind in (SegmentExperiment, CorpusExperiment):

        def counting(self, fold, on_progress, test=kind.test):
            counts[fold] += 1
            return test(self, fold, on_progress)

        monkeypatch.setattr(kind, "test", counting)
    return counts


def until_folds_done(run, count):
    while run.parts.filter(phase="folds", status="succeeded").count() < count:
        assert perform_next("test")


def shelved(run):
    return [name for name in storage.walk(run.dataset.features_folder) if name.count("/") > 2]


def outcome(run):
    run = Run.objects.get(pk=run.pk)
    assert run.status == "succeeded", run.error
    assert (Part.objects.count(), shelved(run)) == (0, [])
    report = {key: value for key, value in run.report.items() if key not in ("timings", "cost")}
    return report, asdict(run.detections() if run.dataset.is_corpus else run.predictions)


@pytest.mark.parametrize(
    ("kind", "slug", "tuning"),
    [
        ("dataset", "ozer-pca-mlr", []),
        ("dataset", "liang-lda", [{"parameter": "window", "values": [256, 512]}]),
        ("corpus", "detector", []),
    ],
)
def test_parts_in_any_order_give_what_one_process_gives(
    request, user, work, settings, tested, kind, slug, tuning
):
    data, entry = request.getfixturevalue(kind), catalog.find(slug)
    entry = entry.variant(Method.of(**entry.method.definition | {"tuning": tuning}), "Tuned")
    split, phases, progress = submit(user, data, entry), set(), []
    while perform_next("test"):
        for part in Part.objects.filter(status="queued").order_by("-id"):
            assert not Run.ready().exists()
            queue.take(part, "test")
            perform(part)
            phases.add(part.phase)
            progress.append(split.row().values_list("status", "progress").get())
    assert phases == {"features", "folds"}
    assert set(tested.values()) == {1}
    assert progress == sorted(progress)
    assert {status for status, _ in progress} == {"running"}
    assert 0.9 < progress[-1][1] < 1

    settings.SPLIT_SECONDS = 3600
    storage.delete_folder(data.features_folder)
    whole = submit(user, data, entry)
    assert perform_next("test")
    assert_equal(outcome(split), outcome(whole))


@pytest.mark.parametrize(
    "cancel", [Run.cancel, lambda run: run.row().cancel()], ids=["one", "many"]
)
def test_a_cancelled_runs_folds_serve_the_next_attempt(new_run, work, tested, cancel):
    until_folds_done(run := new_run(), 4)
    assert cancel(run)
    assert not perform_next("test")
    assert len(shelved(run)) >= 4
    again = new_run()
    work()
    outcome(again)
    assert tested == dict.fromkeys(range(10), 1)


def test_features_that_were_not_divided_count_in_the_runs_time(user, dataset, work, monkeypatch):
    monkeypatch.setattr(extraction, "BLOCK_SAMPLES", 2**30)
    run = submit(user, dataset, catalog.find("ozer-pca-mlr"))
    assert perform_next("test")
    assert set(run.parts.filter(status="queued").values_list("phase", flat=True)) == {"folds"}
    work()
    report = run.row().get().report
    assert report["timings"]["features"] >= report["cost"] - report["timings"]["folds"] > 0


def test_a_dead_process_costs_its_part_alone(new_run, work, tested):
    until_folds_done(run := new_run(), 2)
    for _ in range(4):  # More deaths than one job may have.
        queue.claim("doomed")
        queue.recover_from("doomed", lambda pid: True, own_fault=True)
        perform_next("test")
    work()
    outcome(run)
    assert tested == dict.fromkeys(range(10), 1)


def test_parts_that_were_lost_from_the_storage_are_done_again(new_run, work):
    until_folds_done(run := new_run(), 9)
    storage.delete_folder(run.dataset.features_folder)
    work()
    outcome(run)


def test_a_part_that_fails_ends_its_run_with_the_cause(new_run, work, monkeypatch):
    until_folds_done(run := new_run(), 2)

    def refusing(*_):
        raise InputError("Too few rows.")

    monkeypatch.setattr(SegmentExperiment, "test", refusing)
    assert [perform_next("test"), perform_next("test")] == [True, False]
    assert run.row().values_list("status", "error").get() == ("failed", "Too few rows.")


@pytest.fixture
def _own_storage(settings, tmp_path):
    place = settings.STORAGES["default"] | {"OPTIONS": {"location": tmp_path / "files"}}
    settings.STORAGES = settings.STORAGES | {"default": place}


@pytest.mark.usefixtures("_own_storage")
def test_what_a_part_leaves_after_its_run_has_ended_is_tidied(new_run, work):
    until_folds_done(run := new_run(), 2)
    stalled = queue.claim("stalled")
    queue.release("stalled")
    work()
    perform(stalled)
    assert shelved(run)
    tidying.sweep(replace(tidying.References.now(), settled=float("inf")))
    outcome(run)


def cut_off_at(owner, name, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(owner, name, Mock(side_effect=OperationalError))
        assert perform_next("cut off")
    queue.release("cut off")


def test_a_run_that_loses_the_database_at_its_end_keeps_its_folds(
    new_run, work, tested, monkeypatch
):
    until_folds_done(run := new_run(), 10)
    cut_off_at(Run, "conclude", monkeypatch)
    work()
    outcome(run)
    assert tested == dict.fromkeys(range(10), 1)


def test_a_run_that_only_its_parts_keep_going_has_a_start(new_run, monkeypatch):
    run = new_run()
    cut_off_at(Lease, "let_go", monkeypatch)
    part = queue.claim("test")
    assert isinstance(part, Part)
    perform(part)
    assert run.row().values_list("status", "started_at").get() == ("running", part.started_at)


def test_a_failing_part_locks_its_run_before_itself_as_cancelling_does(new_run):
    until_folds_done(new_run(), 2)
    part = queue.claim("test")
    with CaptureQueriesContext(connection) as queries:
        Lease(part).fail("Too few rows.")
    assert re.search(r'"runs_(run|part)"', str(list(queries)))[1] == "run"


def test_a_short_run_waits_for_no_more_than_the_part_in_hand(new_run, user):
    until_folds_done(new_run(), 2)
    own, theirs = new_run(), new_run(User.objects.create_user("colleague"))
    assert [queue.claim("one"), queue.claim("two")] == [theirs, own]


def test_the_time_left_is_the_timed_work_over_the_workers(new_run, api, browser_client):
    run, now = new_run(), timezone.now()
    parts = [Part.of(run, "folds", [number], 1) for number in range(10)]
    for part in parts[:2]:
        part.status, part.progress, part.seconds = "succeeded", 1, 60
        part.started_at, part.finished_at = (now - timedelta(seconds=ago) for ago in (80, 20))
    for part in parts[2:4]:
        part.status, part.started_at = "running", now - timedelta(seconds=20)
    Part.objects.bulk_create(parts)
    run.row().update(status="running", **outlook.of_parts(run.parts.all(), "folds"))
    shown = api.get(f"/runs/{run.pk}").json()
    assert shown["stage"] == "Folds: 2 of 10 done"
    assert shown["progress"] == pytest.approx(0.2, abs=0.01)
    # Two workers need 40 s for the folds in hand, and 60 s for each further pair.
    assert shown["time_left"] == {"seconds": pytest.approx(220, abs=5), "at_least": False}
    assert "About 4 min left" in browser_client.get(run.get_absolute_url()).text


def test_an_estimate_that_nobody_renews_is_not_shown():
    stored = {"stage": "features", "seconds": 7200, "at": timezone.now().timestamp()}
    assert str(outlook.TimeLeft.of(stored)) == "At least 2.0 h left"
    assert outlook.TimeLeft.of(stored | {"at": stored["at"] - 60}) is None
