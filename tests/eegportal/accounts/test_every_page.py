"""Crawls of all pages, on a portal in which everything has a hostile name."""

import csv
import io
import json
import re
from html.parser import HTMLParser
from urllib.parse import parse_qsl, urljoin, urlsplit

import pytest
from django.urls import resolve

from eegportal.accounts import team
from eegportal.accounts.models import ApiToken, Role, User
from eegportal.datasets.create import store
from eegportal.methods import catalog
from eegportal.runs import acts
from tests.eegportal.accounts.noise import noise
from tests.eegportal.scans.recordings import noise_upload

HOSTILE = r"""=Z"'><xss>\evil%{x}$a$/../"""
DEFINITION = {"extractors": [{"name": "band-power", "params": {"bands": 4}}], "classifier": "lda"}


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags = []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def all(self, wanted):
        return [attributes for tag, attributes in self.tags if tag == wanted]


def crawl(client, *starts, queries=True):
    """Follows each link that brings a new view or, with `queries`, a new parameter or export."""
    queue, seen = list(starts), set()
    for url in queue:
        parts = urlsplit(url)
        query = parse_qsl(parts.query) if queries else []
        view = resolve(parts.path).view_name
        kinds = {view} | {(view, value if key == "export" else key) for key, value in query}
        if kinds <= seen:
            continue
        seen |= kinds
        response = client.get(url, follow=True)
        assert response.status_code == 200, url
        yield url, response
        if response["Content-Type"].startswith("text/html"):
            links = (urljoin(url, each["href"]) for each in Page(response.text).all("a"))
            queue += [link for link in links if link.startswith("/")]


@pytest.fixture
def starts(user, admin, api, work):
    User.objects.filter(pk=user.pk).update(username=f"{HOSTILE}user")
    data = noise(f"{HOSTILE}class", f"{HOSTILE}segment")
    dataset = store(user, f"{HOSTILE}dataset", data, description=HOSTILE, citation=HOSTILE)
    saved = api.post("/methods", name=f"{HOSTILE}method", summary=HOSTILE, definition=DEFINITION)
    slug = saved.json()["slug"]
    run = acts.start(
        user, dataset, catalog.find(slug), name=f"{HOSTILE}run", tags=[f"{HOSTILE}tag"]
    )
    acts.add_comment(user, run, f"{HOSTILE}comment")
    grid = {"band-power.bands": [3]}
    api.post("/sweeps", dataset=dataset.pk, methods=[slug], grid=grid, name=f"{HOSTILE}sweep")
    work()
    api.upload("/scans", run=run.pk, file=noise_upload('="><xss>'), name=f"{HOSTILE}scan")
    work()
    ApiToken.issue(admin, name=f"{HOSTILE}token")
    team.invite(admin, "", Role.VIEWER, f"{HOSTILE}invitation", 1)
    compare = f"/review/compare?runs={run.pk}&runs={run.pk + 1}"
    return "/", run.get_absolute_url(), f"/methods/{slug}", compare


def test_hostile_names_stay_text_in_pages_charts_and_files(starts, admin, client_of):
    shown, checked = set(), set()
    for url, response in crawl(client_of(admin), *starts):
        media = response["Content-Type"].partition(";")[0]
        checked.add(media)
        if disposition := response.get("Content-Disposition"):
            assert re.fullmatch(r'attachment; filename="[\w-]+\.\w+"', disposition), url
        if media == "text/html":
            page = Page(response.text)
            assert "<xss" not in response.text, url
            assert "Z\"'" not in response.text, url
            assert not [name for _, each in page.tags for name in each if name.startswith("on")]
            assert all("src" in s or s["type"] == "application/json" for s in page.all("script"))
            shown.update(re.findall(r"&lt;xss&gt;\S*?/\.\./([a-z]+)", response.text))
            for chart in re.findall(r'"plot"></div><script[^>]*>(.*?)</script>', response.text):
                figure = json.loads(chart)
                drawn = json.dumps([figure["data"], figure["layout"]])
                assert not re.search(r"<xss|evil%\{|\$a\$", drawn), url
                checked.update(["chart"] * ("xss" in drawn))
        elif media == "text/csv":
            text = response.getvalue().decode()  # Some are streamed.
            cells = [cell for row in csv.reader(io.StringIO(text)) for cell in row]
            assert not [cell for cell in cells if cell.startswith("=")], url
        elif media == "text/x-tex":
            assert not re.search(r"\\evil|<xss|(?<!\\)[$%]", response.text.partition("\n")[2]), url
        elif media == "text/markdown":
            assert not re.search(r"(?<!\\)<xss", response.text), url
    named = "user dataset class segment method run tag sweep scan comment token invitation"
    assert shown >= set(named.split())
    assert checked >= {"chart", "text/csv", "text/x-tex", "text/markdown"}


def test_a_viewer_is_offered_only_what_a_viewer_may_do(starts, user, client_of):
    team.change(user, Role.VIEWER)
    posted_to = set()
    for url, response in crawl(client_of(user), *starts, queries=False):
        if response["Content-Type"].startswith("text/html"):
            forms = [
                each for each in Page(response.text).all("form") if each.get("method") == "post"
            ]
            posted_to.update(urljoin(url, each.get("action", "")) for each in forms)
    assert posted_to - {f"/accounts/tokens/{ApiToken.objects.get(user=user).pk}/revoke"} == {
        "/accounts/sign-out",
        "/accounts/me",
        "/accounts/password",
    }
