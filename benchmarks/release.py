"""Calling a function on the first release's code, and on this checkout's, to compare the two.

    with released() as theirs, current() as ours:
        before, after = (side(function, argument) for side in (theirs, ours))

Each side is a process with one thread and this environment's libraries, and lasts as long as its
block. It imports the function's module afresh, so that module may import at its top only what
both sides have. Arguments and answers are pickled: keep to arrays and built-in types.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

RELEASE = "3a7493b"
PACKAGES = ("analysis", "eegportal")
CHECKOUT = Path(__file__).resolve().parents[1]

Side = Callable[..., Any]
"""``side(function, *arguments)`` gives what the function returns in that side's process."""


@contextmanager
def released() -> Iterator[Side]:
    """Its kernels are compiled at their first call, so do not time that one."""
    with released_code() as folder, _process(folder) as side:
        yield side


@contextmanager
def released_code() -> Iterator[str]:
    """A folder for PYTHONPATH."""
    command = ["git", "-C", str(CHECKOUT), "archive", RELEASE, *PACKAGES]
    archive = subprocess.run(command, capture_output=True, check=False)
    if archive.returncode:
        sys.exit(f"This benchmark needs a clone that holds {RELEASE}: {archive.stderr.decode()}")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        yield folder


@contextmanager
def current() -> Iterator[Side]:
    with _process(str(CHECKOUT)) as side:
        yield side


@contextmanager
def _process(folder: str) -> Iterator[Side]:
    with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
        pool.submit(_import_from, folder).result()
        yield lambda function, *arguments: pool.submit(function, *arguments).result()


def _import_from(folder: str) -> None:
    if early := sys.modules.keys() & PACKAGES:
        raise RuntimeError(f"The main module imports {min(early)}, so no side can have its own.")
    sys.path.insert(0, folder)
    threadpool_limits(1)
    # For the libraries that are not loaded yet.
    os.environ.update({f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")})
