"""A real portal, started with ``eegportal up`` and used from outside."""

import os
import re
import signal
import subprocess
import sys
from functools import cached_property
from pathlib import Path

import httpx
import psutil

from tests.services import wait_for

EEGPORTAL = Path(sys.executable).with_name("eegportal")


def survivors(processes):
    _, alive = psutil.wait_procs(processes, timeout=0)
    return [each for each in alive if each.status() != psutil.STATUS_ZOMBIE]


class Portal:
    def __init__(self, folder, program=EEGPORTAL, **environment):
        self.folder, self.program = Path(folder), program
        self.home = self.folder / "home"
        self.environment = {
            **os.environ,
            "EEGPORTAL_HOME": str(self.home),
            "EEGPORTAL_OFFLINE": "1",
            **{name: str(value) for name, value in environment.items()},
        }
        self.process = None

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        if self.process and self.process.poll() is None:
            self.stop()
        for log in self.home.glob("logs/*.log"):
            print(log.name, log.read_text()[-4000:])  # Shown if the test has failed.

    def command(self, *words):
        return subprocess.run(
            [self.program, *map(str, words)],
            env=self.environment,
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=300,
        )

    def start(self, *options):
        with (self.folder / "up.log").open("w") as log:
            self.process = subprocess.Popen(
                [self.program, "up", "--port", "0", "--workers", "2", *options],
                env=self.environment,
                cwd=self.folder,
                stdout=log,
                stderr=log,
            )
        wait_for(lambda: "Ctrl-C" in self.output or self.process.poll() is not None, "the start")
        assert self.process.poll() is None, self.output
        self.url = re.search(r"running at (\S+)/", self.output)[1]
        self.__dict__.pop("api", None)
        return self

    def stop(self, number=signal.SIGINT):
        self.process.send_signal(number)
        return self.process.wait(60)

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    @property
    def output(self):
        return (self.folder / "up.log").read_text()

    @property
    def first_link(self):
        return re.search(r"http://\S+/link/\S+", self.output)[0]

    @cached_property
    def token(self):
        return self.command("token", "owner").stdout.splitlines()[-1]

    @cached_property
    def api(self):
        headers = {"Authorization": f"Bearer {self.token}"}
        return httpx.Client(
            base_url=f"{self.url}/api/v1", headers=headers, timeout=60, trust_env=False
        )

    def get(self, route, **query):
        return self.api.get(route, params=query).raise_for_status().json()

    def upload(self, path, name="Uploaded", **fields):
        """The dataset, once its import has ended."""
        with path.open("rb") as file:
            answer = self.api.post("/datasets", files={"file": file}, data={"name": name, **fields})
        return self._until(f"/datasets/{answer.raise_for_status().json()['id']}", "ready", "failed")

    def submit(self, dataset, method="liang-lda", **fields):
        answer = self.api.post("/runs", json={"dataset": dataset, "method": method, **fields})
        assert answer.status_code == 201, answer.text
        return answer.json()["id"]

    def running(self, run):
        return self._until(f"/runs/{run}", "running")

    def finished(self, run):
        return self._until(f"/runs/{run}", "succeeded", "failed", "cancelled")

    def _until(self, route, *statuses):
        def reached():
            found = self.get(route)
            return found if found["status"] in statuses else None

        return wait_for(reached, f"{route} to be {' or '.join(statuses)}")
