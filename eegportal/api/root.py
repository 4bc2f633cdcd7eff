"""The API's routes, documentation and errors."""

from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, path
from ninja import Swagger
from ninja.errors import AuthenticationError, ValidationError
from ninja.renderers import JSONRenderer
from pydantic_core import to_json

from analysis.components import refusals
from analysis.errors import InputError
from eegportal.api import (
    account,
    catalogue,
    datasets,
    events,
    external,
    leaderboard,
    methods,
    papers,
    review,
    runs,
    scans,
    status,
    sweeps,
)
from eegportal.api.auth import Bearer, guard_docs
from eegportal.api.schema import DocumentedAPI
from eegportal.api.unrouted import answering_json, no_route
from eegportal.datasets.acts import Conflict
from eegportal.runs.replay import Unavailable


class Renderer(JSONRenderer):
    """Pydantic's encoder: several times as fast, and the one that `eegportal evaluate` uses."""

    def render(self, request: HttpRequest, data: Any, *, response_status: int) -> bytes:
        return to_json(data, inf_nan_mode="null")


api = DocumentedAPI(
    title="EEG Portal API",
    version="1",
    description="Send `Authorization: Bearer TOKEN`. An error's `detail` names field and cause.",
    urls_namespace="api",
    auth=Bearer(),
    renderer=Renderer(),
    docs=Swagger(settings={"validatorUrl": None}),  # The validator is on another host.
    docs_decorator=guard_docs,
)
api.add_router("/datasets", datasets.router)
api.add_router("/catalogue", catalogue.router)
api.add_router("", methods.router)
api.add_router("", external.router)
api.add_router("", events.router)
api.add_router("/scans", scans.router)
api.add_router("/runs", runs.router)
api.add_router("", leaderboard.router)
api.add_router("", review.router)
api.add_router("/sweeps", sweeps.router)
api.add_router("", account.router)
api.add_router("/status", status.router)
api.add_router("/papers", papers.router)


@api.exception_handler(InputError)
def refuse_input(request: HttpRequest, error: InputError) -> HttpResponse:
    detail = f"{error.field}: {error}" if error.field else str(error)
    code = 409 if isinstance(error, Conflict | Unavailable) else 422
    return api.create_response(request, {"detail": detail}, status=code)


@api.exception_handler(PermissionDenied)
def refuse_act(request: HttpRequest, error: PermissionDenied) -> HttpResponse:
    return api.create_response(request, {"detail": f"id: {error}"}, status=403)


@api.exception_handler(ValidationError)
def refuse_shape(request: HttpRequest, error: ValidationError) -> HttpResponse:
    problems = []
    for each in error.errors:
        sent_as, *path = each["loc"]  # "body", "query" and so on come first.
        problems.append(each | {"loc": [part for part in path if part != "body"] or [sent_as]})
    return api.create_response(request, {"detail": refusals.sentences(problems)}, status=422)


@api.exception_handler(AuthenticationError)
def refuse_caller(request: HttpRequest, error: AuthenticationError) -> HttpResponse:
    detail = "Authorization: Send “Bearer” and a valid token, from `eegportal token USER`."
    response = api.create_response(request, {"detail": detail}, status=401)
    response["WWW-Authenticate"] = "Bearer"
    return response


urls = api.urls
urls[0].append(path("<path:route>", no_route))
for pattern in urls[0]:
    if isinstance(pattern, URLPattern):
        # The API checks tokens itself.
        pattern.callback = login_not_required(answering_json(pattern.callback))
