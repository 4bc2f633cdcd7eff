from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from eegportal.accounts.models import FailedSignIns, User


@pytest.fixture(autouse=True)
def clock(db, monkeypatch):
    User.objects.create_user("nora", password="right")
    moment = [timezone.now()]
    monkeypatch.setattr(timezone, "now", lambda: moment[0])
    return moment


def sign_in(password, name="nora", client=None):
    return (client or Client()).post("/accounts/sign-in", {"username": name, "password": password})


@pytest.mark.parametrize("name", ["nora", "nobody"])
def test_after_five_failures_the_wait_doubles_up_to_a_minute(clock, name):
    assert [sign_in("wrong", name).status_code for _ in range(5)] == [200] * 5
    for seconds in (5, 10, 20, 40, 60, 60):
        refused = sign_in("right", name)
        assert (refused.status_code, refused["Retry-After"]) == (429, str(seconds))
        clock[0] += timedelta(seconds=seconds)
        assert sign_in("wrong", name).status_code == 200


def test_signing_in_after_the_wait_clears_the_count(clock):
    for _ in range(20):
        sign_in("wrong")
    clock[0] += timedelta(seconds=5)
    assert sign_in("right").url == "/"
    assert not FailedSignIns.objects.exists()


def test_a_stranger_cannot_keep_a_known_browser_waiting():
    User.objects.create_user("mallory", password="hers")
    own, strangers = Client(), Client()
    sign_in("right", client=own)
    own.post("/accounts/sign-out")
    sign_in("hers", "mallory", strangers)
    for _ in range(5):
        sign_in("wrong")
    assert sign_in("right", client=strangers).status_code == 429
    assert sign_in("right", client=own).url == "/"
