"""Each fault returns the jobs that were in hand where it struck."""

import os
import signal
import threading
import time
from collections import Counter
from contextlib import suppress

import psutil
import redis

from tests.faults.soak.team import HELD, LEASE_SECONDS

KINDS = {}
JOBS = ("run", "features", "folds", "import")
PATIENCE_SECONDS = 30


def fault(title):
    return lambda function: KINDS.setdefault(title, function)


def send(processes, number):
    for each in processes:
        with suppress(psutil.NoSuchProcess):
            each.send_signal(number)


def is_working(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() not in (psutil.STATUS_STOPPED, psutil.STATUS_ZOMBIE)
    return False


class Faults:
    def __init__(self, team, hosts, postgres, broker, random):
        self.team, self.hosts, self.postgres, self.broker = team, hosts, postgres, broker
        self.random, self.backups, self._ended = random, [], None
        self._deaths, self._stalls, self._backup = Counter(), [], None

    def strike(self, title):
        self._wish, self._coin = self.random.choice(JOBS), self.random.random() < 0.5
        time.sleep(self.random.uniform(0, 0.6))
        self._await_progress()
        return KINDS[title](self)

    def settle(self):
        for stall in self._stalls:
            stall.join()
        self._await_backup()

    @fault("SIGKILL of a pool process")
    def kill_process(self):
        with suppress(psutil.NoSuchProcess):
            if job := self._victim(lambda job: self._deaths[job.kind, job.id] < 2):
                (process := psutil.Process(job.process)).suspend()  # Lest it take another job.
                held = [each for each in self.team.query(HELD) if each.process == job.process]
                if not held or any(self._deaths[each.kind, each.id] == 2 for each in held):
                    process.resume()
                    return self.kill_process()
                self._deaths.update((each.kind, each.id) for each in held)
                process.kill()
                return [each for each in held if each.is_renewed]
        return []

    @fault("SIGKILL of Celery's group")
    def kill_celery(self):
        _, held = self._busy_host()
        with suppress(ProcessLookupError):
            if held:
                os.killpg(os.getpgid(held[0].process), signal.SIGKILL)
                return held
        return []

    @fault("SIGKILL of a worker command")
    def kill_command(self):
        return self._restart(signal.SIGKILL)

    @fault("Graceful stop of a worker command")
    def stop_command(self):
        return self._restart(signal.SIGTERM)

    @fault("SIGSTOP past the lease, then SIGCONT")
    def stall(self):
        host, held = self._busy_host()
        processes = host.family()
        if held and self._coin:
            held, processes = held[:1], [each for each in processes if each.pid == held[0].process]
        send(processes, signal.SIGSTOP)
        self._stalls.append(threading.Timer(LEASE_SECONDS + 2, send, [processes, signal.SIGCONT]))
        self._stalls[-1].start()
        return held

    @fault("Redis FLUSHALL")
    def flush_broker(self):
        held = self._all_in_hand()
        with redis.from_url(self.broker.url) as server:
            server.flushall()
        return held

    @fault("Redis restart")
    def restart_broker(self):
        held = self._all_in_hand()
        self.broker.stop()
        time.sleep(1 if self._coin else 0)
        self.broker.start()
        return held

    @fault("PostgreSQL restart, fast")
    def restart_database(self, immediate=False):
        self._await_backup()
        held = self._all_in_hand()
        self.postgres.stop(immediate)
        time.sleep(LEASE_SECONDS if self._coin and self._wish == "import" else 0)
        self.postgres.start()
        return held

    @fault("PostgreSQL restart, immediate")
    def crash_database(self):
        return self.restart_database(immediate=True)

    @fault("PostgreSQL's connections terminated")
    def cut_connections(self):
        self._await_backup()
        held = self._all_in_hand()
        self.team.query(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
            "WHERE datname = current_database() AND pid <> pg_backend_pid()"
        )
        return held

    @fault("Backup")
    def back_up(self):
        """It goes on through any fault but the database's."""
        self._await_backup()
        self.backups.append(self.team.folder / f"backup-{len(self.backups)}.zip")
        self._backup = self.team.start("backup", "backup", self.backups[-1])
        return self._all_in_hand()

    def _await_progress(self):
        """Faults that came faster than any job ends would only ever meet the same few."""
        deadline = time.monotonic() + 1
        while (ended := self.team.query("SELECT count(*) FROM endings")) == self._ended:
            if time.monotonic() > deadline:
                break
            time.sleep(0.2)
        self._ended = ended

    def _await_backup(self):
        if self._backup:
            self._backup.succeed()  # It fails if a file is missing.

    def _restart(self, number):
        host, held = self._busy_host()
        host.process.send_signal(number)
        status = host.process.wait(60)
        assert not held or number == signal.SIGKILL or status == 0, host.log.read_text()[-3000:]
        host.start()
        return held

    def _in_hand(self):
        return [job for job in self.team.query(HELD) if job.is_renewed and is_working(job.process)]

    def _all_in_hand(self):
        return self._in_hand() if self._victim() else []

    def _busy_host(self):
        job = self._victim()
        host = next((each for each in self.hosts if job and each.holds(job)), self.hosts[0])
        held = filter(host.holds, self._in_hand())
        return host, sorted(held, key=lambda each: each != job)

    def _victim(self, may=lambda job: True):
        """A job in hand, if possible of the kind that was drawn."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < deadline:
            for host in self.hosts:
                host.revive()
            if jobs := list(filter(may, self._in_hand())):
                return min(jobs, key=lambda job: job.kind != self._wish)
            time.sleep(0.2)
        return None
