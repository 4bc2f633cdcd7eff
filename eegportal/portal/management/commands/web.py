import os
import signal
import sys
from typing import Any

from django.core.management import CommandParser
from django.db import connections

from eegportal.jobs import database
from eegportal.portal.command import PortalCommand, positive, prepare_installation
from eegportal.portal.processes import gunicorn
from eegportal.portal.serving import warnings_at_start


class Command(PortalCommand):
    help = "Bring the database up to date and start the web server, with no worker."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--bind", default="127.0.0.1:8000", help="default: %(default)s")
        parser.add_argument(
            "--processes", type=positive, default=2, help="on Linux; default: %(default)s"
        )

    def handle(self, *args: Any, bind: str, processes: int, **options: Any) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):  # Either may have come to us ignored.
            signal.signal(number, signal.default_int_handler)
        try:
            database.wait_for_postgres(self.note)
        except KeyboardInterrupt:
            return
        prepare_installation()
        connections.close_all()
        tuning = [f"--bind={bind}", "--preload", "--graceful-timeout=8"]
        tuning.append(f"--config=python:{warnings_at_start.__name__}")
        os.execv(sys.executable, [sys.executable, "-m", *gunicorn(processes, *tuning)])
