"""Who is calling the API."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from ninja.errors import HttpError
from ninja.security import HttpBearer

from eegportal.accounts import access
from eegportal.accounts.models import ApiToken, Role, User


class ApiRequest(HttpRequest):
    auth: User


@contextmanager
def forbidden_as_403(field: str) -> Iterator[None]:
    """For a refusal that is about another field than the route's ``id``."""
    try:
        yield
    except PermissionDenied as error:
        raise HttpError(403, f"{field}: {error}") from error


class Bearer(HttpBearer):
    """A token. A signed-in browser may read without one, so that pages can link to exports."""

    openapi_description = "From the Account page, or from `eegportal token USER`."

    def __init__(self, role: Role | None = None) -> None:
        """``role`` is the least that may call. By default a viewer reads, and a member writes."""
        super().__init__()
        self.role = role

    def __call__(self, request: HttpRequest) -> User | None:
        if user := self.caller(request):
            with forbidden_as_403("Authorization"):
                access.require(user, self.role or access.default_role(request.method))
        return user

    def caller(self, request: HttpRequest) -> User | None:
        if "Authorization" in request.headers:
            found = super().__call__(request)
        else:
            found = request.user if request.method in ("GET", "HEAD") else None
        return found if isinstance(found, User) else None

    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        if not (found := ApiToken.find(token.strip())):
            return None
        found.note_use()
        return found.user


def guard_docs(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @wraps(view)
    def guarded(request: HttpRequest, **kwargs: Any) -> HttpResponse:
        if Bearer().caller(request):
            return view(request, **kwargs)
        return redirect_to_login(request.get_full_path())

    return guarded
