from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from eegportal.portal.backups.contents import INCOMPLETE
from eegportal.portal.backups.writing import back_up
from eegportal.portal.command import PortalCommand, require_installation
from eegportal.portal.failures.terminal import explain


class Command(PortalCommand):
    help = (
        "Copy the database and the stored files into one file. The portal may be running. "
        f"Exits with {INCOMPLETE} if stored files are missing."
    )
    tidies_up = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="a new ZIP file, or this portal's last backup")
        parser.add_argument(
            "--replace",
            action="store_true",
            help="replace a backup although it is another portal's, or this portal is empty",
        )

    def handle(self, *args: Any, file: Path, replace: bool, **options: Any) -> None:
        require_installation()
        try:
            contents, place = back_up(file, replace)
        except OSError as error:
            raise CommandError(f"{file} was not written: {explain(error)}") from error
        if contents.missing:
            kept = "" if place == file else f", and {file} is kept as it was"
            raise CommandError(
                f"The backup is incomplete: {contents.lack()}. It is in {place}{kept}. "
                "Are EEGPORTAL_HOME and EEGPORTAL_STORAGE those of this database?",
                returncode=INCOMPLETE,
            )
        rows = sum(table.rows for table in contents.manifest.tables.values())
        self.stdout.write(
            f"Wrote {rows:,} rows and {len(contents.manifest.files):,} files to {file}."
        )
