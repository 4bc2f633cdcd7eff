"""Uploading predictions or events: the one path that the page and the API both take."""

from collections.abc import Iterable
from typing import IO
from uuid import uuid4

from django.core.files.storage import default_storage
from django.db import DatabaseError, transaction
from django.utils import timezone
from django.utils.text import slugify

from analysis.detection import experiment as detection
from analysis.detection.detections import Detections
from analysis.detection.external import evaluate_zip
from analysis.detection.report import CLASSES
from analysis.errors import InputError
from analysis.evaluation.experiment import Board, Result
from analysis.evaluation.external import evaluate_file
from analysis.evaluation.predictions import Predictions
from analysis.methods.method import digest_of
from eegportal.accounts.models import User
from eegportal.datasets.models import Dataset
from eegportal.jobs import storage
from eegportal.jobs.models import Status
from eegportal.runs import acts
from eegportal.runs.models import NAME_LENGTH, Report, Run, score_fields
from eegportal.ui.text import clean_name


def upload(
    user: User,
    dataset: Dataset,
    board: Board | detection.CorpusBoard,
    file: IO[bytes],
    name: str,
    description: str = "",
    tags: Iterable[str] = (),
    train_on: Dataset | None = None,
) -> Run:
    """A finished run. If anything is refused, nothing is stored."""
    name, description = (
        clean_name(name, "name", NAME_LENGTH),
        acts.clean_text(description, "description"),
    )
    result: Result | detection.Result
    record: Predictions | Detections
    if isinstance(board, Board):
        result = evaluate_file(file, board)
        record, task, classes = result.predictions, str(board.task), board.task.classes
    else:
        result = evaluate_zip(file, board)
        record, task, classes = result.detections, detection.TASK, CLASSES
    now = timezone.now()
    # One person's uploads under one name are one method, of which a board counts the first.
    digest = digest_of(["external", user.pk, name.casefold()])
    run = Run(
        external=True,
        description=description,
        dataset=dataset,
        task=task,
        protocol=board.protocol.name,
        seed=board.seed,
        train_on=train_on,
        classes=classes,
        method_slug=f"external:{slugify(name)[:60] or digest[:8]}",  # No method's slug has a colon.
        method_name=name,
        method_digest=digest,
        definition={},
        status=Status.SUCCEEDED,
        progress=1,
        created_by=user,
        created_at=now,
        finished_at=now,
        predictions_file=f"predictions/external-{uuid4()}.npz",
        **score_fields(result),
    )
    with storage.writing(run.predictions_file) as stored:
        record.save(stored)
    try:
        with transaction.atomic():
            run.save()
            Report.objects.create(run=run, content=result.report)
            acts.add_tags(run, tags)
    except (InputError, DatabaseError):
        default_storage.delete(run.predictions_file)
        raise
    return run
