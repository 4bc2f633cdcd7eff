"""`detector` on synthetic signals with CHB-MIT's subjects, recordings' lengths and seizure times.

The EDF files are made in memory as they are imported. The stored corpus needs 20 GB of the
temporary folder. EEGPORTAL_BENCH_HOURS keeps so many hours, of recordings with seizures first.
"""

import os
import time
from itertools import accumulate
from pathlib import Path

from analysis.readers import Options
from analysis.readers.corpus.layout import parse
from benchmarks import edf_corpus, stored
from benchmarks.edf_corpus import HOUR, Planned
from benchmarks.harness import duration, header, measure, row
from benchmarks.portal import new_portal
from benchmarks.recordings import detect, gigabytes, stored_folder


def store(home: Path, plan: list[Planned]) -> float:
    """The seconds that the import takes."""
    stored.open_home(home)
    from eegportal.datasets.create import store_parsed
    from eegportal.portal.installation import owner

    files, started = list(edf_corpus.files(plan)), time.perf_counter()
    store_parsed(owner(), "Synthetic, on CHB-MIT's schedule", parse(files, Options()))
    return time.perf_counter() - started


def main() -> None:
    plan, most = edf_corpus.chbmit(), HOUR * float(os.environ.get("EEGPORTAL_BENCH_HOURS", "inf"))
    order = sorted(range(len(plan)), key=lambda i: not plan[i].seizures)
    kept = sum(end <= most for end in accumulate(plan[i].seconds for i in order))
    plan = [plan[i] for i in sorted(order[:kept])]
    with new_portal() as portal:
        portal.start("--no-demo", "--workers", "2")
        imported = measure(store, portal.home, plan)
        size, found = gigabytes(stored_folder(portal)), detect(portal)
    seconds = sum(each.seconds for each in plan)
    print(
        f"\n{len({each.subject for each in plan})} subjects, {len(plan)} recordings, "
        f"{seconds / HOUR:.0f} h and {sum(len(each.seizures) for each in plan)} seizures: "
        f"{seconds * edf_corpus.RECORD_BYTES / 1e9:.1f} GB of EDF, stored in {size:.1f} GB."
    )
    header("Work", "Time", "Times real time", "Peak of a process")
    for work, took, peak in (
        ("Importing, from memory", imported.answer, "–"),
        ("`detector`, two workers", found.seconds, f"{found.megabytes:.0f} MB"),
    ):
        row(work, duration(took), f"{seconds / took:,.0f}", peak)
    for stage, took in found.run["timings"].items():
        row(f"Its {stage}, summed over the workers", duration(took), "–", "–")
