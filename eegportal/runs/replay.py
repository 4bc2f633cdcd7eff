"""A finished run's method and folds, made again and checked against what it recorded."""

from pydantic import ValidationError

from analysis.errors import InputError
from analysis.evaluation.experiment import Board
from analysis.methods.method import Method
from eegportal.runs.models import Run


class Unavailable(InputError):
    """Something that a run was made from can no longer be had."""


def require_method(run: Run) -> None:
    if run.external:
        raise Unavailable(
            f"Run {run.pk} is external: the portal has its predictions, but no method to fit.",
            "method",
        )


def method_of(run: Run) -> Method:
    require_method(run)
    try:
        return Method.stored(run.definition)
    except ValidationError:
        message = f"This version no longer accepts the method of run {run.pk}."
        raise Unavailable(message, "method") from None


def board_of(run: Run) -> Board:
    board = Board.plan(run.dataset.load(), run.task, run.protocol, run.seed)
    planned = {
        (fold.repeat, fold.number, name)
        for fold in board.folds
        for name in board.dataset.names[fold.test].tolist()
    }
    found = run.predictions
    columns = (found.repeat.tolist(), found.fold.tolist(), found.segment.tolist())
    if planned != set(zip(*columns, strict=True)):
        raise Unavailable(
            f"This version makes other folds than run {run.pk} had. Its predictions still name "
            "the fold that tested each segment.",
            "protocol",
        )
    return board
