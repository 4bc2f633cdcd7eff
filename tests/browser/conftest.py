import shutil

import httpx
import pytest
from playwright.sync_api import expect, sync_playwright

from analysis.papers import papers
from tests.live import Portal
from tests.support import shared_path

FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-gpu"]

expect.set_options(timeout=90_000)


@pytest.fixture(scope="session")
def chromium():
    program = shutil.which("chromium") or pytest.skip("needs chromium on the path")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


@pytest.fixture
def page(chromium):
    """A page that fails its test on a console error, or on a request to another host."""
    context = chromium.new_context(viewport={"width": 1440, "height": 900})
    context.set_default_timeout(30_000)
    page, problems = context.new_page(), []

    def on_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "data:", "blob:")):
            problems.append(f"request to {request.url}")

    page.on("request", on_request)
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("console", lambda entry: entry.type == "error" and problems.append(entry.text))
    yield page
    context.close()
    # htmx logs these when a click takes over from a poll. A request that fails logs more.
    aborted = ("htmx:afterRequest", "htmx:sendAbort")
    assert [each for each in problems if not each.startswith(aborted)] == []


@pytest.fixture(scope="session")
def seeded(tmp_path_factory):
    """A portal that tests share. Dataset 1 is Delhi, and runs 1 to 5 are the papers' methods."""
    with Portal(tmp_path_factory.mktemp("seeded")) as portal:
        portal.start("--no-demo")
        dataset = portal.upload(shared_path("data/delhi.zip"), "Delhi", sampling_rate=200)["id"]
        runs = [portal.submit(dataset, paper.presets[0].slug) for paper in papers().values()]
        runs.append(portal.submit(dataset, papers()["liang"].presets[0].slug, protocol="kfold"))
        assert {portal.finished(run)["status"] for run in runs} == {"succeeded"}
        portal.session = httpx.get(portal.first_link, trust_env=False).cookies["eegportal_session"]
        yield portal


@pytest.fixture
def signed_in(page, seeded):
    """A page on the shared portal, as its owner."""
    cookie = {"name": "eegportal_session", "value": seeded.session, "url": seeded.url}
    page.context.add_cookies([cookie])
    return page
