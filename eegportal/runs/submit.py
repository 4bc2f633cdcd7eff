"""Submitting a run: the one path that the form, the API and the command line all take."""

from analysis.detection.experiment import TASK, CorpusBoard
from analysis.detection.features import settings_of
from analysis.detection.report import CLASSES
from analysis.errors import InputError
from analysis.evaluation.experiment import Board
from eegportal.accounts.models import User
from eegportal.datasets.models import Dataset
from eegportal.jobs.models import Priority
from eegportal.jobs.queue import wake_worker
from eegportal.methods.catalog import Entry
from eegportal.runs.models import Run
from eegportal.runs.replay import method_of


def plan(dataset: Dataset, task: str | None, protocol: str | None, seed: int) -> Board:
    if dataset.status == Dataset.Status.IMPORTING:
        raise InputError(f"“{dataset}” is still being imported.", "dataset")
    if dataset.status == Dataset.Status.FAILED:
        raise InputError(f"“{dataset}” could not be imported: {dataset.error}", "dataset")
    return Board.plan(dataset.load(), task, protocol, seed)


def draft(dataset: Dataset, entry: Entry, board: Board) -> Run:
    """An unsaved run, or `InputError` if it could not succeed."""
    board.check(entry.method)
    return Run(
        dataset=dataset,
        task=str(board.task),
        protocol=board.protocol.name,
        seed=board.seed,
        classes=board.task.classes,
        method_slug=entry.slug,
        method_name=entry.name,
        paper=entry.paper,
        definition=entry.method.definition,
        method_digest=entry.method.digest,
    )


def draft_detector(
    dataset: Dataset, entry: Entry, board: CorpusBoard, train_on: Dataset | None = None
) -> Run:
    """As `draft`, on a corpus. The detector's settings are written out with the method."""
    method = entry.method.model_copy(update={"detection": settings_of(entry.method)})
    board.check(method)
    return Run(
        dataset=dataset,
        task=TASK,
        protocol=board.protocol.name,
        seed=board.seed,
        train_on=train_on,
        classes=CLASSES,
        method_slug=entry.slug,
        method_name=entry.name,
        paper=entry.paper,
        definition=method.definition,
        method_digest=method.digest,
    )


def submit(
    user: User,
    dataset: Dataset,
    entry: Entry,
    task: str | None = None,
    protocol: str | None = None,
    seed: int = 0,
    priority: Priority = Priority.INTERACTIVE,
) -> Run:
    [run] = enqueue(user, [draft(dataset, entry, plan(dataset, task, protocol, seed))], priority)
    return run


def enqueue(user: User, drafts: list[Run], priority: Priority) -> list[Run]:
    """Store all of the drafts or none, and wake a worker."""
    for run in drafts:
        run.created_by, run.priority = user, priority
    Run.objects.bulk_create(drafts)
    wake_worker()
    return drafts


def submit_again(user: User, run: Run) -> Run:
    """The same board, and the method as it was then."""
    entry = Entry(run.method_slug, run.method_name, "", run.paper, method_of(run))
    return submit(user, run.dataset, entry, run.task, run.protocol, run.seed)
