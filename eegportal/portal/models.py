from django.db import transaction

from analysis.data import synthetic_corpus as synthetic
from analysis.detection.experiment import CorpusBoard
from analysis.papers import papers
from eegportal.datasets.create import store_corpus
from eegportal.jobs.lease import Lease
from eegportal.jobs.models import Job, Priority
from eegportal.methods import catalog
from eegportal.runs.submit import draft, enqueue


class DemoCorpus(Job):
    """Adds the demo's synthetic recordings and their runs. The row stays, so it happens once."""

    def __str__(self) -> str:
        return "The demo's recordings"

    def perform(self, lease: Lease) -> None:
        lease.report("Making synthetic recordings", 0)
        # Small, as the papers' features and tuned SVMs are slow: 1,400 windows of four channels.
        made = synthetic.synthetic_corpus(subjects=4, recordings=3, minutes=4, channels=4)
        details = {"description": synthetic.DESCRIPTION, "synthetic": True}
        dataset = store_corpus(self.created_by, synthetic.NAME, made, **details)
        board = CorpusBoard.plan(dataset.corpus(), None, 0, None)
        slugs = ["detector", *(paper.presets[0].slug for paper in papers().values())]
        drafts = [draft(dataset, catalog.find(slug), board) for slug in slugs]
        with transaction.atomic():
            lease.succeed()
            enqueue(self.created_by, drafts, Priority.BATCH)
