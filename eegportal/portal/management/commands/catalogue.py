import os
import socket
import time
from typing import Any

from django.core.management import CommandError, CommandParser

from eegportal.catalogue import acts, entries
from eegportal.catalogue.entries import Entry, amount
from eegportal.catalogue.models import Download
from eegportal.jobs import queue, worker
from eegportal.jobs.models import Status
from eegportal.portal import installation
from eegportal.portal.command import PortalCommand, prepare_installation
from eegportal.portal.progress import progress_bar


class Command(PortalCommand):
    help = (
        "List the public datasets, or download one and import it. A second call resumes. The "
        "portal need not be running."
    )
    tidies_up = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("entry", nargs="?", choices=entries.ENTRIES, help="the one to download")
        parser.add_argument("--subjects", nargs="+", default=[], help="default: all")

    def handle(self, *args: Any, entry: str | None, subjects: list[str], **options: Any) -> None:
        if entry is None:
            if subjects:
                raise CommandError("Name the entry before --subjects.")
            self.stdout.write("\n\n".join(map(_described, entries.ENTRIES.values())))
            return
        prepare_installation()
        download = acts.start(installation.owner(), entries.find(entry), subjects)
        try:
            _finish(download)
        except KeyboardInterrupt:
            download.cancel()
        if download.status == Status.CANCELLED:
            raise CommandError("Stopped. The same command goes on from here.")
        if (dataset := download.dataset) is None:
            raise CommandError(download.error)
        self.note(f"If you use it, please cite:\n  {dataset.citation}")
        self.stdout.write(
            f"Dataset {dataset.pk}, “{dataset}”. "
            f"{installation.origin()}{dataset.get_absolute_url()}"
        )


def _finish(download: Download) -> None:
    """Here, unless a running portal's worker takes it first."""
    with progress_bar() as progress:
        download.watch = progress
        while download.is_active:
            if queue.take(download, f"{os.getpid()}@{socket.gethostname()}"):
                worker.perform(download)
            else:
                progress(download.stage, download.progress)
                time.sleep(1)
                queue.recover()
            download.refresh_from_db()


def _described(entry: Entry) -> str:
    subjects = (
        f"{name} ({amount(each.size)})" if each.size else name
        for name, each in entry.subjects.items()
    )
    facts = {
        "Size": f"about {amount(entry.size)}",
        "Licence": entry.licence,
        "From": entry.address,
        "Subjects": ", ".join(subjects),
        "Cite": entry.citation,
    }
    lines = (f"  {name}: {fact}" for name, fact in facts.items() if fact)
    return "\n".join([f"{entry.slug}: {entry.description}", *lines])
