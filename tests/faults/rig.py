"""A real portal, with runs that can be held in the middle."""

import os
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import psycopg

from tests.live import Portal
from tests.services import wait_for
from tests.support import class_zip

SITE = Path(__file__).with_name("site")


@dataclass
class Held:
    """A run that waits in its first fold until it is released."""

    id: int
    gate: Path

    def pids(self):
        """The processes that have begun it, in order."""
        path = self.gate.with_suffix(".pids")
        return list(dict.fromkeys(map(int, path.read_text().split()))) if path.exists() else []

    def begun(self, times=1):
        wait_for(lambda: len(self.pids()) >= times, f"attempt {times} at run {self.id}")
        return self.pids()[times - 1]

    def release(self):
        self.gate.touch()


class Rig(Portal):
    def __init__(self, folder, **environment):
        path = os.pathsep.join(filter(None, [str(SITE), os.environ.get("PYTHONPATH")]))
        usual = {"EEGPORTAL_LEASE_SECONDS": 5, "EEGPORTAL_SPLIT_SECONDS": 3600}
        super().__init__(folder, PYTHONPATH=path, **usual | environment)
        self.numbers = count()
        self.environment["EEGPORTAL_TEST_FORKS"] = str(self.folder / "forked")
        for name in [name for name in self.environment if name.endswith("_THREADS")]:
            del self.environment[name]

    def prepare(self):
        self.start("--no-demo")
        archive = self.folder / "signals.zip"
        archive.write_bytes(class_zip(classes="abc").read())
        self.dataset = self.upload(archive, sampling_rate=200)["id"]
        self.definition = self.get("/methods/liang-lda")["definition"]
        self.undisturbed = self.predictions(self.plain())
        return self

    def plain(self):
        return self.submit(self.dataset)

    def sabotaged(self, act="wait"):
        gate = self.folder / f"gate-{next(self.numbers)}"
        classifier = {"name": "saboteur", "params": {"act": act, "gate": str(gate)}}
        body = {"name": gate.name, "definition": self.definition | {"classifier": classifier}}
        slug = self.api.post("/methods", json=body).raise_for_status().json()["slug"]
        return Held(self.submit(self.dataset, slug), gate)

    @property
    def has_forked(self):
        return (self.folder / "forked").exists()

    def threads(self):
        """The sizes of Numba's, BLAS's and OpenMP's pools, as a run finds them."""
        run = self.sabotaged("count-threads")
        run.release()
        self.assert_finished_once(run.id)
        return set(map(int, run.gate.with_suffix(".threads").read_text().split()))

    def predictions(self, run):
        ended = self.finished(run)
        assert ended["status"] == "succeeded", ended["error"]
        return self.api.get(f"/runs/{run}/predictions.csv").raise_for_status().text

    def assert_finished_once(self, *runs):
        for run in runs:
            assert self.predictions(run) == self.undisturbed
            assert len(list(self.home.glob(f"files/predictions/{run}-*"))) == 1

    def setbacks(self, run):
        """Its own fault, and not."""
        url = self.environment.get("DATABASE_URL")
        database = psycopg.connect(url) if url else sqlite3.connect(self.home / "portal.sqlite3")
        with closing(database):
            query = f"SELECT losses, interruptions FROM runs_run WHERE id = {run}"
            return tuple(database.execute(query).fetchone())
