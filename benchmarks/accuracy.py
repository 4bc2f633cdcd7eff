"""The baselines' accuracy, with every class on its own.

``python -m benchmarks.accuracy PATH [--rate HZ] [--methods SLUG…] [--seeds N…] [--protocols P…]``
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from statistics import mean

from threadpoolctl import threadpool_limits

from analysis.catalog import baselines
from analysis.catalog.presets import preset
from analysis.evaluation.experiment import Board, evaluate
from analysis.methods.extraction import Extraction, dataset_features
from analysis.readers import read
from benchmarks.harness import header, row

PROTOCOLS = ("grouped", "kfold")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path", type=Path)
    parser.add_argument("--rate", type=float)
    parser.add_argument("--methods", nargs="+", default=[p.slug for p in baselines.presets()])
    parser.add_argument("--seeds", nargs="+", type=int, default=[0, 1, 2])
    parser.add_argument("--protocols", nargs="+", default=PROTOCOLS)
    options = parser.parse_args()
    dataset = read(options.path, sampling_rate=options.rate).dataset
    kept: dict[str, Extraction] = {}

    def cache(key: str, compute: Callable[[], Extraction]) -> Extraction:
        if key not in kept:
            kept[key] = compute()
        return kept[key]

    columns = [f"`{name}`, % (each seed)" for name in options.protocols]
    header("Method", *columns, "New features, s", "Ten folds, s")
    for slug in options.methods:
        method, cells = preset(slug).method, []
        began = time.process_time()
        dataset_features(method, dataset, cache)
        started = time.process_time()
        for protocol in options.protocols:
            boards = [Board.plan(dataset, None, protocol, seed) for seed in options.seeds]
            found = [100 * evaluate(method, b, cache).report["metrics"]["accuracy"] for b in boards]
            cells.append(f"{mean(found):.1f} ({', '.join(f'{each:.1f}' for each in found)})")
        seconds = (time.process_time() - started) / len(options.protocols) / len(options.seeds)
        row(f"`{slug}`", *cells, f"{started - began:.0f}", f"{seconds:.0f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
