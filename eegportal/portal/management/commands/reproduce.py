import sys
import time
from typing import Any

from django.core.management import CommandError, CommandParser

from eegportal.datasets.bonn import load_bonn
from eegportal.jobs.models import ACTIVE, Job, Status
from eegportal.papers.markdown import document
from eegportal.papers.reproduction import Reproduction, chosen_papers, reproduce
from eegportal.portal import installation
from eegportal.portal.command import PortalCommand, add_workers_argument, prepare_installation
from eegportal.portal.progress import progress_bar
from eegportal.portal.supervisor import Supervisor

LOG_SECONDS = 30
"""Between lines of progress, where there is no terminal to draw a bar."""


class Command(PortalCommand):
    help = (
        "Compute our figures for the papers' claims, and print them as Markdown. They are kept, "
        "and appear on the Papers page, so a second call resumes. The portal need not be running."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("paper", nargs="?", help="such as liang; default: all")
        parser.add_argument("--headlines", action="store_true", help="only each paper's main claim")
        parser.add_argument("--again", action="store_true", help="also repeat what has finished")
        add_workers_argument(parser)

    def handle(
        self, *args: Any, paper: str | None, headlines: bool, again: bool, workers: int, **_: Any
    ) -> None:
        chosen = chosen_papers(paper.lower().replace("ö", "o") if paper else None)
        prepare_installation()
        owner = installation.owner()
        load_bonn(owner, self.note)

        def jobs() -> list[Job]:
            return [job for each in chosen for job in Reproduction(each).jobs(headlines)]

        outdated = {job for each in chosen for job in Reproduction(each).outdated}
        if count := len(outdated.intersection(jobs())):
            self.note(f"Experiments to repeat, as the code or a library has changed: {count}.")
        reproduce(owner, chosen, again, headlines)
        needed = jobs()
        try:
            self._compute(needed, workers)
        except KeyboardInterrupt:
            raise CommandError("Stopped. `eegportal reproduce` goes on from here.") from None
        self.stdout.write(document([Reproduction(each) for each in chosen], headlines))
        ended = jobs()
        errors = [f"{job} failed: {job.error}" for job in ended if job.status == Status.FAILED]
        if lost := len(set(needed) - set(ended)):
            errors.append(f"Experiments that were cancelled or replaced meanwhile: {lost}.")
        if errors:
            raise CommandError("\n".join(errors))

    def _compute(self, jobs: list[Job], workers: int) -> None:
        if not (active := [job for job in jobs if job.is_active]):
            return
        self.note(f"Experiments to compute: {len(active)} of {len(jobs)}.")
        logged = time.monotonic()
        with Supervisor(self.note) as supervisor, progress_bar() as progress:
            supervisor.start_worker(workers)
            while left := _progress(active):
                stage = f"{len(jobs) - len(left)} of {len(jobs)} experiments"
                progress(stage, 1 - sum(1 - done for done in left) / len(jobs))
                if not sys.stderr.isatty() and time.monotonic() - logged >= LOG_SECONDS:
                    logged = time.monotonic()
                    self.note(stage)
                time.sleep(1)
                supervisor.tend()


def _progress(jobs: list[Job]) -> list[float]:
    """Of each that has not ended yet."""
    return [
        done
        for model in {type(job) for job in jobs}
        for done in model._default_manager.filter(
            pk__in=[job.pk for job in jobs if type(job) is model], status__in=ACTIVE
        ).values_list("progress", flat=True)
    ]
