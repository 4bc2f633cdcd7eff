"""What a proxy in front of the portal needs: a sub-path, HTTPS and a health probe."""

from collections.abc import Callable
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponsePermanentRedirect, parse_cookie
from django.urls import reverse, set_script_prefix

from eegportal.environment.address import Address

View = Callable[[HttpRequest], HttpResponse]

PROBE = "/healthz"


def behind_proxy(get_response: View) -> View:
    """The first middleware, as all others read the path and the host."""
    prefix = Address.parse(settings.PUBLIC_URL).path if settings.PUBLIC_URL else ""
    secure_host = urlsplit(settings.HTTPS_ORIGIN).netloc

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path_info in (PROBE, prefix + PROBE):
            # A probe knows only an IP address, and the answer uses no host.
            request.META["HTTP_HOST"] = "localhost"
            request.path = request.path_info = PROBE
            return get_response(request)
        if prefix:
            _mount(request, prefix)
        host = request.headers.get("Host", "").lower().removesuffix(":80")
        if secure_host and host == secure_host and not request.is_secure():
            return HttpResponsePermanentRedirect(settings.HTTPS_ORIGIN + request.get_full_path())
        response = get_response(request)
        for cookie in response.cookies.values():
            if prefix:
                cookie["path"] = reverse("leaderboards:board").rstrip("/")
            if request.is_secure():
                cookie["secure"] = True
        return response

    return middleware


def _mount(request: HttpRequest, prefix: str) -> None:
    """Some proxies strip the prefix, and some pass it on."""
    if f"{request.path_info}/".startswith(f"{prefix}/"):
        request.path_info = request.path_info.removeprefix(prefix) or "/"
    request.path = prefix + request.path_info
    request.META.update(SCRIPT_NAME=prefix, PATH_INFO=request.path_info)
    set_script_prefix(prefix)
    # A portal at the host's root has cookies of the same names. Browsers send ours first, and
    # Django would keep the last.
    cookies = request.META.get("HTTP_COOKIE", "").split(";")
    request.COOKIES = parse_cookie(";".join(reversed(cookies)))
