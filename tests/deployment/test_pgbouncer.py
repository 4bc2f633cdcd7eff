"""The portal behind PgBouncer in transaction mode."""

import json
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path
from zipfile import ZipFile

import pytest

from eegportal.portal.backups.layout import table_entry
from tests.live import Portal
from tests.services import free_port, wait_for

# Wiping the session after every transaction makes certain what a busy pooler does by chance.
CONFIGURATION = """
[databases]
* = host=127.0.0.1 port={behind} user=portal
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
server_reset_query_always = 1
"""
USE = """
import sys
from django.core.management import call_command
from django.test import Client
from analysis import synthetic
from eegportal.accounts.models import ApiToken, User
from eegportal.datasets.create import store
from eegportal.portal.checks import database
from eegportal.portal.command import prepare_installation
from eegportal.runs.models import Run

prepare_installation()
assert database.readiness() == []
user = User.objects.create_user("member")
dataset = store(user, synthetic.NAME, synthetic.synthetic_dataset(), synthetic=True)
api = Client(headers={"Authorization": f"Bearer {ApiToken.issue(user)}", "Host": "localhost"})
api.post("/api/v1/runs", {"dataset": dataset.pk, "method": "liang-lda"}, "application/json")
first = Run.objects.values().get()
Run.objects.bulk_create(Run(**first | {"id": None, "seed": seed}) for seed in range(1, 500))
sys.stdout.buffer.writelines(api.get("/api/v1/runs/export?format=csv").streaming_content)
call_command("backup", "backup.zip", stdout=sys.stderr)
"""


@pytest.fixture
def pooled_database(postgres):
    path = f"{os.environ['PATH']}:/usr/sbin"
    program = shutil.which("pgbouncer", path=path) or pytest.skip("needs pgbouncer")
    port = free_port()

    def listening():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with tempfile.NamedTemporaryFile("w", suffix=".ini") as file:
        Path(file.name).write_text(CONFIGURATION.format(behind=postgres.port, port=port))
        Path(file.name).chmod(0o644)
        with subprocess.Popen([program, "-q", file.name], user=postgres.user) as process:
            try:
                wait_for(listening, "PgBouncer", seconds=20)
                yield postgres.new_database().replace(f":{postgres.port}/", f":{port}/")
            finally:
                process.kill()


def test_migrating_exporting_and_backing_up_need_no_session(tmp_path, pooled_database):
    done = Portal(tmp_path, DATABASE_URL=pooled_database).command("shell", "-v0", "-c", USE)
    assert done.returncode == 0, done.stderr
    ids = [int(line.partition(",")[0]) for line in done.stdout.splitlines()[1:]]
    assert ids == list(range(500, 0, -1))
    with ZipFile(tmp_path / "backup.zip") as backup:
        rows = backup.read(table_entry("runs.run")).splitlines()
    assert [json.loads(row)[0] for row in rows] == sorted(ids)
