import time
from contextlib import suppress
from typing import Any

from django.core.management import CommandParser

from eegportal.jobs import database
from eegportal.portal.command import PortalCommand, add_workers_argument, prepare_installation
from eegportal.portal.serving import warnings_at_start
from eegportal.portal.supervisor import Supervisor


class Command(PortalCommand):
    help = (
        "Start a Celery worker that also recovers lost runs. When it is stopped, its runs go back "
        "to the queue."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        add_workers_argument(parser)

    def handle(self, *args: Any, workers: int, **options: Any) -> None:
        with suppress(KeyboardInterrupt), Supervisor(self.note) as supervisor:
            database.wait_for_postgres(self.note)
            prepare_installation()
            supervisor.start_worker(workers, logged=False)
            self.note(f"The worker is running, and computes {workers} at once.")
            warnings_at_start.report(self.note)
            while True:
                supervisor.tend()
                time.sleep(0.5)
