"""Gives every process of a test's portal a classifier that misbehaves on request."""

import ctypes
import os
import tempfile
import time
from pathlib import Path
from typing import Literal

import numba
import numpy as np
from sklearn.base import BaseEstimator
from threadpoolctl import threadpool_info

from analysis.classifiers.knee import KneeThreshold
from analysis.classifiers.linear.lda import lda
from analysis.components import registry

if forks := os.environ.get("EEGPORTAL_TEST_FORKS"):  # Python skips this hook if exec follows.
    os.register_at_fork(after_in_child=Path(forks).touch)
if "EEGPORTAL_TEST_PACE" in os.environ:
    import slow  # noqa: F401


class Saboteur(KneeThreshold):
    """Like LDA, once it has written its process id to ``gate``.pids and done its ``act``."""

    def __init__(self, act, gate):
        super().__init__(lda().classifier)
        self.act, self.gate = act, gate

    def fit(self, X, y):
        gate = Path(self.gate)
        if self.act == "count-threads":
            counts = [numba.get_num_threads(), *(pool["num_threads"] for pool in threadpool_info())]
            gate.with_suffix(".threads").write_text(" ".join(map(str, counts)))
        with gate.with_suffix(".pids").open("a") as file:
            print(os.getpid(), file=file)
        if self.act == "crash":
            ctypes.string_at(0)
        if self.act == "fill-disk":
            fill_disk()
            return super().fit(X, y)
        hoard = np.ones(150_000_000 if self.act == "hoard" else 0)
        while not gate.exists():
            time.sleep(0.05)
        del hoard
        return super().fit(X, y)


def fill_disk():
    """The next stored file is written to a device that is always full."""

    def full(**options):
        tempfile.mkstemp = real
        descriptor, name = real(**options)
        os.close(descriptor)
        return os.open("/dev/full", os.O_WRONLY), name

    if (real := tempfile.mkstemp).__name__ != "full":
        tempfile.mkstemp = full


@registry.register("classifier", "saboteur", "Saboteur", "For tests.")
def saboteur(
    act: Literal["wait", "crash", "hoard", "fill-disk", "count-threads"] = "wait", gate: str = ""
) -> BaseEstimator:
    return Saboteur(act, gate)
