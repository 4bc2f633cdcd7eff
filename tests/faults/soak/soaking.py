"""A soak from start to end, and what must hold after it."""

import socket
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field
from random import Random

from tests import services
from tests.faults.soak.faults import JOBS, KINDS, Faults
from tests.faults.soak.load import Load
from tests.faults.soak.team import COUNT_ENDINGS, UNFINISHED, Team

RESTORE_EVERY = 10


@dataclass
class Report:
    faults: list = field(default_factory=list)
    """Each one's title, and the jobs that it hit."""
    counts: Counter = field(default_factory=Counter)
    problems: list = field(default_factory=list)

    def __str__(self):
        lines = [f"{'':38}{''.join(f'{each:>9}' for each in ('faults', *JOBS, 'nothing'))}"]
        for title in [*KINDS, "All"]:
            hits = [jobs for each, jobs in self.faults if title in (each, "All")]
            kinds = Counter(job.kind for jobs in hits for job in jobs)
            row = [len(hits), *(kinds[kind] for kind in JOBS), hits.count([])]
            lines.append(f"{title:38}{''.join(f'{each:9}' for each in row)}")
        lines += [f"{number:6} {what}" for what, number in sorted(self.counts.items())]
        return "\n".join([*lines, *(self.problems or ["No problem was found."])])


def soak(folder, count, seed, say=lambda line: None):
    """Every kind of fault comes once, in an order drawn from the seed, before any comes again."""
    random, report = Random(seed), Report()
    titles = [each for _ in range(count) for each in random.sample(list(KINDS), len(KINDS))]
    (uploads := folder / "uploads").mkdir()
    with ExitStack() as stack:
        threads = stack.enter_context(ThreadPoolExecutor())
        stack.callback((postgres := services.Postgres()).remove)
        stack.callback((broker := services.Redis()).stop)

        def new_team(name):
            return stack.enter_context(Team(folder / name, postgres.new_database(), broker.url))

        team, port = new_team("team"), services.free_port()
        tokens = team.inside("tokens")
        team.query(COUNT_ENDINGS)
        web = team.start("web", "web", f"--bind=127.0.0.1:{port}", "--processes=1")
        hosts = [team.start(name, "worker", "--workers=3") for name in ("host-1", "host-2")]
        services.wait_for(lambda: _listens(port), "the web server")
        load = Load(team, f"http://127.0.0.1:{port}", tokens, uploads, Random(seed))
        stack.callback(load.stopping.set)
        loading = threads.submit(load.keep_up)

        faults = Faults(team, hosts, postgres, broker, random)
        for number, title in enumerate(titles[:count], start=1):
            report.faults.append((title, jobs := faults.strike(title)))
            hit = ", ".join(f"{job.kind} {job.id}" for job in jobs)
            say(f"{number}. {title}: {hit or 'nothing'}")
            if loading.done():
                break
        load.stopping.set()
        loading.result()
        web.process.terminate()
        alone = stack.enter_context(Team(folder / "alone"))
        expected = threads.submit(alone.inside, "undisturbed", uploads)
        faults.settle()
        restored = [
            threads.submit(_finish_restored, new_team(backup.stem), backup)
            for backup in faults.backups[::RESTORE_EVERY]
        ]
        team.drain(hosts)
        web.process.wait(60)
        report.counts += load.counts
        report.problems += load.problems
        report.counts.update(f"exits of a worker: {why}" for e in hosts for why in e.own_exits)
        survey = team.inside("survey")
        endings = Counter(map(tuple, team.query("SELECT name, id FROM endings")))
        report.counts["parts ended"] = sum(table == "runs_part" for table, _ in endings)
        for job in {*endings, *((job["table"], job["id"]) for job in survey["jobs"])}:
            if endings[job] != 1:
                report.problems.append(f"Ended {endings[job]} times: {job}")
        _judge(report, "", survey, expected.result(), load.cancelled)
        for each in restored:
            unfinished, survey = each.result()
            report.counts["restored: backups"] += 1
            report.counts.update(f"restored: unfinished {job.kind}s" for job in unfinished)
            _judge(report, "restored: ", survey, expected.result(), load.cancelled)
    return report


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def _finish_restored(team, backup):
    team.start("restore", "restore", backup).succeed()
    unfinished = team.query(UNFINISHED)
    team.drain([team.start("host", "worker", "--workers=6")])
    return unfinished, team.inside("survey")


def _judge(report, where, survey, expected, cancelled):
    problems = [f"{survey['parts']} rows of parts stay."] if survey["parts"] else []
    for job in survey["jobs"]:
        is_run = job["table"] == "runs_run"
        report.counts[f"{where}{'runs' if is_run else 'imports'} {job['status']}"] += 1
        if is_run and job["status"] == "cancelled" and job["id"] in cancelled:
            continue
        if job["status"] != "succeeded" or job["result"] != expected[job["what"]]:
            problems.append(f"Not as undisturbed: {job}")
    for kind in ("stray", "missing", "beyond the cache's limit"):
        problems += [f"File {kind}: {name}" for name in survey[kind]]
    report.counts[f"{where}files of cancelled runs, kept until the limit"] += survey["shelved"]
    report.counts.update(f"{where}files tidied from {name}" for name in survey["tidied"])
    report.problems += [where + each for each in problems]
