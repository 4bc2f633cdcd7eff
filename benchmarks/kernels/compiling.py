"""What Numba's compiler adds to a component's first use, and what is left once it is cached."""

import json
import os
import subprocess
import sys
import tempfile

import numpy as np
from numba.core import event
from numba.core.dispatcher import Dispatcher

from analysis.components import registry
from benchmarks.harness import duration, header, row


def kernels() -> set[Dispatcher]:
    modules = [each for name, each in sys.modules.items() if name.startswith("analysis.")]
    return {v for each in modules for v in vars(each).values() if isinstance(v, Dispatcher)}


def first_uses() -> None:
    """Print, as JSON, each component's seconds in compiling or loading, and what was compiled."""
    signals, labels = np.random.default_rng(0).normal(size=(30, 512)), np.arange(30) % 2
    table, seconds = signals[:, :16].copy(), {}
    for each in (*registry.components("extractor"), *registry.components("classifier")):
        built = each.build({}, sampling_rate=256.0, random_state=0)
        timer = event.TimingListener()
        with event.install_listener("numba:compiler_lock", timer):
            if each.kind == "extractor":
                built.transform(signals)
            else:
                built.fit(table, labels).predict(table)
        if timer.done:
            seconds[each.name] = timer.duration
    compiled = [each.__name__ for each in kernels() if each.stats.cache_misses]
    uncached = [each.__name__ for each in kernels() if each.stats.cache_path is None]
    print(json.dumps({"seconds": seconds, "compiled": compiled, "uncached": uncached}))


def report() -> None:
    command = [sys.executable, "-c", f"import {__name__} as m; m.first_uses()"]
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"NUMBA_CACHE_DIR": folder, "OMP_NUM_THREADS": "1"}
        cold, warm = (json.loads(subprocess.check_output(command, env=environment)) for _ in "12")
    if again := warm["compiled"] + warm["uncached"]:
        sys.exit(f"These kernels are not cached on disk: {', '.join(sorted(set(again)))}.")
    header("First use of", "Compiling, with an empty cache", "Loading from the cache")
    for name, seconds in cold["seconds"].items():
        row(f"`{name}`", duration(seconds), duration(warm["seconds"][name]))
    totals = (duration(sum(each["seconds"].values())) for each in (cold, warm))
    row(f"All {len(cold['compiled'])} kernels", *totals)
