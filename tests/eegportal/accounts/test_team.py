import re
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from eegportal.accounts import team
from eegportal.accounts.models import ApiToken, Invitation, PasswordLink, Role, User
from tests.eegportal.api.client import ApiClient

SECRET = "spike and wave"
NEW_PASSWORD = {"new_password1": SECRET, "new_password2": SECRET}


def shown(response):
    return re.search(r'data-copies="(.*?)"', response.text)[1]


def join(url, name="nora", **more):
    return Client().post(url, {"username": name, "password1": SECRET, "password2": SECRET} | more)


@pytest.fixture
def admin_api(admin):
    return ApiClient(ApiToken.issue(admin))


def test_an_invitation_survives_opening_and_mistakes_and_admits_one_person(admin, client_of):
    url = shown(client_of(admin).post("/accounts/invitations", {"role": "viewer", "days": 1}))
    assert url.rpartition("/")[2] not in str(list(Invitation.objects.values()))
    assert Client().get(url).status_code == 200
    assert "already exists" in join(url, "ADA").text
    assert join(url, role="admin").url == "/"
    assert User.objects.get(username="nora").role == "viewer"
    assert join(url, "second").status_code == 410


@pytest.mark.parametrize("end", ["expired", "revoked", "its admin was demoted"])
def test_an_invitation_that_has_ended_admits_nobody(admin, admin_api, user, end):
    made = admin_api.post("/invitations").json()
    if end == "expired":
        Invitation.objects.update(expires_at=timezone.now())
    elif end == "revoked":
        admin_api.send("DELETE", f"/invitations/{made['id']}")
    else:
        team.change(user, Role.ADMIN)
        team.change(admin, Role.MEMBER)
    assert join(made["url"]).status_code == 410
    assert User.objects.count() == 2


def test_links_use_the_public_address(admin_api, settings):
    settings.PUBLIC_URL = "https://eeg.example"
    url = admin_api.post("/invitations").json()["url"]
    assert url.startswith("https://eeg.example/accounts/join/")


def test_deactivating_ends_sessions_and_tokens_for_good(admin, client_of, user, api):
    laptop, boss = client_of(user), client_of(admin)
    for active in ("false", "true"):
        boss.post(f"/accounts/team/{user.pk}", {"active": active})
        assert api.get("/me").status_code == 401
    assert User.objects.get(pk=user.pk).is_active
    assert laptop.get("/accounts/me").status_code == 302
    assert boss.get("/accounts/me").status_code == 200


@pytest.mark.parametrize("change", [{"role": "member"}, {"active": False}])
def test_the_last_active_admin_cannot_be_removed(admin, admin_api, change):
    other = User.objects.create_user("other", role=Role.ADMIN, is_active=False)
    refused = admin_api.send("PATCH", f"/users/{admin.pk}", change)
    assert "last admin" in refused.json()["detail"]
    admin_api.send("PATCH", f"/users/{other.pk}", {"active": True})
    assert admin_api.send("PATCH", f"/users/{admin.pk}", change).json().items() >= change.items()


def test_a_password_link_works_once_and_signs_other_browsers_out(admin, client_of, user, client):
    old = client_of(user)
    url = shown(client_of(admin).post(f"/accounts/team/{user.pk}/link"))
    assert Client().get(url).status_code == 200
    client.post(url, NEW_PASSWORD)
    assert client.get("/api/v1/me").json()["username"] == "member"
    assert User.objects.get(pk=user.pk).check_password(SECRET)
    assert old.get("/accounts/me").status_code == 302
    assert Client().post(url, NEW_PASSWORD).status_code == 410


def test_a_password_link_lasts_a_day(admin_api, user, client):
    url = admin_api.post(f"/users/{user.pk}/link").json()["url"]
    PasswordLink.objects.update(created_at=timezone.now() - timedelta(hours=25))
    assert client.get(url).status_code == 410


def test_changing_a_password_needs_the_old_one(db, client_of):
    client = client_of(User.objects.create_user("nora", password="old"))
    assert client.post("/accounts/password", NEW_PASSWORD).status_code == 200
    client.post("/accounts/password", NEW_PASSWORD | {"old_password": "old"})
    assert User.objects.get().check_password(SECRET)


def test_a_token_is_shown_once_records_its_use_and_is_revoked_by_its_owner(
    browser_client, admin_api
):
    secret = shown(browser_client.post("/accounts/me", {"name": "Notebook"}))
    page = browser_client.get("/accounts/me").text
    assert secret not in page
    assert "Never" in page
    [token] = ApiClient(secret).get("/me/tokens").json()["items"]
    assert token["name"] == "Notebook"
    assert "Never" not in browser_client.get("/accounts/me").text
    assert admin_api.send("DELETE", f"/me/tokens/{token['id']}").status_code == 404
    browser_client.post(f"/accounts/tokens/{token['id']}/revoke")
    assert ApiClient(secret).get("/me").status_code == 401


def test_a_token_made_over_rest_works(api):
    secret = api.post("/me/tokens", name="CI").json()["token"]
    assert ApiClient(secret).get("/me").json()["role"] == "member"
