"""People who keep a team server busy through its API, whatever happens to it."""

import shutil
import threading
from collections import Counter
from contextlib import suppress
from itertools import count

import httpx
import psycopg

from tests.analysis.readers.corpus_files import write_corpus
from tests.faults.soak.team import UNFINISHED
from tests.services import wait_for
from tests.support import class_zip

OPTIONS = {"segments": {"sampling_rate": 200}, "recordings": {"layout": "continuous"}}
SEEDS = 2
RUNS_AT_ONCE = 3


def method(kind, edition=0):
    features, fit = (0.3, 0.3) if kind == "segments" else (0.2, 0.15)
    return {
        "extractors": [
            {"name": "slow-spread", "params": {"seconds": features, "edition": edition}}
        ],
        "classifier": {"name": "slow-lda", "params": {"seconds": fit}},
    }


def synthetic_upload(folder, kind, seed):
    """Its name, which is also the dataset's, says what it holds."""
    path = folder / f"{kind}-{seed}.zip"
    if path.exists():
        return path
    if kind == "segments":
        path.write_bytes(class_zip(classes="abc", seed=seed).read())
    else:
        size = {"subjects": 2 if seed else 5, "recordings": 1, "minutes": 2, "channels": 2}
        files = write_corpus(path.with_suffix(""), seed=seed, **size)
        shutil.make_archive(files, "zip", files)
    return path


class Unavailable(Exception):
    pass


class Load:
    def __init__(self, team, url, tokens, uploads, random):
        self.team, self.uploads, self.random = team, uploads, random
        self.cancelled, self.counts, self.problems = set(), Counter(), []
        self.stopping, self._numbers = threading.Event(), count(1)
        self._people = [
            httpx.Client(
                base_url=f"{url}/api/v1",
                headers={"Authorization": f"Bearer {token}"},
                timeout=120,
                trust_env=False,
            )
            for token in tokens
        ]
        self._datasets = {kind: self._upload(kind, 0) for kind in OPTIONS}
        self._runs, self._methods = {}, {kind: [] for kind in OPTIONS}
        wait_for(lambda: not team.query(UNFINISHED), "the first imports", pause=0.2)

    def keep_up(self):
        while not self.stopping.wait(0.2):
            with suppress(psycopg.OperationalError, Unavailable):
                jobs = self.team.query(UNFINISHED)
                runs = [job.id for job in jobs if job.kind == "run"]
                if len(runs) == len(jobs):
                    number = next(self._numbers)
                    seed = number if self.random.random() < 0.8 else 0  # That one is stored.
                    self._upload(list(OPTIONS)[number % 2], seed)
                if len(runs) < RUNS_AT_ONCE:
                    self._submit(list(OPTIONS)[len(self._runs) % 2])
                elif len(self.cancelled) < len(self._runs) / 5:
                    self._cancel_a_split_run()
        for person in self._people:
            person.close()

    def _upload(self, kind, seed):
        path = synthetic_upload(self.uploads, kind, seed)
        form = {"files": {"file": (path.name, path.read_bytes())}}
        form["data"] = {"name": path.stem, **OPTIONS[kind]}
        return self._post(self.random.choice(self._people), "/datasets", **form)["id"]

    def _submit(self, kind):
        """Most runs have features to compute. The others may equal one that is under way."""
        person, known = self.random.choice(self._people), self._methods[kind]
        if not known or self.random.random() < 0.6:
            edition = next(self._numbers)
            body = {"name": f"Slow {edition}", "definition": method(kind, edition)}
            known.append(self._post(person, "/methods", json=body)["slug"])
        body = {"dataset": self._datasets[kind], "method": known[-1]}
        body["seed"] = self.random.randrange(SEEDS)
        self._runs[self._post(person, "/runs", json=body)["id"]] = person

    def _cancel_a_split_run(self):
        split = self.team.query("SELECT run_id FROM runs_part WHERE status = 'succeeded'")
        if not (runs := sorted({run for (run,) in split} & self._runs.keys())):
            return
        self.cancelled.add(run := self.random.choice(runs))
        person = self._runs[run]
        if self.random.random() < 0.5:
            self._post(person, f"/runs/{run}/cancel", may_be_late=True)
        else:
            self._post(person, f"/runs/{run}/tags", json={"tags": [f"run-{run}"]})
            self._post(person, "/runs/cancel", params={"tag": f"run-{run}"})
        if self.random.random() < 0.75:
            self._runs[self._post(person, f"/runs/{run}/again")["id"]] = person
            self.counts["runs submitted again"] += 1

    def _post(self, person, route, may_be_late=False, **request):
        answer = person.post(route, **request)
        if answer.status_code == 503:
            self.counts["requests answered with 503"] += 1
            raise Unavailable
        if not (answer.is_success or (may_be_late and answer.status_code == 409)):
            self.problems.append(f"{route} answered {answer.status_code}: {answer.text[:200]}")
            raise Unavailable
        return answer.json()
