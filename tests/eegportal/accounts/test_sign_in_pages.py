from django.test import Client
from django.urls import reverse

from eegportal.accounts.models import SignInLink


def test_a_link_signs_in_once(client, user):
    link = SignInLink.url_for(user, "")
    assert client.get(link).url == "/"
    assert client.get("/").status_code == 200

    other = Client()
    second = other.get(link)
    assert second.status_code == 410
    assert "eegportal link" in second.text
    assert other.get("/").status_code == 302


def test_a_head_request_neither_signs_in_nor_uses_the_link_up(client, user):
    link = SignInLink.url_for(user, "")
    client.head(link)
    assert client.get("/").status_code == 302
    assert client.get(link).url == "/"


def test_a_password_that_was_set_signs_in_after_signing_out(browser_client):
    secret = "spike and wave"
    browser_client.post(
        reverse("accounts:password"), {"new_password1": secret, "new_password2": secret}
    )
    assert browser_client.get("/").status_code == 200
    browser_client.post(reverse("accounts:sign-out"))
    assert browser_client.get("/").status_code == 302
    browser_client.post(reverse("accounts:sign-in"), {"username": "member", "password": secret})
    assert browser_client.get("/").status_code == 200


def test_an_expired_form_says_what_to_do(db):
    response = Client(enforce_csrf_checks=True).post(reverse("accounts:sign-in"))
    assert response.status_code == 403
    assert "reload the page" in response.text
