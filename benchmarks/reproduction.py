"""What it costs to compute all five papers' claims, from an empty home."""

import subprocess
import time

from benchmarks.harness import against, duration, header, row
from benchmarks.portal import megabytes, new_portal


def main() -> None:
    with new_portal() as portal:
        started, peak = time.perf_counter(), 0.0
        words = [portal.program, "reproduce", "--workers", "2"]
        with subprocess.Popen(words, env=portal.environment, stdout=subprocess.DEVNULL) as command:
            while command.poll() is None:
                peak = max(peak, megabytes(command.pid))
                time.sleep(1)
        seconds = time.perf_counter() - started
    assert command.returncode == 0, "an experiment has failed"
    header("Work", "Time", "Peak memory, all processes", "Budget")
    budget = against("900 s", seconds < 900)
    row("`eegportal reproduce`", duration(seconds), f"{peak:.0f} MB", budget)
