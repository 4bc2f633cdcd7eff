"""An answer that names the cause, where a fault of the installation would give a bare 500."""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.core.signals import got_request_exception
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse, JsonResponse, UnreadablePostError
from django.template.loader import render_to_string
from django.utils.cache import add_never_cache_headers
from django.utils.http import escape_leading_slashes

from eegportal.datasets.receiving import wants_json
from eegportal.jobs.faults import Fault, fault_of


@receiver(got_request_exception)
def _note_fault(request: HttpRequest | None = None, **kwargs: Any) -> None:
    """`process_exception` hears only of views. Sessions and uploads are read by middleware."""
    if request is not None and (fault := fault_of(sys.exc_info()[1])):
        vars(request).setdefault("fault", fault)


class ExplainFailuresMiddleware:
    """It goes before all middleware that uses the database or reads the request's body."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if not (fault := getattr(request, "fault", None)):
            return response
        # A client that is still sending would see a broken connection, and not the answer.
        with suppress(UnreadablePostError):
            while request.read(2**20):
                pass
        answer = _answer(request, fault)
        for name in ("Content-Security-Policy", "X-Frame-Options"):
            if name in response:
                answer[name] = response[name]
        add_never_cache_headers(answer)
        return answer


def _answer(request: HttpRequest, fault: Fault) -> HttpResponse:
    from_script = request.path_info.startswith("/api/") or "HX-Request" in request.headers
    if from_script or wants_json(request):
        detail = f"{fault.cause} An admin can run “eegportal check” to see how to mend it."
        return JsonResponse({"detail": detail}, status=fault.status)
    context = {
        "title": "No room to store this" if fault.status == 507 else "The portal needs attention",
        "fault": fault,
        "again": request.method == "GET" and escape_leading_slashes(request.get_full_path()),
    }
    # Without the request, whose user and messages are in the database.
    return HttpResponse(render_to_string("portal/unavailable.html", context), status=fault.status)
