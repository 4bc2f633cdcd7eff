"""A team server: one database, broker and storage, and commands that each have their own home."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import psycopg
from psycopg.rows import namedtuple_row

from tests.faults.rig import SITE
from tests.services import wait_for

LEASE_SECONDS = 2
ROOT = Path(__file__).parents[3]
HELD = f"""
    SELECT kind, id, worker, process,
        lease_expires > now() + interval '{LEASE_SECONDS - 0.7} seconds' AS is_renewed FROM (
        SELECT 'run' AS kind, id, worker, process, status, lease_expires FROM runs_run
        UNION ALL SELECT phase, id, worker, process, status, lease_expires FROM runs_part
        UNION ALL SELECT 'import', id, worker, process, status, lease_expires FROM datasets_import
    ) AS jobs WHERE status = 'running' AND lease_expires IS NOT NULL ORDER BY kind, id
"""
UNFINISHED = """
    SELECT 'run' AS kind, id FROM runs_run WHERE status IN ('queued', 'running')
    UNION ALL SELECT 'import', id FROM datasets_import WHERE status IN ('queued', 'running')
"""
COUNT_ENDINGS = """
    CREATE TABLE endings (name text, id bigint);
    CREATE FUNCTION ended() RETURNS trigger LANGUAGE plpgsql AS
        'BEGIN INSERT INTO endings VALUES (TG_TABLE_NAME, NEW.id); RETURN NULL; END';
""" + "".join(
    f"""CREATE TRIGGER ended AFTER UPDATE OF status ON {table} FOR EACH ROW
        WHEN (NEW.status NOT IN ('queued', 'running')) EXECUTE FUNCTION ended();"""
    for table in ("runs_run", "runs_part", "datasets_import")
)


class Team:
    """Without a ``database`` it has SQLite, and neither splits runs nor is slow."""

    def __init__(self, folder, database="", broker=""):
        self.folder, self.database, self.commands = folder, database, []
        (folder / "tmp").mkdir(parents=True)
        self.environment = os.environ | {
            "PYTHONPATH": f"{SITE}{os.pathsep}{ROOT}",
            "DJANGO_SETTINGS_MODULE": "eegportal.settings",
            "DATABASE_URL": database,
            "REDIS_URL": broker,
            "TMPDIR": str(folder / "tmp"),
            "OMP_NUM_THREADS": "1",
            "OPENBLAS_NUM_THREADS": "1",
            "EEGPORTAL_OFFLINE": "1",
            "EEGPORTAL_STORAGE": str(folder / "files"),
            "EEGPORTAL_LEASE_SECONDS": str(LEASE_SECONDS if database else 3600),
            "EEGPORTAL_SPLIT_SECONDS": "0.6" if database else "3600",
            "EEGPORTAL_TEST_PACE": "slow" if database else "quick",
        }

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        for command in self.commands:
            command.kill()

    def start(self, name, *words, module="eegportal"):
        self.commands.append(command := Command(self, name, ["-m", module, *map(str, words)]))
        return command

    def inside(self, function, *words):
        """What that function of `inside` returns."""
        answer = self.folder / f"{function}.json"
        self.start(function, function, answer, *words, module="tests.faults.soak.inside").succeed()
        return json.loads(answer.read_text())

    def query(self, sql):
        with psycopg.connect(self.database, autocommit=True, row_factory=namedtuple_row) as link:
            found = link.execute(sql)
            return found.fetchall() if found.description else []

    def drain(self, hosts):
        """Let the workers finish, and stop them."""

        def is_idle():
            for host in hosts:
                host.revive()
            return not self.query(UNFINISHED)

        wait_for(is_idle, f"the jobs of {self.folder} to end", pause=0.2)
        for host in hosts:
            host.process.terminate()
        for host in hosts:
            host.process.wait(60)


class Command:
    def __init__(self, team, name, words):
        self.words, self.log, self.own_exits = words, team.folder / f"{name}.log", []
        self.environment = team.environment | {"EEGPORTAL_HOME": str(team.folder / name)}
        self.start()

    def start(self):
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                [sys.executable, *self.words], env=self.environment, stdout=log, stderr=log
            )

    def revive(self):
        """As systemd would."""
        if self.process.poll() is not None:
            self.own_exits.append(self.log.read_text().splitlines()[-1])
            self.start()

    def succeed(self):
        assert self.process.wait(300) == 0, f"{self.words}: {self.log.read_text()[-3000:]}"

    def holds(self, job):
        return job.worker.startswith(f"{self.process.pid}@")

    def family(self):
        with suppress(psutil.NoSuchProcess):
            if self.process.poll() is None:
                own = psutil.Process(self.process.pid)
                return [own, *own.children(recursive=True)]
        return []

    def kill(self):
        for each in self.family():
            with suppress(psutil.NoSuchProcess):
                each.kill()
        self.process.wait()
