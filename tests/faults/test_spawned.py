"""The portal as it starts where forking is unsafe, as on macOS."""

import signal
from pathlib import Path

from tests.faults.rig import Rig
from tests.live import survivors
from tests.services import wait_for


def semaphores(processes):
    """The named ones that they hold, which would outlast them. Only Linux shows them."""
    maps = [Path(f"/proc/{process.pid}/maps") for process in processes]
    lines = [line for path in maps if path.exists() for line in path.read_text().splitlines()]
    held = {int(line.split()[4]) for line in lines if "/dev/shm/sem." in line}
    return [path for path in Path("/dev/shm").glob("sem.*") if path.stat().st_ino in held]


def test_a_portal_that_never_forks_computes_within_its_threads_and_leaves_nothing(tmp_path):
    relative = {"EEGPORTAL_HOME": "home", "EEGPORTAL_STORAGE": "home/files"}
    with Rig(tmp_path, EEGPORTAL_START_METHOD="spawn", **relative) as rig:
        assert rig.prepare().threads() == {1}
        held = rig.sabotaged()
        held.begun()
        family = rig.descendants()
        named = semaphores(family)
        assert rig.stop(signal.SIGINT) == 0
        wait_for(lambda: not survivors(family), "their end", 10)
        assert not [path for path in named if path.exists()]
        assert not rig.has_forked
        assert "Traceback" not in rig.output
        assert "semaphore" not in rig.output
