from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from eegportal.portal.backups.contents import INCOMPLETE
from eegportal.portal.backups.restoring import restore, verify
from eegportal.portal.command import PortalCommand, prepare_installation
from eegportal.portal.failures.terminal import explain


class Command(PortalCommand):
    help = (
        "Bring a backup into an empty installation, which may use another database or storage. "
        f"Exits with {INCOMPLETE} if the backup lacks files."
    )
    tidies_up = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="a file from `eegportal backup`")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            contents = verify(file)
            prepare_installation()
            restore(file, contents.manifest)
        except OSError as error:
            raise CommandError(f"Nothing was restored: {explain(error)}") from error
        backup = f"backup of {contents.manifest.created_at:%Y-%m-%d %H:%M} UTC"
        if contents.missing:
            for name in contents.missing:
                self.stdout.write(f"Missing: {name}")
            raise CommandError(
                f"The {backup} is incomplete: {contents.lack()}. What it holds was restored.",
                returncode=INCOMPLETE,
            )
        self.stdout.write(f"Restored the {backup}.")
