"""The pages of a portal that holds 100,000 runs, over HTTP, on SQLite and on PostgreSQL."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from http.client import HTTPConnection
from typing import NamedTuple

import httpx
import numpy as np

from benchmarks import stored
from benchmarks.harness import against, agree, duration, header, measure, row
from benchmarks.portal import new_portal, sweep, wait_for_sweep
from tests.live import Portal
from tests.services import Postgres

RUNS, BOARDS = 100_000, 50
REPEATS, FINISHES = 40, 10
READERS = 20
ALONE_BUDGET, TOGETHER_BUDGET = 0.1, 0.3
METHOD, PARAMETER = "liang-pca-rbfsvm", "rbf-svm.c"
MAX_VOTERS = 200


class Page(NamedTuple):
    path: str
    shows: str
    """With `number` in its gap."""
    number: int = 0
    grows: bool = False
    """Whether each run that finishes adds one to it."""


def pages() -> dict[str, Page]:
    methods, paged = RUNS // BOARDS, "1–25 of {:,}<"
    every_third = sum(i // BOARDS % len(stored.ORIGINALS) == 0 for i in range(RUNS))
    return {
        "Board": Page("/", paged, methods, True),
        "Run list": Page("/runs/", paged, RUNS, True),
        "Run list by accuracy": Page("/runs/?order=accuracy", paged, RUNS, True),
        "Run list of one status": Page("/runs/?status=succeeded", paged, RUNS, True),
        "Search that matches a third": Page("/runs/?q=lda", paged, every_third),
        "The same, in one dataset": Page("/runs/?q=lda&dataset=1", paged, every_third),
        "The same, by accuracy": Page("/runs/?q=lda&order=accuracy", paged, every_third),
        f"Search for the oldest {stored.RARE}": Page("/runs/?q=pilot", paged, stored.RARE),
        "Search that matches none": Page("/runs/?q=absent", "No run matches"),
        "Overview": Page("/overview", paged, methods, True),
        "Hard segments": Page(
            "/review/datasets/1/hard", " {:,} older ones", methods - MAX_VOTERS, True
        ),
    }


SPREAD = [
    *(f"/?protocol={protocol}&seed={seed}" for protocol in stored.PROTOCOLS for seed in range(5)),
    *(f"/runs/?page={page}" for page in range(1, 11)),
]
TOGETHER = (
    ("Board", ["/"], 0, 10),
    ("Run list", ["/runs/"], 0, 10),
    ("Half on each", ["/", "/runs/"], 1, 15),
    ("Each on another board or page", SPREAD, 1, 30),
)
"""With the seconds between requests, and in all. An open page asks every second."""


class Reader:
    """With the standard library's client, which takes least from the cores that it shares."""

    def __init__(self, portal: Portal, cookie: str) -> None:
        self.connection, self.cookie = HTTPConnection(portal.url.removeprefix("http://")), cookie

    def get(self, path: str) -> tuple[float, bytes]:
        started = time.perf_counter()
        self.connection.request("GET", path, headers={"Cookie": self.cookie})
        content = self.connection.getresponse().read()
        return time.perf_counter() - started, content

    def time(self, page: Page, finished: int = 0) -> float:
        seconds, content = self.get(page.path)
        expected = page.shows.format(page.number + finished * page.grows)
        agree(expected.encode() in content, f"{page.path} does not show “{expected}”")
        return seconds

    def close(self) -> None:
        self.connection.close()


def sign_in(portal: Portal) -> str:
    cookies = httpx.get(portal.first_link, trust_env=False).cookies.items()
    return "; ".join(f"{name}={value}" for name, value in cookies)


def read_alone(database: str, portal: Portal, cookie: str) -> None:
    chosen, after = pages(), []
    with closing(Reader(portal, cookie)) as reader:
        times = [[reader.time(page) for _ in range(1 + REPEATS)] for page in chosen.values()]
        for count in range(1, 1 + FINISHES):
            # A configuration of its own, on the board that is read, and a voter.
            grid = {PARAMETER: [1000 + count]}
            wait_for_sweep(portal, sweep(portal, dataset=1, methods=[METHOD], grid=grid))
            after.append([reader.time(page, count) for page in chosen.values()])
    for name, (first, *warm), changed in zip(chosen, times, np.transpose(after), strict=True):
        figures = (first, *np.percentile(warm, [50, 95]), *np.percentile(changed, [50, 95]))
        met = max(figures[2], figures[4]) < ALONE_BUDGET
        row(name, database, *map(duration, figures), against(duration(ALONE_BUDGET), met))


def keep_reading(portal: Portal, cookie: str, path: str, pause: float, span: float) -> list[float]:
    times, deadline = [], time.monotonic() + span
    with closing(Reader(portal, cookie)) as reader:
        while time.monotonic() < deadline:
            seconds, content = reader.get(path)
            times.append(seconds)
            assert content.count(b'<tr id="run-') == 25, f"{path} does not show a page of runs"
            time.sleep(pause)
    return times


def read_together(portal: Portal, cookie: str) -> None:
    header("Page", "Readers", "Median", "95th percentile", "Slowest", "Budget")
    reader = partial(keep_reading, portal, cookie)
    # Its runs finish on the very board that is read.
    busy = sweep(portal, dataset=1, methods=[METHOD], grid={PARAMETER: list(range(1, 501))})
    for page, paths, pause, span in TOGETHER:
        with ThreadPoolExecutor(READERS) as pool:
            readers = []
            for i in range(READERS):
                readers.append(pool.submit(reader, paths[i % len(paths)], pause, span))
                time.sleep(1 / READERS)
        load = f"{READERS}, {'every second' if pause else 'without a pause'}, workers busy"
        times = [each for done in readers for each in done.result()]
        middle, high = np.percentile(times, [50, 95])
        budget = against(duration(TOGETHER_BUDGET), high < TOGETHER_BUDGET)
        row(page, load, *map(duration, (middle, high, max(times))), budget)
    counts = portal.get(f"/sweeps/{busy}")["counts"]
    assert counts["queued"], "the workers ran out of work"
    assert counts["succeeded"], "the workers finished nothing"


@contextmanager
def filled(database: str = "") -> Iterator[tuple[Portal, str]]:
    """A portal that has just started, and its owner's cookie."""
    with new_portal() as portal:
        portal.environment["DATABASE_URL"] = database
        measure(stored.fill, portal.home, RUNS, BOARDS, database)
        yield portal.start("--no-demo"), sign_in(portal)


def main() -> None:
    after = ("After a run: median", "After a run: 95th percentile")
    header("Page", "Database", "First", "Median", "95th percentile", *after, "Budget")
    postgres = Postgres()
    try:
        with filled(postgres.new_database()) as started:
            read_alone("PostgreSQL", *started)
    finally:
        postgres.remove()
    with filled() as started:
        read_alone("SQLite", *started)
        read_together(*started)
