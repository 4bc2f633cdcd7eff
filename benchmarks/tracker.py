"""The portal as an experiment tracker, beside MLflow. Both are on SQLite."""

import compileall
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

import httpx
import numpy as np
import psutil

from benchmarks import stored
from benchmarks.harness import against, agree, duration, header, measure, row
from benchmarks.portal import megabytes
from tests.live import EEGPORTAL
from tests.services import free_port, wait_for

PEERS = Path(sys.prefix, "peers", "bin")
ENVIRONMENT = os.environ | {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_LOGGING_LEVEL": "ERROR"}
RUNS, TOP, REPEATS = 10_000, 50, 101
STARTS, SETTLING_SECONDS = 3, 15
PARAMETERS = (
    *("dataset", "dataset_name", "dataset_digest", "task", "protocol", "seed", "classes"),
    *("method", "method_name", "method_digest", "paper", "confusion"),
)


def as_logged(run: dict[str, Any]) -> dict[str, Any]:
    """What our answer says of a run, as MLflow would hold it."""
    return {
        "metrics": run["metrics"] | {"seconds": run["seconds"]},
        "params": {name: str(run[name]) for name in PARAMETERS},
        "tags": {"mlflow.runName": f"run {run['id']}", "mlflow.user": run["created_by"]},
    }


def search_in_turn(folder: Path) -> tuple[float, ...]:
    """Both sides' median seconds, and then their megabytes. Turns even out a noisy host."""
    stored.open_home(folder / "home")
    from django.test import Client

    from eegportal.accounts.models import ApiToken
    from eegportal.portal.installation import owner

    headers = {"Host": "127.0.0.1", "Authorization": f"Bearer {ApiToken.issue(owner())}"}
    get = partial(Client(headers=headers).get, "/api/v1/runs")
    pages = (get({"limit": 1000, "offset": offset}).json() for offset in range(0, RUNS, 1000))
    logged = [as_logged(run) for page in pages for run in page["items"]]
    script, times = Path(__file__).with_name("mlflow_runs.py"), []
    with subprocess.Popen(
        [PEERS / "python", script, folder / "mlflow.db", str(TOP)],
        env=ENVIRONMENT,
        cwd=folder,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as peer:
        print(json.dumps(logged), file=peer.stdin)
        for _ in range(REPEATS):
            print(file=peer.stdin, flush=True)
            theirs, seconds = json.loads(peer.stdout.readline())
            started = time.perf_counter()
            answer = get({"order": "accuracy", "limit": TOP})
            times.append((time.perf_counter() - started, seconds))
            ours = [run["metrics"]["accuracy"] for run in answer.json()["items"]]
            agree(len(ours) == TOP and ours == theirs, "the best runs")
        sizes = [psutil.Process(pid).memory_info().rss / 1e6 for pid in (os.getpid(), peer.pid)]
    return *np.median(times, axis=0), *sizes


def top_runs(folder: Path) -> None:
    measure(stored.fill, folder / "home", RUNS, 50)
    ours, theirs, our_size, their_size = measure(search_in_turn, folder).answer
    _row(
        f"Top {TOP} of {RUNS:,} runs as JSON, in process",
        f"{duration(ours)}, {our_size:.0f} MB",
        f"{duration(theirs)}, {their_size:.0f} MB",
        theirs / ours,
        5,
    )


def start(*words: str | Path) -> tuple[float, float]:
    """Seconds to the first page in an empty folder, and megabytes once the server has settled."""
    with tempfile.TemporaryDirectory() as folder, httpx.Client(trust_env=False) as client:
        port, started = free_port(), time.perf_counter()
        server = subprocess.Popen(
            [*words, "--port", str(port)],
            env=ENVIRONMENT | {"EEGPORTAL_HOME": folder},
            cwd=folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )

        def answers() -> bool:
            assert server.poll() is None, f"{words[0]} has stopped"
            try:
                return client.get(f"http://127.0.0.1:{port}/", follow_redirects=True).is_success
            except httpx.TransportError:
                return False

        try:
            wait_for(answers, "the first page")
            seconds = time.perf_counter() - started
            time.sleep(SETTLING_SECONDS)
            return seconds, megabytes(server.pid)
        finally:
            _stop(server)


def _stop(server: subprocess.Popen[bytes]) -> None:
    family = psutil.Process(server.pid).children(recursive=True)
    server.send_signal(signal.SIGTERM)
    server.wait(60)
    for straggler in psutil.wait_procs(family, timeout=2)[1]:
        straggler.kill()


def starting() -> None:
    commands = (
        (EEGPORTAL, "up", "--workers", "2", "--no-demo"),
        (PEERS / "mlflow", "server", "--workers", "2", "--backend-store-uri", "sqlite:///m.db"),
    )
    for package in ("analysis", "eegportal"):  # As pip has done for MLflow.
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    turns = [[start(*command) for command in commands] for _ in range(STARTS)]
    (our_time, our_size), (their_time, their_size) = np.median(turns, axis=0)
    _row("Start to first page", duration(our_time), duration(their_time), their_time / our_time, 4)
    _row("Memory when idle", f"{our_size:.0f} MB", f"{their_size:.0f} MB", their_size / our_size, 4)


def _row(work: str, ours: str, theirs: str, ratio: float, budget: int) -> None:
    row(work, ours, theirs, f"{ratio:.1f}×", against(f"{budget}×", ratio >= budget))


def main() -> None:
    if not (PEERS / "mlflow").exists():
        sys.exit("This benchmark needs MLflow, which `make bench` installs.")
    header("Work", "Ours", "MLflow", "Ratio", "Budget")
    with tempfile.TemporaryDirectory() as folder:
        top_runs(Path(folder))
    starting()
