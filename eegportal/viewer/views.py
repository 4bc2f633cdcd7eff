from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from eegportal.datasets.models import Dataset


def recording(request: HttpRequest, pk: int) -> HttpResponse:
    return redirect(get_object_or_404(Dataset, pk=pk))
