"""Sharing the workers: one run among several, and the workers among people."""

import json
import tempfile
import time
from datetime import datetime
from pathlib import Path
from statistics import median

import httpx

from benchmarks.budgets import one_run
from benchmarks.harness import against, agree, duration, header, row, shared
from benchmarks.portal import HOUR, new_portal
from benchmarks.release import RELEASE, released_code
from tests.live import Portal
from tests.services import wait_for
from tests.support import class_zip

TUNING = [{"parameter": "rbf-svm.c", "values": [1, 3, 10, 30, 100]}]
BACKLOG, TURNS = 200, 9
NEW_MEMBER = (
    "from eegportal.accounts.models import ApiToken, User; "
    "print(ApiToken.issue(User.objects.create_user({!r})))"
)


def prepared(portal: Portal, workers: int) -> Portal:
    """With Bonn, its features, and the method ``long``."""
    portal.start("--no-demo", "--workers", str(workers)).upload(shared("data/bonn.zip"))
    definition = portal.get("/methods/liang-pca-rbfsvm")["definition"] | {"tuning": TUNING}
    portal.api.post("/methods", json={"name": "long", "definition": definition}).raise_for_status()
    one_run(portal, 1, "liang-pca-rbfsvm")
    return portal


def long_run(workers: int) -> tuple[float, str]:
    with new_portal() as portal:
        prepared(portal, workers)
        started, pk = time.perf_counter(), portal.submit(1, "long")
        wait_for(lambda: portal.get(f"/runs/{pk}")["finished_at"], "the run", HOUR, pause=0.25)
        seconds = time.perf_counter() - started
        return seconds, portal.api.get(f"/runs/{pk}/predictions.csv").raise_for_status().text


def evaluation(workers: int) -> tuple[float, object]:
    with tempfile.TemporaryDirectory() as folder:
        words = (shared("data/bonn.zip"), "--method", "ensemble", "--json")
        started = time.perf_counter()
        done = Portal(Path(folder)).command("evaluate", *words, "--workers", workers)
        return time.perf_counter() - started, json.loads(done.stdout)["metrics"]


def part_cost() -> float:
    """The seconds that a part adds to a run of ten quick folds, on one worker."""
    times = []
    for split in (0.000_001, 3600):
        with new_portal(EEGPORTAL_SPLIT_SECONDS=f"{split:f}") as portal:
            portal.start("--no-demo", "--workers", "1").upload(shared("data/bonn.zip"))
            times.append(median(one_run(portal, 1, "liang-lda", seed) for seed in range(TURNS)))
    return (times[0] - times[1]) / 10


def short_runs() -> tuple[float, float]:
    """Median seconds for `liang-lda` on cached features, here and in the first release, in turn."""

    def timed(portal: Portal, seed: int) -> float:  # Polling would round it up to its own pause.
        started, run = time.time(), portal.finished(portal.submit(1, seed=seed))
        return datetime.fromisoformat(run["finished_at"]).timestamp() - started

    with released_code() as code, new_portal() as ours, new_portal(PYTHONPATH=code) as theirs:
        for portal in (ours, theirs):
            portal.start("--no-demo").upload(shared("data/bonn.zip"))
        turns = [[timed(each, n) for each in (ours, theirs)] for n in range(41)]
        agree(ours.get("/runs/1")["metrics"] == theirs.get("/runs/1")["metrics"], "a short run")
    now, then = map(median, zip(*turns, strict=True))
    return now, then


def member(portal: Portal, name: str) -> httpx.Client:
    token = portal.command("shell", "--command", NEW_MEMBER.format(name)).stdout.split()[-1]
    headers = {"Authorization": f"Bearer {token}"}
    return httpx.Client(base_url=portal.api.base_url, headers=headers, trust_env=False)


def waits(portal: Portal) -> dict[str, list[float]]:
    """A third person's, behind one's long runs and another's many short ones."""
    slow, busy = member(portal, "slow"), member(portal, "busy")
    for seed in range(BACKLOG):
        for client, method in ((slow, "long"), (busy, "liang-lda"))[seed > 2 :]:
            asked = {"dataset": 1, "method": method, "seed": seed, "protocol": "liang"}
            client.post("/runs", json=asked).raise_for_status()

    def preview() -> float:
        started, files = time.perf_counter(), {"file": ("signals.zip", class_zip().read())}
        answer = portal.api.post("/datasets", files=files, data={"preview": True})
        route = f"/datasets/{answer.raise_for_status().json()['id']}"
        wait_for(lambda: portal.get(f"{route}/import")["preview"], "the preview", HOUR)
        return time.perf_counter() - started

    turns = [(one_run(portal, 1, "liang-lda", seed), preview()) for seed in range(TURNS)]
    assert portal.get("/runs", status="queued")["items"], "the workers ran out of work"
    return dict(zip(("A short run", "A preview"), map(list, zip(*turns, strict=True)), strict=True))


def main() -> None:
    header("Work", "Measured", "Aim")
    for work, timed, aim in (
        ("A tuned SVM on Bonn, one worker against two", long_run, 1.8),
        ("`eegportal evaluate` of `ensemble`, one core against two", evaluation, None),
    ):
        (one, first), (two, second) = timed(1), timed(2)
        agree(first == second, work)
        measured = f"{one:.1f} s ÷ {two:.1f} s = {one / two:.2f}×"
        row(work, measured, against(f"{aim}×", one / two >= aim) if aim else "")
    now, then = short_runs()
    measured = f"{duration(now)} ÷ {duration(then)} = {now / then:.2f}×"
    row(f"A short run, against release {RELEASE}", measured, against("1×", now <= then))
    row("Coordinating one part", duration(part_cost()), "")

    header("Behind two others' runs, submission to result", "Median", "Slowest")
    with new_portal() as portal:
        for work, times in waits(prepared(portal, workers=2)).items():
            row(work, duration(median(times)), duration(max(times)))
