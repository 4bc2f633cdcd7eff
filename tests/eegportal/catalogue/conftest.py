from dataclasses import replace

import pytest

from eegportal.catalogue import entries
from tests.eegportal.catalogue.mirror import offer_chb_mit, offer_siena, serving


@pytest.fixture(autouse=True)
def mirror(settings, monkeypatch, tmp_path):
    monkeypatch.setenv("no_proxy", "*")
    with serving() as server:
        settings.MIRROR, settings.OFFLINE, settings.BONN = server.url, False, None
        settings.HOME = tmp_path / "home"
        yield server


@pytest.fixture
def offer(monkeypatch):
    """Puts an entry in the catalogue. Its subjects are small enough for any disk."""

    def offered(entry):
        if entry.is_listed:
            small = {name: replace(each, size=10**6) for name, each in entry.subjects.items()}
            entry = replace(entry, subjects=small)
        monkeypatch.setitem(entries.ENTRIES, entry.slug, entry)
        return entry

    return offered


@pytest.fixture
def chb_mit(mirror, offer):
    return lambda *cases: offer(offer_chb_mit(mirror, *cases))


@pytest.fixture
def siena(mirror, offer):
    return offer(offer_siena(mirror))


@pytest.fixture
def get(api, work):
    """Asks for a download through the API, and returns it once it has ended."""

    def ended(entry, *subjects):
        response = api.post("/catalogue/downloads", entry=entry, subjects=subjects)
        assert response.status_code == 202, response.text
        work()
        return api.get(f"/catalogue/downloads/{response.json()['id']}").json()

    return ended
