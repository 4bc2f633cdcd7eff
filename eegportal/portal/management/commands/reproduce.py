import time
from typing import Any

from django.core.management import CommandError, CommandParser
from django.db.models import Avg, Count, Q

from eegportal.datasets.bonn import load_bonn
from eegportal.jobs.models import ACTIVE, Status
from eegportal.papers.markdown import document
from eegportal.papers.reproduction import Reproduction, chosen_papers, reproduce
from eegportal.portal import installation
from eegportal.portal.command import PortalCommand, add_workers_argument, prepare_installation
from eegportal.portal.progress import progress_bar
from eegportal.portal.supervisor import Supervisor
from eegportal.runs.models import Run


class Command(PortalCommand):
    help = (
        "Compute our figures for the papers' claims, and print them as Markdown. The runs are "
        "kept, and appear on the Papers page. The portal need not be running."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("paper", nargs="?", help="such as liang; default: all")
        parser.add_argument("--again", action="store_true", help="also repeat finished runs")
        add_workers_argument(parser)

    def handle(
        self, *args: Any, paper: str | None, again: bool, workers: int, **options: Any
    ) -> None:
        chosen = chosen_papers(paper.lower().replace("ö", "o") if paper else None)
        prepare_installation()
        owner = installation.owner()
        load_bonn(owner, self.note)
        if outdated := {key for each in chosen for key in Reproduction(each).outdated}:
            self.note(f"Runs to repeat, as the code or a library has changed: {len(outdated)}.")
        reproduce(owner, chosen, again)
        if active := [run.pk for each in chosen for run in Reproduction(each).active]:
            try:
                self._compute(active, workers)
            except KeyboardInterrupt:
                raise CommandError("Stopped. The remaining runs stay queued.") from None
        self.stdout.write(document([Reproduction(each) for each in chosen]))
        if failed := Run.objects.filter(pk__in=active, status=Status.FAILED):
            raise CommandError("\n".join(f"{run} failed: {run.error}" for run in failed))

    def _compute(self, ids: list[int], workers: int) -> None:
        runs = Run.objects.filter(pk__in=ids)
        with Supervisor(self.note) as supervisor, progress_bar() as progress:
            supervisor.start_worker(workers)
            while True:
                supervisor.tend()
                now = runs.aggregate(
                    left=Count("id", filter=Q(status__in=ACTIVE)), done=Avg("progress")
                )
                if not now["left"]:
                    return
                progress(f"{len(ids) - now['left']} of {len(ids)} runs", now["done"])
                time.sleep(0.5)
