"""Datasets and some runs, so that a new installation has something to show."""

from collections.abc import Callable, Iterable
from itertools import product

from analysis.catalog import baselines
from analysis.data import synthetic
from analysis.errors import InputError
from analysis.papers import papers
from eegportal.accounts.models import User
from eegportal.datasets.bonn import load_bonn
from eegportal.datasets.create import store
from eegportal.datasets.models import Dataset
from eegportal.jobs.models import Priority, Status
from eegportal.jobs.queue import wake_worker
from eegportal.leaderboards.boards import Leaderboard
from eegportal.methods import catalog
from eegportal.papers.models import Replication
from eegportal.papers.reproduction import reproduce
from eegportal.portal.models import DemoCorpus
from eegportal.runs.submit import submit

BONN_TASKS = ("A-B-C-D-E", "AB-CD-E", "ABCD-E")
BONN_BOARDS = tuple(product(("grouped", "kfold"), BONN_TASKS))
"""In the order in which they fill. The first is the one on the front page."""
BASELINE_BOARDS = (*product(["grouped"], BONN_TASKS), ("kfold", BONN_TASKS[0]))
"""Every task, so that the overview can rank over all of them, and the front page's counterpart."""


def methods() -> list[str]:
    return [paper.presets[0].slug for paper in papers().values()]


def load_demo(owner: User, say: Callable[[str], None]) -> None:
    """Add whatever part of the demo is missing."""
    try:
        dataset = load_bonn(owner, say)
    except InputError as error:
        say(f"{error}\nUntil then, the demo uses synthetic signals.")
        data = synthetic.synthetic_dataset()
        details = {"description": synthetic.DESCRIPTION, "synthetic": True}
        dataset = store(owner, synthetic.NAME, data, **details)
        queued = _queue(owner, dataset, [("grouped", None)], methods())
    else:
        queued = _queue(owner, dataset, BONN_BOARDS[:1], methods())
        # Only once: bringing the papers up to date after an upgrade is the team's choice.
        if not Replication.objects.filter(dataset=dataset).exists():
            queued += len(reproduce(owner, papers().values(), headlines_only=True))
        queued += _queue(owner, dataset, BONN_BOARDS[1:], methods())
        # The baselines take longest, so they come last.
        slugs = [each.slug for each in baselines.presets() if each.method.detection is None]
        queued += _queue(owner, dataset, BASELINE_BOARDS, slugs)
    _queue_corpus(owner)
    if queued:
        say(f"Queued {queued} demo runs on “{dataset}”.")


def _queue_corpus(owner: User) -> None:
    """Behind all the runs, so that it delays none. Only a failure is tried again."""
    DemoCorpus.objects.filter(status=Status.FAILED).delete()
    if not DemoCorpus.objects.exists():
        DemoCorpus.objects.create(created_by=owner, priority=Priority.BATCH)
        wake_worker()


def _queue(
    owner: User, dataset: Dataset, boards: Iterable[tuple[str, str | None]], slugs: list[str]
) -> int:
    """Run each method on each board that lacks it. Returns how many runs that makes."""
    queued = 0
    for (protocol, task), slug in product(boards, slugs):
        if not Leaderboard.of(dataset, task, protocol).runs().filter(method_slug=slug).exists():
            submit(owner, dataset, catalog.find(slug), task, protocol, priority=Priority.BATCH)
            queued += 1
    return queued
