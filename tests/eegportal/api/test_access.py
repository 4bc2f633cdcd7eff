import pytest
from django.test import Client

from eegportal.accounts.models import ApiToken
from tests.eegportal.api.client import ApiClient


@pytest.mark.parametrize("header", [{}, {"Authorization": "Bearer no"}, {"Authorization": "x"}])
def test_a_caller_without_a_valid_token_is_refused(db, client, header):
    answer = client.get("/api/v1/runs", headers=header)
    assert answer.status_code == 401
    assert "eegportal token" in answer.json()["detail"]


def test_a_deactivated_users_token_stops_working(user, api):
    user.is_active = False
    user.save()
    assert api.get("/runs").status_code == 401


def test_a_token_is_stored_only_as_its_hash(user):
    secret = ApiToken.issue(user)
    assert secret not in str(list(ApiToken.objects.values()))
    assert ApiClient(secret).get("/runs").status_code == 200


def test_a_browser_session_can_read_but_not_write(user, dataset):
    browser = Client(enforce_csrf_checks=True)
    browser.force_login(user)
    body = {"dataset": dataset.pk, "method": "liang-lda"}
    assert browser.get("/api/v1/runs").status_code == 200
    assert browser.post("/api/v1/runs", body, "application/json").status_code == 401


def test_the_schema_needs_credentials(api, client):
    assert client.get("/api/v1/openapi.json").status_code == 302
    assert "/api/v1/runs" in api.get("/openapi.json").json()["paths"]


def test_the_health_check_needs_none(db, client):
    assert client.get("/healthz").json() == {"status": "ok"}
