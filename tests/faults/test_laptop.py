"""Faults on SQLite and the file transport."""

import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from tests.faults.rig import Rig

pytestmark = pytest.mark.xdist_group("laptop-faults")


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    limits = {"EEGPORTAL_JOB_SECONDS": 20, "EEGPORTAL_JOB_MEGABYTES": 1000}
    with Rig(tmp_path_factory.mktemp("laptop"), **limits) as rig:
        yield rig.prepare()


def test_a_worker_computes_with_one_thread(rig):
    assert rig.threads() == {1}


def test_only_linux_forks(rig):
    assert rig.has_forked == (sys.platform == "linux")


def test_runs_outlive_the_whole_portal_being_killed(rig):
    held = [rig.sabotaged(), rig.sabotaged()]
    for run in held:
        run.begun()
    queued, family = rig.plain(), rig.descendants()
    for process in family:
        process.suspend()  # So that none of them tidies up when another dies.
    rig.stop(signal.SIGKILL)
    for process in family:
        if process.is_running():
            process.kill()
    psutil.wait_procs(family, timeout=2)
    for run in held:
        run.release()
    rig.start("--no-demo")
    rig.assert_finished_once(queued, *(run.id for run in held))
    assert [rig.setbacks(run.id) for run in held] == [(0, 1), (0, 1)]


def test_twenty_clients_submit_two_hundred_runs_at_once(rig):
    with ThreadPoolExecutor(20) as clients:
        runs = list(clients.map(lambda _: rig.plain(), range(200)))
    assert len(set(runs)) == 200
    rig.assert_finished_once(*runs)
    assert not any("locked" in log.read_text() for log in rig.home.glob("logs/*.log"))


def test_runs_past_their_limits_fail_alone_with_the_cause(rig):
    slow, greedy, other = rig.sabotaged("wait"), rig.sabotaged("hoard"), rig.plain()
    assert "more memory than the limit of 1,000 MB" in rig.finished(greedy.id)["error"]
    assert "longer than the limit of 20 seconds" in rig.finished(slow.id)["error"]
    rig.assert_finished_once(other, rig.plain())
