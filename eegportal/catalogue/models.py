import shutil
from functools import partial
from pathlib import Path

from django.conf import settings
from django.db import models

from analysis.readers import Options, corpus
from analysis.readers.parsed import Progress
from eegportal.catalogue import entries, fetching
from eegportal.catalogue.entries import Entry
from eegportal.catalogue.fetching import Report
from eegportal.datasets.bonn import store_bonn
from eegportal.datasets.create import store_parsed
from eegportal.datasets.models import Dataset
from eegportal.jobs.lease import Lease
from eegportal.jobs.models import ACTIVE, Job

DOWNLOADING = 0.8
"""Its share of the progress bar."""


class Download(Job):
    """Fetching an entry and importing it. Files outlive a failure, for the next one to go on."""

    entry = models.CharField(max_length=40)
    subjects = models.JSONField(default=list)
    """Empty for all."""
    dataset = models.ForeignKey(Dataset, null=True, blank=True, on_delete=models.SET_NULL)

    watch: Report | None = None
    """Also told of the progress, when a command performs it."""

    class Meta(Job.Meta):
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["entry"],
                condition=models.Q(status__in=ACTIVE),
                name="one_download_an_entry",
            )
        ]

    def __str__(self) -> str:
        return f"Download {self.pk}"

    @property
    def title(self) -> str:
        return entries.find(self.entry).title(self.subjects)

    def perform(self, lease: Lease) -> None:
        def report(start: float, end: float, stage: str, done: float) -> None:
            lease.report(stage, start + (end - start) * done)
            if self.watch:
                self.watch(stage, start + (end - start) * done)

        entry = entries.find(self.entry)
        if entry.kind == "segments" and settings.BONN:
            lease.succeed(dataset=store_bonn(self.created_by, [Path(settings.BONN).expanduser()]))
            return
        fetching.require_online(entry)
        with fetching.held(entry, lease.report) as folder:
            fetching.check_room(entry, self.subjects)
            paths = fetching.fetch(entry, self.subjects, partial(report, 0, DOWNLOADING))
            if entry.kind == "segments":
                dataset = store_bonn(self.created_by, paths)
            else:
                if not entry.is_listed:
                    unpacking = partial(report, DOWNLOADING, 0.85)
                    paths = [fetching.unpack(entry, paths[0], self.subjects, unpacking)]
                dataset = self._import(entry, paths, partial(report, 0.85, 1, "Importing"))
            lease.succeed(dataset=dataset)
            shutil.rmtree(folder, ignore_errors=True)

    def _import(self, entry: Entry, paths: list[Path], on_progress: Progress) -> Dataset:
        with corpus.opened(paths, Options(layout="continuous", **entry.options)) as found:
            notes = [note for subject, note in entry.notes.items() if subject in found.subjects]
            return store_parsed(
                self.created_by,
                self.title,
                found,
                on_progress,
                description=f"{entry.description} Licence: {entry.licence}.",
                citation=entry.citation,
                notes=[*notes, *found.notes],
            )
