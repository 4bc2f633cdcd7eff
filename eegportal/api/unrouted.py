"""JSON for the requests that reach no operation."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import SuspiciousOperation
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseNotAllowed, JsonResponse
from django.urls import reverse
from django.views.decorators.csrf import csrf_exempt


@csrf_exempt
def no_route(request: HttpRequest, route: str = "") -> HttpResponse:
    detail = f"path: There is no route {request.path}. {reverse('api:openapi-view')} lists them."
    return JsonResponse({"detail": detail}, status=404)


def answering_json(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @csrf_exempt
    @wraps(view)
    def answer(request: HttpRequest, **kwargs: Any) -> HttpResponse:
        try:
            response = view(request, **kwargs)
        except Http404:
            return no_route(request)
        except SuspiciousOperation as error:  # Too many fields, or too large a body.
            return JsonResponse({"detail": f"request: {error}"}, status=400)
        if not isinstance(response, HttpResponseNotAllowed):
            return response
        detail = f"method: This route takes {response['Allow']}, not {request.method}."
        return JsonResponse({"detail": detail}, status=405, headers={"Allow": response["Allow"]})

    return answer
