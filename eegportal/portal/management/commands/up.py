import time
from contextlib import suppress
from http.client import HTTPConnection
from multiprocessing import get_context
from typing import Any

from django.conf import settings
from django.core.management import CommandError, CommandParser
from django.db import Error, connections

from eegportal.accounts.models import SignInLink
from eegportal.jobs import database
from eegportal.portal import installation, processes
from eegportal.portal.command import PortalCommand, add_workers_argument, prepare_installation
from eegportal.portal.demo import load_demo
from eegportal.portal.serving import warnings_at_start
from eegportal.portal.supervisor import Supervisor


class Command(PortalCommand):
    help = "Start the portal on this computer: web server, workers and recovery of lost runs."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--port", type=int, default=installation.DEFAULT_PORT, help="default: %(default)s"
        )
        add_workers_argument(parser)
        parser.add_argument("--no-demo", action="store_true", help="add no dataset and no runs")

    def handle(self, *args: Any, port: int, workers: int, no_demo: bool, **options: Any) -> None:
        with suppress(KeyboardInterrupt), Supervisor(self._say) as supervisor:
            listener = supervisor.enter_context(processes.listen(port))
            port = listener.getsockname()[1]
            database.wait_for_postgres(self._say)
            if settings.START_METHOD == "fork":
                _migrate_while_loading()
            prepare_installation()
            installation.remember_port(port)
            supervisor.start_web_server(listener)
            supervisor.start_worker(workers)

            owner = installation.owner()
            if not no_demo:
                load_demo(owner, self._say)
            while not _answers(port):
                supervisor.tend()
            self._say(f"\nEEG Portal is running at {installation.origin()}/")
            if owner.last_login is None:
                link = SignInLink.url_for(owner, installation.origin())
                self._say(f"Sign in with this link, which works once:\n\n  {link}\n")
            self._say(f"`eegportal link` prints a new sign-in link. Data is in {settings.HOME}.")
            self._say("Ctrl-C stops the portal.")
            warnings_at_start.report(self._say)
            while True:
                supervisor.tend()
                time.sleep(0.5)

    def _say(self, text: str) -> None:
        self.stdout.write(f"{text}\n", ending="")
        self.stdout.flush()


def _migrate_while_loading() -> None:
    """Each takes a core for most of a second. An error is left for the next attempt to report."""

    def quietly() -> None:
        with suppress(CommandError, Error, KeyboardInterrupt):
            prepare_installation()

    connections.close_all()
    (migrating := get_context("fork").Process(target=quietly)).start()
    processes.preload()
    migrating.join()


def _answers(port: int) -> bool:
    probe = HTTPConnection("127.0.0.1", port, timeout=1)
    try:
        probe.request("GET", "/healthz")
        probe.getresponse().read()
    except OSError:
        return False
    finally:
        probe.close()
    return True
