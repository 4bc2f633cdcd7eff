"""Faults on PostgreSQL and Redis. Each ends with every run finished once, as if undisturbed."""

import base64
import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
import redis
from celery import Celery

from eegportal.jobs.queue import TASK
from tests import services
from tests.faults.rig import Rig
from tests.services import wait_for

pytestmark = pytest.mark.xdist_group("team-faults")


@pytest.fixture(scope="module")
def broker(tmp_path_factory):
    server = services.Redis(services.certificate(tmp_path_factory.mktemp("tls")))
    yield server
    server.stop()


@pytest.fixture(scope="module")
def rig(tmp_path_factory, postgres, broker):
    folder = tmp_path_factory.mktemp("team")
    with Rig(folder, DATABASE_URL=postgres.new_database(), REDIS_URL=broker.url) as rig:
        yield rig.prepare()


def prefix(broker):
    """Of the portal's keys, read from the one that a worker sets when it connects."""
    server = redis.from_url(broker.url)
    (key,) = wait_for(lambda: server.keys("eegportal:*:_kombu.binding.celery"), "the worker")
    return key.decode().removesuffix("_kombu.binding.celery")


def send(broker, task, prefix="", **options):
    keys = {"global_keyprefix": prefix}
    with (
        Celery(set_as_current=False) as app,
        app.connection_for_write(broker.url, transport_options=keys) as connection,
    ):
        app.send_task(task, connection=connection, **options)


def test_the_tasks_of_others_on_the_same_redis_are_left_alone(rig, broker):
    server, ours = redis.from_url(broker.url), prefix(broker)
    send(broker, "billing.charge")
    send(broker, TASK, "eegportal:another:")
    theirs = {key for key in server.keys("*") if not key.startswith(ours.encode())}
    run = rig.sabotaged()
    run.begun()
    assert {key for key in server.keys("*") if not key.startswith(ours.encode())} == theirs
    run.release()
    rig.assert_finished_once(run.id)
    assert server.llen("celery") == server.llen("eegportal:another:celery") == 1
    server.delete(*theirs)


def test_celery_inspect_names_what_is_running(rig):
    run = rig.sabotaged()
    run.begun()
    words = [sys.executable, "-m", "celery", "--app=eegportal.celery", "inspect", "active"]
    words += ["--json", "--timeout=60", f"--destination={rig.get('/status')['workers'][0]['name']}"]
    environment = rig.environment | {"DJANGO_SETTINGS_MODULE": "eegportal.settings"}
    shown = subprocess.run(words, env=environment, capture_output=True, text=True)
    run.release()
    assert shown.returncode == 0, shown.stderr
    [[task]] = json.loads(shown.stdout).values()
    assert (task["name"], task["args"]) == ("eegportal.run", ["runs.run", run.id])
    rig.assert_finished_once(run.id)


def test_the_events_that_flower_reads_name_the_task(rig, broker):
    with redis.from_url(broker.url).pubsub(ignore_subscribe_messages=True) as listener:
        listener.psubscribe(f"{prefix(broker)}*celeryev*")
        run = rig.plain()

        def is_named():
            message = listener.get_message()
            body = base64.b64decode(json.loads(message["data"])["body"]) if message else b""
            return b'"eegportal.run"' in body and f'"Run {run}"'.encode() in body

        wait_for(is_named, "the event", 30)
    rig.assert_finished_once(run)


def test_a_run_outlives_a_killed_pool_process(rig):
    run = rig.sabotaged()
    os.kill(run.begun(), signal.SIGKILL)
    run.release()
    rig.assert_finished_once(run.id)
    assert rig.setbacks(run.id) == (1, 0)


def test_a_run_outlives_a_killed_worker(rig):
    run = rig.sabotaged()
    os.killpg(os.getpgid(run.begun()), signal.SIGKILL)
    run.release()
    rig.assert_finished_once(run.id)
    assert (len(run.pids()), rig.setbacks(run.id)) == (2, (0, 1))


def test_a_run_is_accepted_while_redis_is_down(rig, broker):
    broker.stop()
    try:
        run = rig.plain()
        assert rig.get(f"/runs/{run}")["status"] == "queued"
    finally:
        broker.start()
    rig.assert_finished_once(run)


def test_redis_may_restart_empty_under_running_and_queued_runs(rig, broker):
    held = [rig.sabotaged(), rig.sabotaged()]
    for run in held:
        run.begun()
    queued = [rig.plain(), rig.plain()]
    assert redis.from_url(broker.url).llen(f"{prefix(broker)}celery") > 0
    broker.stop()
    time.sleep(1)  # The worker finds it gone.
    broker.start()
    for run in held:
        run.release()
    rig.assert_finished_once(*(run.id for run in held), *queued)
    assert [len(run.pids()) for run in held] == [1, 1]
    assert "Unrecoverable" not in (rig.home / "logs/worker.log").read_text()


def test_a_message_that_is_delivered_again_starts_nothing(rig, broker):
    run = rig.sabotaged()
    run.begun()
    server, ours = redis.from_url(broker.url), prefix(broker)
    for _ in range(3):
        send(broker, TASK, ours, task_id="the-same")
    wait_for(lambda: not server.llen(f"{ours}celery"), "the deliveries")
    run.release()
    rig.assert_finished_once(run.id)
    assert len(run.pids()) == 1


def test_a_stalled_worker_that_wakes_changes_nothing(rig):
    run = rig.sabotaged()
    stalled = psutil.Process(run.begun())
    stalled.suspend()
    try:
        run.begun(times=2)
        run.release()
        before = rig.finished(run.id)
    finally:
        stalled.resume()
    busy = [rig.sabotaged(), rig.sabotaged()]  # Both begin only once it has left the old run.
    for each in busy:
        each.begun()
    for each in busy:
        each.release()
    rig.assert_finished_once(run.id, *(each.id for each in busy))
    assert rig.finished(run.id) == before


def test_a_run_goes_on_through_a_restart_of_the_database(rig, postgres):
    run = rig.sabotaged()
    run.begun()
    postgres.stop()
    try:
        run.release()
        time.sleep(1)  # The run reaches its end, and finds no database.
    finally:
        postgres.start()
    rig.assert_finished_once(run.id, rig.plain())


def test_a_truncated_feature_file_is_computed_again(rig):
    sizes = {path: path.stat().st_size for path in rig.home.glob("files/features/*/*.npz")}
    for path, size in sizes.items():
        os.truncate(path, size // 2)
    rig.assert_finished_once(rig.plain())
    assert len(sizes) == 2
    assert sizes == {path: path.stat().st_size for path in sizes}


def test_two_workers_may_want_the_same_features_at_once(rig, broker):
    held = [rig.sabotaged(), rig.sabotaged()]
    for run in held:
        run.begun()
    for path in rig.home.glob("files/features/*/*"):
        path.unlink()
    racing = [rig.plain(), rig.plain()]
    for run in held:
        run.release()
    rig.assert_finished_once(*racing)
    assert [path.suffix for path in rig.home.glob("files/features/*/*")] == [".npz", ".npz"]


def test_cancelling_stops_a_computation_that_never_reports(rig):
    run = rig.sabotaged()
    process = psutil.Process(run.begun())
    rig.api.post(f"/runs/{run.id}/cancel").raise_for_status()
    wait_for(lambda: not process.is_running() or process.status() == "zombie", "its end", 20)
    assert rig.finished(run.id)["status"] == "cancelled"
    rig.assert_finished_once(rig.plain())


def test_a_run_that_always_kills_its_worker_fails_alone(rig):
    run, other = rig.sabotaged("crash"), rig.plain()
    assert "process died 3 times" in rig.finished(run.id)["error"]
    assert len(run.pids()) == 3
    rig.assert_finished_once(other, rig.plain())


def test_a_full_disk_fails_that_run_alone(rig):
    run = rig.sabotaged("fill-disk")
    assert "disk is full" in rig.finished(run.id)["error"]
    assert not list(rig.home.glob("files/**/*.part"))
    rig.assert_finished_once(rig.plain())
