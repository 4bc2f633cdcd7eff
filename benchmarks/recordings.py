"""Synthetic recordings of 18 channels in a real portal: importing, detecting and viewing.

EEGPORTAL_BENCH_HOURS sets a size other than 100 hours, in tens.
"""

import os
import re
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import httpx
import mne
import numpy as np
import psutil

from analysis.arrays import Floats
from analysis.data import corpus_files
from benchmarks import edf_corpus
from benchmarks.edf_corpus import HOUR, RATE, Planned
from benchmarks.harness import against, agree, duration, header, measure, row
from benchmarks.portal import new_portal
from tests.live import Portal
from tests.services import wait_for

HOURS = int(os.environ.get("EEGPORTAL_BENCH_HOURS", 100))
SUBJECTS, VIEWS = 10, 100
DAY = [Planned(0, 24 * HOUR, tuple((t, t + 60) for t in range(1000, 24 * HOUR, 3 * HOUR)))]


@dataclass(frozen=True)
class Detection:
    run: dict
    seconds: float
    """From its submission until it is on the board."""
    megabytes: float
    """The highest peak among the workers' processes."""


@contextmanager
def importing(folder: Path, workers: int) -> Iterator[tuple[Portal, float]]:
    """A portal whose one dataset is that folder, and the seconds that the import took."""
    with new_portal(EEGPORTAL_IMPORT_FOLDERS=folder) as portal:
        portal.start("--no-demo", "--workers", str(workers)).get("/datasets")
        started = time.perf_counter()
        asked = {"path": str(folder), "layout": "continuous"}
        portal.api.post("/datasets/folder", json=asked).raise_for_status()
        wait_for(lambda: _ended(portal, "/datasets/1", "ready"), "the import", HOUR, pause=0.2)
        yield portal, time.perf_counter() - started


def detect(portal: Portal) -> Detection:
    peaks: list[float] = []

    def ended() -> dict | None:
        peaks.extend(_peaks(portal))  # A process that has grown is replaced after its task.
        return _ended(portal, f"/runs/{pk}", "succeeded")

    started, pk = time.perf_counter(), portal.submit(1, "detector")
    run = wait_for(ended, "the run", 4 * HOUR, pause=0.25)
    assert portal.get("/leaderboard", dataset=1)["items"], "the run is not on the board"
    return Detection(run, time.perf_counter() - started, max(*peaks, *_peaks(portal)))


def _ended(portal: Portal, route: str, status: str) -> dict | None:
    found = portal.get(route)
    assert found["status"] not in ("failed", "cancelled"), found
    return found if found["status"] == status else None


def _peaks(portal: Portal) -> Iterator[float]:
    """Resident megabytes: the most ever where the system tells, and else the present."""
    for process in portal.descendants():
        with suppress(psutil.NoSuchProcess, OSError):
            if "celery" in " ".join(process.cmdline()):
                status = Path(f"/proc/{process.pid}/status")
                most = status.exists() and re.search(r"VmHWM:\s*(\d+)", status.read_text())
                yield (1024 * int(most[1]) if most else process.memory_info().rss) / 1e6


def stored_folder(portal: Portal) -> Path:
    return next(portal.home.rglob(corpus_files.INDEX)).parent


def gigabytes(folder: Path) -> float:
    return sum(each.stat().st_size for each in folder.rglob("*") if each.is_file()) / 1e9


def read_with_mne(folder: Path) -> Floats:
    """Reads every sample, and returns each recording's last second in µV."""
    paths = sorted(folder.rglob("*.edf"))
    raws = (mne.io.read_raw_edf(path, preload=True, verbose="error") for path in paths)
    return np.array([raw.get_data(start=raw.n_times - RATE, units="uV") for raw in raws])


def view(portal: Portal, run: int) -> None:
    """As the browser asks, but one request after another. Each view is of another place."""
    cookies = httpx.get(portal.first_link, trust_env=False).cookies
    with httpx.Client(base_url=portal.url, cookies=cookies, trust_env=False) as browser:

        def timed(*paths: str) -> float:
            started = time.perf_counter()
            for path in paths:
                assert browser.get(path).raise_for_status().content, f"{path} is empty"
            return time.perf_counter() - started

        eeg, random = "/datasets/1/eeg", np.random.default_rng(0)

        def samples(page: int) -> list[str]:  # A view that starts within a page needs two.
            return [f"{eeg}/samples?page={page}", f"{eeg}/samples?page={page + 1}"]

        def opening(page: int) -> list[str]:
            return [f"{eeg}?run={run}&t={10 * page}", f"{eeg}/scores?run={run}", *samples(page)]

        header("The viewer in a 24-hour file", "First", "Median", "95th percentile", "Aim")
        works = {"Opening, with a run's scores for all 24 h": opening, "Turning a page": samples}
        for work, paths in works.items():
            times = [timed(*paths(page)) for page in random.integers(8000, size=VIEWS)]
            figures = [times[0], *np.percentile(times, [50, 95])]
            row(work, *map(duration, figures), against("100 ms", figures[-1] < 0.1))


def compare_import(portal: Portal, source: Path, seconds: float) -> None:
    peer, folder = measure(read_with_mne, source), stored_folder(portal)
    stored = corpus_files.load(corpus_files.Folder(folder)).recordings
    ends = [each.samples((HOUR - 1) * RATE, HOUR * RATE, None) for each in stored]
    agree(np.allclose(ends, peer.answer, rtol=0, atol=1e-3), "the samples")
    ratio, sizes = seconds / peer.seconds, (gigabytes(folder), gigabytes(source))
    measured = f"{duration(seconds)} ÷ {duration(peer.seconds)} = {ratio:.2f}×"
    row(f"Importing {HOURS} h, against MNE's reading", measured, against("3×", ratio <= 3))
    measured = f"{sizes[0]:.2f} ÷ {sizes[1]:.2f} GB = {sizes[0] / sizes[1]:.2f}×"
    row("Stored, against the EDF files", measured, against("1×", sizes[0] <= sizes[1]))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:  # It comes first, and compiles the kernels.
        edf_corpus.write([*DAY, *edf_corpus.hourly(3, 1)[1:]], Path(folder))
        with importing(Path(folder), workers=2) as (portal, _):
            view(portal, detect(portal).run["id"])

    header("Work", "Measured", "Aim")
    with tempfile.TemporaryDirectory() as folder:
        source = edf_corpus.write(edf_corpus.hourly(SUBJECTS, 1), Path(folder))
        with importing(source, workers=1) as (portal, _):
            short = detect(portal)
    with tempfile.TemporaryDirectory() as folder:
        source = edf_corpus.write(edf_corpus.hourly(SUBJECTS, HOURS // SUBJECTS), Path(folder))
        os.sync()  # Or the import's own writes would wait for these.
        with importing(source, workers=1) as (portal, seconds):
            compare_import(portal, source, seconds)
            one = detect(portal)
        with importing(source, workers=2) as (portal, _):
            two = detect(portal)
    agree(one.run["metrics"] == two.run["metrics"], "the metrics of one worker and of two")

    speed, gain = HOURS * HOUR / two.seconds, one.seconds / two.seconds
    measured = f"{duration(two.seconds)}: {speed:,.0f}× real time"
    row(f"`detector` on {HOURS} h, two workers", measured, against("5,000×", speed >= 5000))
    measured = f"{one.seconds:.1f} s ÷ {two.seconds:.1f} s = {gain:.2f}×"
    row("The same run, one worker against two", measured, against("1.8×", gain >= 1.8))
    growth = one.megabytes / short.megabytes
    measured = f"{one.megabytes:.0f} ÷ {short.megabytes:.0f} MB = {growth:.2f}×"
    aim = against("1.3×, and 1 GB", growth <= 1.3 and one.megabytes < 1000)
    row(f"A worker's peak at {HOURS} h, against {SUBJECTS} h", measured, aim)
