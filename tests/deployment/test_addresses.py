"""The portal's own address, the client's target, and the health probe."""

import runpy

import httpx
import pytest
from django.core.exceptions import ImproperlyConfigured
from django.test import Client

from eegportal.environment.address import Address
from eegportal.portal import installation
from tests.hosting import hosted  # noqa: F401
from tests.live import Portal

# ruff: noqa: F811

PUBLIC = "https://eeg.example.org"
SIGN_IN = "/accounts/sign-in"
PROXIED = {"Host": "eeg.example.org", "X-Forwarded-Proto": "https"}
LOCAL = {"Host": "127.0.0.1:8000"}

pytestmark = pytest.mark.django_db


def get(path, headers):
    return Client().get(path, headers=headers)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        (" HTTPS://EEG.Example.org:443/ ", "https://eeg.example.org"),
        ("http://[::1]:8080/Lab/EEG/", "http://[::1]:8080/Lab/EEG"),
        ("https://me:pw@lab_1/eeg/api/v1/", "https://lab_1/eeg"),
        ("https://hub/user/a%40b/données", "https://hub/user/a@b/donn%C3%A9es"),
    ],
)
def test_an_address_is_written_as_a_browser_would(text, meant):
    assert str(Address.parse(text)) == meant


@pytest.mark.parametrize(
    "text",
    ["eeg.example.org", "ftp://a", "https://", "https://a/b?c", "https://a//b", "http://a/.."],
)
@pytest.mark.parametrize("variable", ["EEGPORTAL_URL", "EEGPORTAL_PUBLIC_URL"])
def test_a_wrong_address_is_refused_by_its_variables_name(hosted, variable, text):
    with pytest.raises(ImproperlyConfigured, match=f"^{variable} must be an address such as"):
        hosted(**{variable: text})


@pytest.mark.parametrize(
    ("command", "variable"),
    [("web", "EEGPORTAL_URL"), ("up", "EEGPORTAL_URL"), ("up", "EEGPORTAL_PUBLIC_URL")],
)
def test_the_public_host_is_served_only_over_https(hosted, command, variable):
    hosted(command, **{variable: PUBLIC})
    page = get(SIGN_IN, PROXIED)
    assert page.status_code == 200
    assert page.cookies["eegportal_csrf"]["secure"]
    assert page["Strict-Transport-Security"].startswith("max-age=31536000")
    assert get(SIGN_IN, {"Host": "eeg.example.org"})["Location"] == PUBLIC + SIGN_IN


@pytest.mark.parametrize("target", [PUBLIC, f"{PUBLIC}/eeg", "http://127.0.0.1:9000/eeg"])
def test_up_stays_local_whatever_the_clients_target(hosted, target):
    hosted("up", EEGPORTAL_URL=target)
    installation.remember_port(8123)
    page = get(SIGN_IN, LOCAL)
    assert page.status_code == 200
    assert (page.cookies["eegportal_csrf"]["secure"], page.cookies["eegportal_csrf"]["path"]) == (
        "",
        "/",
    )
    assert installation.origin() == "http://127.0.0.1:8123"


def test_the_public_address_wins_over_the_clients_target(hosted):
    hosted("link", EEGPORTAL_PUBLIC_URL=PUBLIC, EEGPORTAL_URL="https://other.example")
    installation.remember_port(8123)
    assert installation.origin() == PUBLIC
    assert get(SIGN_IN, PROXIED | {"Host": "other.example"}).status_code == 400


def test_links_are_public_again_once_a_web_server_has_taken_over_from_up(hosted):
    hosted("web", EEGPORTAL_URL=PUBLIC)
    installation.remember_port(8123)
    runpy.run_module("eegportal.wsgi")
    assert installation.origin() == PUBLIC


@pytest.mark.parametrize("public", ["", PUBLIC, f"{PUBLIC}/eeg"])
@pytest.mark.parametrize("host", ["10.1.2.3:8000", "[fd00::1]", "web_1", "eeg.example.org", ""])
def test_only_the_probe_answers_to_any_host(hosted, public, host):
    hosted(EEGPORTAL_PUBLIC_URL=public)
    assert get("/healthz", {"Host": host}).json()["status"] == "ok"
    if host != "eeg.example.org":
        assert get(SIGN_IN, PROXIED | {"Host": host}).status_code == 400


def test_up_and_link_sign_in_locally_while_the_client_points_elsewhere(tmp_path):
    with Portal(tmp_path, EEGPORTAL_URL=f"{PUBLIC}/eeg") as portal:
        portal.start("--no-demo", "--workers", "1")
        for link in (portal.first_link, portal.command("link").stdout.strip()):
            assert link.startswith("http://127.0.0.1:")
            with httpx.Client(trust_env=False, timeout=60) as browser:
                assert browser.get(link).headers["Location"] == "/"
                assert "Signed in as" in browser.get(portal.url).text
