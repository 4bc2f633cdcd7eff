"""The processes that ``eegportal up`` starts and stops."""

import errno
import gc
import os
import signal
import socket
import time
from contextlib import suppress
from importlib import import_module
from multiprocessing import get_context
from typing import cast

import psutil
from django.conf import settings
from django.core.management import CommandError
from django.db import connections

from analysis.papers import papers
from eegportal.environment.limits import cores
from eegportal.portal.serving.child import Program

SETTLING_SECONDS = 5
"""A process that ends sooner than this after a restart would only end again."""
MAX_LOG_BYTES = 10 * 2**20


def listen(port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", port))
    except OverflowError as error:
        raise CommandError(f"A port is a number up to 65535, not {port}.") from error
    except OSError as error:
        cause = "is already in use" if error.errno == errno.EADDRINUSE else "may not be used"
        raise CommandError(
            f"Port {port} {cause}. Choose another: `eegportal up --port {port + 1}`, "
            f"or `make run ARGS='--port {port + 1}'`."
        ) from error


def preload() -> None:
    import_module(settings.ROOT_URLCONF)
    papers()


class Child:
    """A Python module run in a process group of its own, with its output in a log file.

    On Linux it is forked, so that the libraries are loaded once for all processes, and their memory
    shared. Without ``logged``, its output goes where ours does.
    """

    def __init__(self, name: str, program: Program, logged: bool = True) -> None:
        self.name = name
        self.log = settings.HOME / "logs" / f"{name}.log"
        self._program, self._logged = program, logged
        self._restarted = -float("inf")
        self.log.parent.mkdir(exist_ok=True)
        if self.log.exists() and self.log.stat().st_size > MAX_LOG_BYTES:
            self.log.replace(self.log.with_suffix(".old.log"))
        self._start()

    @property
    def alive(self) -> bool:
        return self._process.is_alive()

    def has_lost(self, pid: int) -> bool:
        """Whether it lives, and that process is not among its living children."""
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(pid)
            if process.ppid() == self._process.pid and process.status() != psutil.STATUS_ZOMBIE:
                return False
        return self.alive

    def restart(self) -> None:
        if time.monotonic() - self._restarted < SETTLING_SECONDS:
            details = ""
            if self._logged:
                tail = "\n".join(self.log.read_text(errors="replace").splitlines()[-15:])
                details = f" From {self.log}:\n{tail}"
            raise CommandError(f"The {self.name} process keeps stopping.{details}")
        self.stop()
        self._start()
        self._restarted = time.monotonic()

    def stop(self, grace: float = 0) -> None:
        """End the process and all that it started. ``grace`` is time to finish in good order."""
        family, pid = [], cast(int, self._process.pid)
        if self.alive:
            with suppress(psutil.NoSuchProcess):
                family = psutil.Process(pid).children(recursive=True)
            if grace:
                self._process.terminate()
                self._process.join(grace)
            self._process.kill()  # It may not have a group of its own yet.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)
        self._process.join()
        psutil.wait_procs(family, timeout=1)

    def _start(self) -> None:
        if settings.START_METHOD == "fork":
            preload()
            connections.close_all()
            gc.freeze()  # Collecting would write to every object, and so unshare its page.
        self._process = get_context(settings.START_METHOD).Process(  # type: ignore[attr-defined]
            target=self._program.run, args=[self.log if self._logged else None]
        )
        self._process.start()


def gunicorn(processes: int, *options: str) -> list[str]:
    """The module that serves the pages, and its arguments."""
    module = "gunicorn" if settings.START_METHOD == "fork" else "eegportal.portal.serving.unforked"
    return [
        *(module, "eegportal.wsgi", f"--workers={processes}", "--threads=16"),
        # Clients drop an idle connection after seconds. Were we first, a request could meet that.
        "--keep-alive=75",
        *("--no-control-socket", *options),
    ]


def web_server(listener: socket.socket) -> Child:
    arguments = gunicorn(min(cores(), 2), "--graceful-timeout=1")
    return Child("web", Program(arguments, listener=listener))


def worker(name: str, processes: int, logged: bool) -> Child:
    # Gossip, mingle and heartbeat can stop a worker from consuming after Redis restarts.
    arguments = [
        *("celery", "--app=eegportal.celery", "--quiet", "worker", f"--hostname={name}"),
        *(f"--concurrency={processes}", "--without-gossip", "--without-mingle"),
        "--without-heartbeat",
    ]
    # Nice, so that pages go first while every core computes.
    return Child("worker", Program(arguments, niceness=10), logged)
