"""Readers of a live page share renderings, but never an old one or another reader's."""

import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest
from django.http import HttpResponse
from django.template import RequestContext, Template
from django.test import Client

from eegportal.accounts.models import Role, User
from eegportal.ui import sharing
from tests.services import wait_for


def test_those_who_arrive_during_a_rendering_all_get_the_next_one(monkeypatch):
    ticks, renderings, finish = [], count(1), threading.Event()
    monkeypatch.setattr(sharing, "_clock", (ticks.append(n) or n for n in count()))

    def respond():
        number = next(renderings)
        finish.wait(60)
        return number

    with ThreadPoolExecutor(6) as pool:
        first = pool.submit(sharing.together, "board", respond)
        wait_for(lambda: len(ticks) == 2, "the first rendering to begin")
        later = [pool.submit(sharing.together, "board", respond) for _ in range(5)]
        wait_for(lambda: len(ticks) == 7, "the others to arrive")
        assert sharing.together("another page", lambda: "not held up") == "not held up"
        finish.set()
        assert [each.result() for each in (first, *later)] == [1, 2, 2, 2, 2, 2]
    assert sharing.together("board", respond) == 3
    assert not sharing._lines


def test_a_shared_view_knows_the_role_but_not_the_reader(rf, user):
    @sharing.shared("leaderboards/frame.html")
    def view(request):
        text = Template("[{{ user.username }}|{{ user.role }}]").render(RequestContext(request))
        return HttpResponse(f"{text}[{request.META.get('CSRF_COOKIE')}]", status=404)

    request = rf.get("/", CSRF_COOKIE="a" * 32)
    request.user = user
    page = view(request)
    assert page.status_code == 404
    assert "[|member][None]" in page.text
    assert "Signed in as <strong>member</strong>" in page.text


@pytest.mark.parametrize("path", ["/", "/overview", "/runs/"])
def test_roles_and_addresses_do_not_share(browser_client, monkeypatch, path):
    keys, viewer = [], Client()
    monkeypatch.setattr(sharing, "together", lambda key, respond: keys.append(key) or respond())
    viewer.force_login(User.objects.create_user("viewer", role=Role.VIEWER))
    for client, query in ((browser_client, {}), (viewer, {}), (viewer, {"seed": 1})):
        client.get(path, query)
    assert len(set(keys)) == 3
