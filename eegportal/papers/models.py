import time

from django.conf import settings
from django.db import models

from analysis.errors import InputError
from analysis.evaluation.experiment import Board
from analysis.papers import papers
from analysis.papers.experiments import Key
from eegportal.datasets.models import Dataset
from eegportal.jobs import turns
from eegportal.jobs.lease import Lease
from eegportal.jobs.models import ACTIVE, Job
from eegportal.jobs.queue import wake_worker
from eegportal.runs.feature_cache import FeatureCache


class Replication(Job):
    """One of a paper's experiments, repeated over seeds. It keeps only the claimed figures, as a
    run for each seed would make thousands."""

    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="+")
    paper = models.CharField(max_length=40)
    method_slug = models.CharField(max_length=100)
    method_digest = models.CharField(max_length=64)
    task = models.TextField()
    protocol = models.CharField(max_length=40)

    figures = models.JSONField(default=dict)
    """Each measure's values for seeds from 0. Empty until all are in."""
    code = models.CharField(max_length=64, blank=True)
    """The experiment's fingerprint in the worker that computed them."""
    so_far = models.JSONField(default=dict)
    """By fingerprint, the figures of the seeds that are done. Another attempt goes on from them."""

    def __str__(self) -> str:
        return f"{self.method_slug} on {self.task}"

    @property
    def key(self) -> Key:
        return Key(self.method_digest, self.task, self.protocol)

    @classmethod
    def ready(cls) -> "models.QuerySet[Replication]":
        """Also those that have made way between two seeds."""
        return cls._default_manager.filter(status__in=ACTIVE, lease=None)

    def _is_in_the_way(self) -> bool:
        job = turns.next_job()
        same = (self.created_by_id, self.priority)
        return job is not None and (job.created_by_id, job.priority) != same

    def perform(self, lease: Lease) -> None:
        paper = papers().get(self.paper)
        if not (experiment := paper and paper.experiments.get(self.key)):
            raise InputError("No claim of the worker's version of EEG Portal needs this.")
        board = Board.plan(self.dataset.load(), self.task, self.protocol)
        done = self.so_far.get(experiment.code, [])
        cache, asked = FeatureCache(self.dataset), time.monotonic()
        for figures in experiment.by_seed(board, cache, lease.report, first=len(done)):
            lease.publish(so_far={experiment.code: (done := [*done, figures])})
            if time.monotonic() - asked >= settings.SPLIT_SECONDS:
                asked = time.monotonic()
                if len(done) < experiment.seeds(board) and self._is_in_the_way():
                    lease.let_go()
                    wake_worker()
                    return
        lease.succeed(figures=experiment.joined(done), code=experiment.code, so_far={})
        same = Replication.objects.filter(
            dataset=self.dataset, paper=self.paper, **self.key._asdict()
        )
        same.filter(pk__lt=self.pk).exclude(status__in=ACTIVE).delete()
