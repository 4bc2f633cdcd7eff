import httpx
import pytest

from eegportal.accounts.models import User
from eegportal.jobs import queue as jobs
from eegportal.runs.models import Run
from eegportal_client import Client, PortalError


@pytest.fixture
def other(db):
    return User.objects.create_user("other")


def statuses():
    return list(Run.objects.order_by("id").values_list("status", flat=True))


def test_only_the_callers_active_matches_are_cancelled(api, queue, other):
    running, _, done = (queue(tags=["x"]) for _ in range(3))
    queue(tags=["x"], by=other), queue(tags=["x"], by=other).cancel(), queue()
    jobs.take(running, "worker")
    done.row().update(status="succeeded")
    assert api.post("/runs/cancel?tag=x").json() == {"cancelled": 2, "not_yours": 1}
    assert statuses() == ["cancelled", "cancelled", "succeeded", "queued", "cancelled", "queued"]
    assert all(run.finished_at and not run.lease for run in Run.objects.filter(status="cancelled"))


def test_a_filter_that_would_be_ignored_is_refused(api, queue):
    queue()
    for query in ("tags=x", "tag=", "tag=x&tag=y"):
        assert api.post(f"/runs/cancel?{query}").status_code == 422
    assert api.post("/runs/cancel", tag="x").status_code == 422
    assert api.upload("/runs/cancel", tag="x").status_code == 422
    assert statuses() == ["queued"]


def test_the_page_asks_first_and_spares_what_is_submitted_meanwhile(browser_client, queue, other):
    url = "/runs/cancel?tag=x"
    ended, shown, _ = queue(tags=["x"]), queue(tags=["x"]), queue(tags=["x"], by=other)
    assert f'href="{url}"' in browser_client.get("/runs/?tag=x&page=1").text
    page = browser_client.post(url).text
    assert "Cancel 2 runs?" in page
    assert f'name="newest" value="{shown.pk}"' in page
    ended.row().update(status="succeeded")
    queue(tags=["x"])
    page = browser_client.post(url, {"newest": shown.pk}, follow=True).text
    assert "1 run was cancelled. 1 is not yours, and will go on." in page
    assert statuses() == ["succeeded", "cancelled", "queued", "queued"]
    assert 'id="cancel"' not in browser_client.get("/runs/?status=cancelled").text
    assert "No run to cancel" in browser_client.get("/runs/cancel?status=misspelt").text


def test_the_client_drops_no_filter(api, queue):
    def relay(request):
        answer = api.client.generic(request.method, request.url.raw_path.decode(), request.content)
        return httpx.Response(answer.status_code, content=answer.content)

    queue(seed=1), queue(seed=2)
    with Client("http://portal.test", "token", transport=httpx.MockTransport(relay)) as portal:
        with pytest.raises(PortalError, match="tag"):
            portal.cancel_matching(tag=None)
        assert portal.cancel_matching(seed=2, starred=False) == {"cancelled": 1, "not_yours": 0}
    assert statuses() == ["queued", "cancelled"]
