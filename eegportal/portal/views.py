from django.contrib.auth.decorators import login_not_required
from django.core.cache import cache
from django.db import Error, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from eegportal.jobs import faults
from eegportal.jobs.status import CHECK_SECONDS, current_status
from eegportal.portal.checks import files


@require_safe
def status(request: HttpRequest) -> HttpResponse:
    found = current_status(for_admin=getattr(request.user, "is_admin", False))
    return render(request, "portal/status.html", {"status": found})


@login_not_required
@never_cache
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    cause = _database_failure() or cache.get_or_set(
        "storage-failure", _storage_failure, CHECK_SECONDS
    )
    if cause:
        return JsonResponse({"status": cause[0].lower() + cause[1:].rstrip(".")}, status=503)
    return JsonResponse({"status": "ok"})


def _database_failure() -> str:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error as error:
        return (faults.fault_of(error) or faults.DATABASE_DOWN).cause
    return ""


def _storage_failure() -> str:
    return next((each.summary for each in files.usability(write=False) if each.is_serious()), "")
