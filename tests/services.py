"""PostgreSQL and Redis servers of a test's own, on loopback, that it may stop and start."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
import uuid
from pathlib import Path

import psycopg
import pytest


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_for(condition, what, seconds=120, pause=0.05):
    """The first true value of ``condition``. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause)
    return value


def certificate(folder):
    """A self-signed certificate for 127.0.0.1, and so its own authority. Its key is beside it."""
    path = Path(folder, "certificate.pem")
    program = shutil.which("openssl") or pytest.skip("needs openssl")
    options = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=tests"
    files = ["-out", path, "-keyout", path.with_suffix(".key")]
    name = ["-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run([program, *options.split(), *name, *files], check=True, capture_output=True)
    return path


class Redis:
    """With a `certificate`, it speaks only TLS."""

    def __init__(self, certificate=None):
        self.program = shutil.which("redis-server") or pytest.skip("needs redis-server")
        self.port, self.certificate = free_port(), certificate
        self.url = f"redis://127.0.0.1:{self.port}/0"
        if certificate:
            self.url = f"rediss://127.0.0.1:{self.port}/0?ssl_ca_certs={certificate}"
        self.start()

    def start(self):
        options = ["--bind", "127.0.0.1", "--save", "", "--port", str(self.port)]
        if self.certificate:
            options[-1:] = ["0", "--tls-port", str(self.port), "--tls-auth-clients", "no"]
            key = self.certificate.with_suffix(".key")
            options += ["--tls-cert-file", self.certificate, "--tls-key-file", key]
        self.process = subprocess.Popen([self.program, *options], stdout=subprocess.DEVNULL)
        wait_for(self._listening, "Redis")

    def stop(self):
        self.process.kill()
        self.process.wait()

    def _listening(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class Postgres:
    def __init__(self):
        found = [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), shutil.which("initdb")]
        self.programs = Path(found[0] or pytest.skip("needs PostgreSQL's initdb")).resolve().parent
        self.folder = tempfile.mkdtemp(prefix="eegportal-postgres-")
        self.port = free_port()
        # PostgreSQL refuses to run as root.
        self.user = "postgres" if os.geteuid() == 0 else None
        if self.user:
            shutil.chown(self.folder, self.user)
        options = ["--auth=trust", "--username=portal", "--encoding=UTF8", "--no-sync"]
        assert self._run("initdb", *options).wait() == 0
        rules = Path(self.folder, "pg_hba.conf")  # Any user but `portal` needs a password.
        rules.write_text("host all portal all trust\nhost all all all scram-sha-256\n")
        self.start()

    def start(self):
        self.process = self._run(
            "postgres", "-h", "127.0.0.1", "-p", str(self.port), "-k", "", "-F"
        )
        wait_for(self._answers, "PostgreSQL")

    def stop(self, immediate=False):
        """Open sessions are cut off. After an ``immediate`` stop it starts as after a crash."""
        self.process.send_signal(signal.SIGQUIT if immediate else signal.SIGINT)
        self.process.wait()

    def remove(self):
        self.stop()
        shutil.rmtree(self.folder)

    def new_database(self):
        name = f"portal_{uuid.uuid4().hex}"
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self._url(name)

    def _url(self, database):
        return f"postgres://portal@127.0.0.1:{self.port}/{database}"

    def _run(self, program, *options):
        return subprocess.Popen(
            [self.programs / program, "-D", self.folder, *options],
            user=self.user,
            cwd=self.folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )

    def _answers(self):
        try:
            psycopg.connect(self._url("postgres")).close()
        except psycopg.OperationalError:
            return False
        return True
