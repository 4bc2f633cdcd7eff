from typing import Any

from django.core.management import CommandError, CommandParser
from django.utils import timezone

from eegportal.accounts.models import User
from eegportal.api.datasets import DatasetOut
from eegportal.datasets.acts import clean_details
from eegportal.datasets.create import name_after, store
from eegportal.portal import installation
from eegportal.portal.command import (
    PortalCommand,
    add_dataset_arguments,
    choices_of,
    prepare_installation,
    read_files,
)
from eegportal.portal.progress import progress_bar


class Command(PortalCommand):
    help = "Read files and store them as a dataset. The portal need not be running."

    def add_arguments(self, parser: CommandParser) -> None:
        add_dataset_arguments(parser)
        parser.add_argument("--name", help="default: the first path's")
        parser.add_argument("--description", default="")
        parser.add_argument("--citation", default="")
        parser.add_argument("--user", help="its author; default: the first admin")

    def handle(self, *args: Any, **options: Any) -> None:
        started, found = timezone.now(), read_files(options)
        details = clean_details(
            name=options["name"] or name_after(options["path"][0].resolve()),
            description=options["description"] or found.description,
            citation=options["citation"] or found.citation,
        )
        data = found.dataset()
        prepare_installation()
        author = self._author(options["user"])
        with progress_bar() as progress:
            data = data.with_audit(lambda done: progress("Looking for siblings", done))
        dataset = store(
            author,
            data=data,
            ignored=found.ignored,
            notes=found.notes,
            preparation=choices_of(options).preparation(found),
            **details,
        )
        for note in found.notes:
            self.note(note)
        if dataset.created_at < started:
            self.note("This data was here already, so no copy was kept.")
        if options["json"]:
            self.stdout.write(DatasetOut.from_orm(dataset).model_dump_json(indent=2))
        else:
            self.stdout.write(
                f"Dataset {dataset.pk}, “{dataset}”: {dataset.segments:,} segments. "
                f"{installation.origin()}{dataset.get_absolute_url()}"
            )

    def _author(self, name: str | None) -> User:
        if name is None:
            return installation.owner()
        if user := User.objects.filter(username=name, is_active=True).first():
            return user
        raise CommandError(f"There is no active account “{name}”. (--user)")
