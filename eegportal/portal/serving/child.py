"""The first steps of a supervised process.

A spawned one imports this before it has set its limit on threads, so nothing here may load NumPy.
"""

import ctypes
import os
import runpy
import signal
import socket
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing import parent_process
from pathlib import Path

from django.conf import settings
from django.core.files.storage import default_storage, storages
from threadpoolctl import threadpool_limits

PR_SET_PDEATHSIG = 1
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
THREAD_VARIABLES = (
    *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS"),
    *("NUMBA_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"),  # The last is for Apple's Accelerate.
)


@dataclass(frozen=True)
class Program:
    """A Python module and its arguments. A ``listener`` becomes Gunicorn's ``--bind``."""

    arguments: list[str]
    niceness: int = 0
    listener: socket.socket | None = None

    def run(self, log: Path | None) -> None:
        if settings.START_METHOD == "spawn" and self.arguments[0] == "celery":
            _track_semaphores()
        os.setpgid(0, 0)  # Not a session: Linux heeds niceness only within one.
        os.nice(self.niceness)
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        if log:
            with log.open("ab") as file:
                os.dup2(file.fileno(), 1)
                os.dup2(file.fileno(), 2)
        _use_one_thread()
        if settings.START_METHOD == "fork":
            ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
            # An object store's client must not share its parent's sockets.
            default_storage._wrapped = storages.create_storage(settings.STORAGES["default"])  # type: ignore[attr-defined]
        else:
            threading.Thread(target=_end_with_parent, daemon=True).start()
            _pin_paths()
        os.chdir(settings.HOME)
        sys.argv = list(self.arguments)
        if self.listener:
            sys.argv.append(f"--bind=fd://{self.listener.detach()}")
        runpy.run_module(sys.argv[0], run_name="__main__")


def _use_one_thread() -> None:
    """Sums are rounded by how threads divide them, and results must not depend on the worker."""
    if any(os.environ.get(name) for name in THREAD_VARIABLES):
        return
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))
    # Libraries that were loaded before a fork have read the environment already.
    threadpool_limits(1)
    if numba := sys.modules.get("numba"):
        with suppress(RuntimeError):  # A plug-in has started Numba's threads.
            numba.config.reload_config()
            numba.np.ufunc.parallel.NUM_THREADS = 1  # `set_num_threads` would start them.


def _track_semaphores() -> None:
    """A spawned pool's semaphores have names, and a process that removes them after its end.

    Started before we have a group of our own, that process is not killed with the pool.
    """
    from billiard import semaphore_tracker  # type: ignore[import-untyped]

    signal.signal(signal.SIGHUP, signal.SIG_IGN)  # It inherits this, and ignores the other two.
    sys.warnoptions.append("ignore:semaphore_tracker")  # It would warn of what it removes.
    semaphore_tracker.ensure_running()


def _pin_paths() -> None:
    """Celery's processes will read the settings anew, from another working directory."""
    os.environ["EEGPORTAL_HOME"] = str(settings.HOME)
    if isinstance(folder := settings.STORAGES["default"]["OPTIONS"]["location"], Path):
        os.environ["EEGPORTAL_STORAGE"] = str(folder)
    if settings.CELERY_BROKER_URL.startswith("redis"):
        os.environ["REDIS_URL"] = settings.CELERY_BROKER_URL


def _end_with_parent() -> None:
    if parent := parent_process():
        parent.join()
        os.killpg(0, signal.SIGKILL)
