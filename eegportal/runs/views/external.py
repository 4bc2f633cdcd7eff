"""The page on which a model from elsewhere gets a board's folds, and hands in its predictions."""

from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from eegportal.accounts.views import signed_in
from eegportal.datasets.models import Dataset
from eegportal.runs import external
from eegportal.runs.board_files import BoardFiles
from eegportal.runs.forms import BoardForm, UploadForm
from eegportal.runs.submit import plan
from eegportal.ui.forms import errors_on


def upload(request: HttpRequest) -> HttpResponse:
    """The query names the board, for the form that is posted too."""
    if not Dataset.objects.ready().exists():
        return render(request, "runs/upload.html")
    choice, board = BoardForm(request.GET), None
    posted = request.method == "POST"
    data, files = (request.POST, request.FILES) if posted else (None, None)
    form = UploadForm(data, files, initial={"name": request.GET.get("name", "")})
    context: dict[str, Any] = {"choice": choice, "form": form}
    if choice.is_valid():
        with errors_on(choice):
            board = plan(**choice.cleaned_data)
    if board is None:
        return render(request, "runs/upload.html", context)

    dataset = choice.cleaned_data["dataset"]
    if form.is_valid():
        with errors_on(form):
            given = form.cleaned_data | {"file": form.cleaned_data["file"].file}
            return redirect(external.upload(signed_in(request), dataset, board, **given))
    planned = BoardFiles(dataset, board)
    context |= {
        "dataset": dataset,
        "board": board,
        "protocol": board.protocol,
        "segments": len(planned.rows),
        "tests": sum(len(fold.test) for fold in board.folds),
        "repeated": any(fold.repeat > 1 for fold in board.folds),
        "board_query": urlencode(planned.address),
    }
    return render(request, "runs/upload.html", context)
