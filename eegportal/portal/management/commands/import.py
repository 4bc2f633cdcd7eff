from functools import partial
from typing import Any

from django.core.management import CommandError, CommandParser
from django.template.defaultfilters import pluralize
from django.utils import timezone

from analysis.readers.corpus import ParsedCorpus
from analysis.readers.parsed import Parsed
from eegportal.accounts.models import User
from eegportal.api.datasets import DatasetOut
from eegportal.datasets.acts import clean_details
from eegportal.datasets.create import name_after, store, store_parsed
from eegportal.datasets.models import Dataset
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
    tidies_up = True

    def add_arguments(self, parser: CommandParser) -> None:
        add_dataset_arguments(parser)
        parser.add_argument("--name", help="default: the first path's")
        parser.add_argument("--description", default="")
        parser.add_argument("--citation", default="")
        parser.add_argument("--user", help="its author; default: the first admin")

    def handle(self, *args: Any, **options: Any) -> None:
        started = timezone.now()
        found, dataset = (self._corpus if choices_of(options).continuous else self._segments)(
            options
        )
        for note in found.notes:
            self.note(note)
        if dataset.created_at < started:
            self.note("This data was here already, so no copy was kept.")
        if options["json"]:
            self.stdout.write(DatasetOut.from_orm(dataset).model_dump_json(indent=2))
        else:
            self.stdout.write(
                f"Dataset {dataset.pk}, “{dataset}”: {_size(dataset)}. "
                f"{installation.origin()}{dataset.get_absolute_url()}"
            )

    def _segments(self, options: dict[str, Any]) -> tuple[Parsed, Dataset]:
        found = read_files(options)
        details, data = _details(options, found), found.dataset()
        prepare_installation()
        author = self._author(options["user"])
        with progress_bar() as progress:
            data = data.with_audit(lambda done: progress("Looking for siblings", done))
        return found, store(
            author,
            data=data,
            ignored=found.ignored,
            notes=found.notes,
            preparation=choices_of(options).preparation(found),
            **details,
        )

    def _corpus(self, options: dict[str, Any]) -> tuple[ParsedCorpus, Dataset]:
        with choices_of(options).opened(options["path"]) as found:
            details = _details(options, found)
            prepare_installation()
            author = self._author(options["user"])
            with progress_bar() as progress:
                report = partial(progress, "Storing")
                return found, store_parsed(author, details.pop("name"), found, report, **details)

    def _author(self, name: str | None) -> User:
        if name is None:
            return installation.owner()
        if user := User.objects.filter(username=name, is_active=True).first():
            return user
        raise CommandError(f"There is no active account “{name}”. (--user)")


def _details(options: dict[str, Any], found: Parsed | ParsedCorpus) -> dict[str, str]:
    return clean_details(
        name=options["name"] or name_after(options["path"][0].resolve()),
        description=options["description"] or found.description,
        citation=options["citation"] or found.citation,
    )


def _size(dataset: Dataset) -> str:
    if not dataset.is_corpus:
        return f"{dataset.segments:,} segments"
    held = dataset.contents
    counts = {
        "subject": len(held["subjects"]),
        "recording": held["recordings"],
        "seizure": held["seizures"],
    }
    counted = ", ".join(f"{count:,} {noun}{pluralize(count)}" for noun, count in counts.items())
    return f"{counted}, {held['hours']:,.2f} hours"
