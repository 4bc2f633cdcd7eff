"""Submitting a run: the one path that the form, the API and the command line all take."""

from collections.abc import Mapping
from typing import Any

from analysis.detection.experiment import TASK, CorpusBoard
from analysis.detection.report import CLASSES
from analysis.errors import InputError
from analysis.evaluation.experiment import Board
from analysis.methods.method import described
from eegportal.accounts.models import User
from eegportal.datasets.models import Dataset
from eegportal.jobs.models import Priority
from eegportal.jobs.queue import wake_worker
from eegportal.methods.catalog import Entry
from eegportal.methods.detection import changed
from eegportal.runs.models import Run
from eegportal.runs.replay import method_of


def plan(
    dataset: Dataset,
    task: str | None,
    protocol: str | None,
    seed: int,
    train_on: Dataset | None = None,
) -> Board | CorpusBoard:
    _require_ready(dataset, "dataset")
    if train_on:
        _require_ready(train_on, "train_on")
        if segments := [each for each in (dataset, train_on) if not each.is_corpus]:
            raise InputError(
                f"“{segments[0]}” holds segments. Only whole recordings can be tested on another "
                "corpus.",
                "train_on",
            )
    if not dataset.is_corpus:
        return Board.plan(dataset.load(), task, protocol, seed)
    check_corpus_task(task)
    other = train_on.corpus() if train_on else None
    return CorpusBoard.plan(dataset.corpus(), protocol, seed, other)


def check_corpus_task(task: str | None) -> None:
    if task and task.strip() not in ("", TASK):
        raise InputError(f"Whole recordings have one task, “{TASK}”. Leave it out.", "task")


def _require_ready(dataset: Dataset, field: str) -> None:
    if dataset.status == Dataset.Status.IMPORTING:
        raise InputError(f"“{dataset}” is still being imported.", field)
    if dataset.status == Dataset.Status.FAILED:
        raise InputError(f"“{dataset}” could not be imported: {dataset.error}", field)


def task_of(board: Board | CorpusBoard) -> str:
    return TASK if isinstance(board, CorpusBoard) else str(board.task)


def draft(
    dataset: Dataset,
    entry: Entry,
    board: Board | CorpusBoard,
    train_on: Dataset | None = None,
    detection: Mapping[str, Any] | None = None,
) -> Run:
    """An unsaved run, or `InputError` if it could not succeed.

    ``detection`` changes some of the method's own settings. On a corpus they are all written out,
    and on segments dropped, so that equal work has one digest.
    """
    if detection and not dataset.is_corpus:
        raise InputError("These settings are for whole recordings, not segments.", "detection")
    settings = changed(entry.method.detection, detection or {}) if dataset.is_corpus else None
    method = entry.method.model_copy(update={"detection": settings})
    board.check(method)
    name = entry.name
    if settings:
        own, now = changed(entry.method.detection, {}).model_dump(), settings.model_dump()
        if differing := {key: value for key, value in now.items() if value != own[key]}:
            name = entry.variant(method, described(differing)).name
    return Run(
        dataset=dataset,
        task=task_of(board),
        protocol=board.protocol.name,
        seed=board.seed,
        train_on=train_on,
        classes=CLASSES if isinstance(board, CorpusBoard) else board.task.classes,
        method_slug=entry.slug,
        method_name=name,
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
    train_on: Dataset | None = None,
) -> Run:
    board = plan(dataset, task, protocol, seed, train_on)
    [run] = enqueue(user, [draft(dataset, entry, board, train_on)], priority)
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
    return submit(user, run.dataset, entry, run.task, run.protocol, run.seed, train_on=run.train_on)
