"""A portal at https://lab.example/EEG, behind a proxy that strips the path or passes it on."""

import re
from urllib.parse import parse_qsl, urljoin, urlsplit

import pytest
from django.test import Client
from django.urls import resolve

from eegportal.accounts.models import ApiToken, SignInLink
from eegportal.portal import installation
from tests.eegportal.accounts.test_every_page import Page, starts  # noqa: F401
from tests.hosting import hosted  # noqa: F401

ORIGIN, PREFIX = "https://lab.example", "/EEG"


class Proxied(Client):
    """Takes addresses as a browser has them, and refuses those outside the portal's path."""

    def __init__(self, strips):
        super().__init__(headers={"Host": "lab.example", "X-Forwarded-Proto": "https"})
        self.strips = strips

    def request(self, **request):
        path = request["PATH_INFO"]
        assert f"{path}/".startswith(f"{PREFIX}/"), f"{path} is outside the portal"
        if self.strips:
            request["PATH_INFO"] = path.removeprefix(PREFIX) or "/"
        return super().request(**request)


@pytest.fixture(autouse=True)
def _under_a_path(hosted):  # noqa: F811
    hosted(EEGPORTAL_PUBLIC_URL=f"{ORIGIN}{PREFIX}/")


@pytest.fixture(params=[True, False], ids=["stripped", "passed on"])
def visitor(request, db):
    return Proxied(request.param)


def addresses(text):
    """Whatever looks like an address from the host's root: in attributes, charts and JSON."""
    return re.findall(r"""(?:=|: ?)["'](/(?:[a-zA-Z?#][^"']*)?)["']""", text)


def test_no_page_points_outside_the_path(hosted, request, admin):  # noqa: F811
    hosted()
    first = request.getfixturevalue("starts")
    hosted(EEGPORTAL_PUBLIC_URL=ORIGIN + PREFIX)
    visitor = Proxied(strips=True)
    visitor.force_login(admin)
    queue, seen, found = [PREFIX + url for url in first], set(), set()
    for url in queue:
        parts = urlsplit(url)
        view = resolve(parts.path.removeprefix(PREFIX)).view_name
        kinds = {view} | {(view, key) for key, _ in parse_qsl(parts.query)}
        if kinds <= seen:
            continue
        seen |= kinds
        response = visitor.get(url, follow=True)
        assert response.status_code == 200, url
        if response["Content-Type"].startswith("text/html"):
            named = addresses(response.text)
            assert [each for each in named if not each.startswith(f"{PREFIX}/")] == [], url
            found.update(named)
            links = (urljoin(url, each["href"]) for each in Page(response.text).all("a"))
            queue += [link for link in links if link.startswith("/")]
    assert {"review:cell", "scans:detail", "sweeps:detail", "api:openapi-view"} <= seen
    assets = [url for url in found if "/static/" in url]
    assert len(assets) > 10
    for url in assets:
        assert visitor.head(url).status_code == 200, url


def test_a_sign_in_link_leads_in_and_its_cookies_stay_under_the_path(visitor, admin):
    link = SignInLink.url_for(admin, installation.origin())
    assert link.startswith(f"{ORIGIN}{PREFIX}/accounts/link/")
    response = visitor.get(link)
    assert response["Location"] == f"{PREFIX}/"
    assert len(response.cookies) == 3
    assert {(each["path"], each["secure"]) for each in response.cookies.values()} == {
        (PREFIX, True)
    }
    assert visitor.get(PREFIX).status_code == 200


def test_redirects_keep_the_path(visitor, admin):
    admin.set_password("correct horse")
    admin.save()
    sign_in = f"{PREFIX}/accounts/sign-in"
    assert visitor.get(f"{PREFIX}/runs")["Location"] == f"{PREFIX}/runs/"
    assert visitor.get(f"{PREFIX}/runs/")["Location"] == f"{sign_in}?next={PREFIX}/runs/"
    plain = visitor.get(f"{PREFIX}/runs/?q=a", headers={"X-Forwarded-Proto": "http"})
    assert plain["Location"] == f"{ORIGIN}{PREFIX}/runs/?q=a"
    entered = visitor.post(sign_in, {"username": "ada", "password": "correct horse"})
    assert entered["Location"] == f"{PREFIX}/"
    assert visitor.post(f"{PREFIX}/accounts/sign-out")["Location"] == sign_in


def test_the_api_and_its_links_keep_the_path(visitor, admin):
    token = {"Authorization": f"Bearer {ApiToken.issue(admin)}"}
    api = f"{PREFIX}/api/v1"
    made = visitor.post(f"{api}/invitations", {}, content_type="application/json", headers=token)
    assert made.json()["url"].startswith(f"{ORIGIN}{PREFIX}/accounts/join/")
    assert visitor.get(made.json()["url"]).status_code == 200
    assert f"{api}/runs" in visitor.get(f"{api}/openapi.json", headers=token).json()["paths"]
    assert f"{api}/docs lists" in visitor.get(f"{api}/nothing").json()["detail"]
    assert visitor.get(f"{PREFIX}/healthz").status_code == 200


def test_error_pages_and_empty_pages_lead_back_into_the_portal(visitor, admin):
    visitor.force_login(admin)
    for route in ("/nothing", "/accounts/link/used", "/?dataset=999", "/", "/datasets/"):
        named = addresses(visitor.get(PREFIX + route).text)
        assert f"{PREFIX}/" in named
        assert [each for each in named if not each.startswith(f"{PREFIX}/")] == [], route


def test_the_session_of_a_portal_at_the_hosts_root_does_not_hide_ours(visitor, admin):
    visitor.force_login(admin)
    ours = visitor.cookies["eegportal_session"].value
    both = {"Cookie": f"eegportal_session={ours}; eegportal_session={'x' * 32}"}
    assert visitor.get(f"{PREFIX}/accounts/me", headers=both).status_code == 200


def test_the_rest_of_the_host_is_not_bound_to_https(visitor):
    assert "Strict-Transport-Security" not in visitor.get(f"{PREFIX}/accounts/sign-in")
