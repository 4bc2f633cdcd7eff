"""The page on which a model from elsewhere gets a board's folds, and hands in its predictions."""

from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from eegportal.accounts.views import signed_in
from eegportal.datasets.models import Dataset
from eegportal.runs import external
from eegportal.runs.board_files import BoardFiles, files_of
from eegportal.runs.forms import BoardForm, UploadForm
from eegportal.runs.upload_forms import CorpusBoardForm, EventsForm
from eegportal.ui.forms import errors_on


def upload(request: HttpRequest) -> HttpResponse:
    """The query names the board, for the form that is posted too."""
    if not Dataset.objects.ready().exists():
        return render(request, "runs/upload.html")
    choice, planned = BoardForm(request.GET), None
    choice.is_valid()
    if is_corpus := getattr(choice.cleaned_data.get("dataset"), "is_corpus", False):
        choice = CorpusBoardForm(request.GET)
    data, files = (request.POST, request.FILES) if request.method == "POST" else (None, None)
    initial = {"name": request.GET.get("name", "")}
    form = (EventsForm if is_corpus else UploadForm)(data, files, initial=initial)
    context: dict[str, Any] = {"choice": choice, "form": form}
    if choice.is_valid():
        with errors_on(choice):
            planned = files_of(**choice.cleaned_data)
    if planned is None:
        return render(request, "runs/upload.html", context)

    dataset, board, train_on = planned.dataset, planned.board, choice.cleaned_data.get("train_on")
    if form.is_valid():
        with errors_on(form):
            given = form.cleaned_data | {"file": form.cleaned_data["file"].file}
            run = external.upload(signed_in(request), dataset, board, train_on=train_on, **given)
            return redirect(run)
    context |= {
        "dataset": dataset,
        "board": board,
        "train_on": train_on,
        "protocol": board.protocol,
        "board_query": urlencode(planned.address),
    }
    if isinstance(planned, BoardFiles):
        context |= {
            "segments": len(planned.rows),
            "tests": sum(len(fold.test) for fold in planned.board.folds),
            "repeated": any(fold.repeat > 1 for fold in planned.board.folds),
        }
    return render(request, "runs/upload.html", context)
