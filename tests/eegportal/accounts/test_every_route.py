import json
import re
from urllib.parse import urlencode

import pytest
from django.core.files.base import ContentFile
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver

from eegportal.accounts.models import ApiToken, PasswordLink, Role, SignInLink, User
from eegportal.accounts.team import invite
from eegportal.catalogue.models import Download
from eegportal.datasets import create
from eegportal.datasets.choices import Choices
from eegportal.methods import catalog
from eegportal.runs import acts
from tests.eegportal.accounts.noise import noise
from tests.eegportal.accounts.rules import API, PAGES
from tests.eegportal.scans.recordings import noise_upload

PREFIX = "api/v1/"
NOWHERE = (PREFIX, f"{PREFIX}<route>")
METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")
DEFINITION = {"extractors": [{"name": "band-power", "params": {"bands": 4}}], "classifier": "lda"}
BODIES = {  # Valid, so that the request gets as far as the question of who owns the object.
    "runs/<pk>": {"act": "rename", "name": "Mine"},
    "api/v1/runs/<id>": {"name": "Mine"},
    "api/v1/datasets/<id>": {"name": "Mine"},
    "api/v1/methods/<slug>": {"name": "Mine", "definition": DEFINITION},
}


def routes(patterns=None, prefix=""):
    for each in patterns or get_resolver().url_patterns:
        route = prefix + re.sub(r"<\w+:", "<", str(each.pattern))
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns, route)
        else:
            yield route


def rules():
    for route, (read, write) in PAGES.items():
        yield from ((route, "GET", read), (route, "POST", write))
    for route, methods in API.items():
        yield from ((PREFIX + route, method, admitted) for method, admitted in methods.items())


@pytest.fixture
def url_of(user, admin, api, work, corpus, detect):
    """Fills a route with objects that `user` made."""
    dataset = create.store(user, "Noise", noise("class", "segment"))
    slug = api.post("/methods", name="Saved", definition=DEFINITION).json()["slug"]
    run, other = (acts.start(user, dataset, catalog.find(slug), tags=["a"]) for _ in range(2))
    work()
    scan = api.upload("/scans", run=run.pk, file=noise_upload()).json()["id"]
    work()
    sweep = api.post("/sweeps", dataset=dataset.pk, methods=[slug], grid={}).json()["id"]
    upload = create.upload(user, [ContentFile(b"1", "a.csv")], Choices.of({}), preview=True)
    invitation, joining = invite(admin, "", Role.VIEWER, "", 1)
    feature_set = api.get(f"/datasets/{dataset.pk}/features").json()["items"][0]
    detector = detect(corpus)
    parts = {
        r"(?<=datasets/)<\w+>(?=/(import|review|cancel|discard))": upload.pk,
        r"(?<=datasets/)<\w+>(?=/eeg)": detector.dataset_id,
        r"(?<=datasets/)<\w+>": dataset.pk,
        r"(?<=runs/)<\w+>": run.pk,
        r"(?<=downloads/)<\w+>": Download.objects.create(created_by=user, entry="siena").pk,
        r"(?<=sweeps/)<\w+>": sweep,
        r"(?<=scans/)<\w+>": scan,
        r"(?<=papers/)<\w+>": "liang",
        r"(?<=team/)<pk>|(?<=users/)<id>": user.pk,
        r"(?<=invitations/)<\w+>": invitation.pk,
        r"(?<=link/)<secret>": SignInLink.issue(user),
        r"(?<=join/)<secret>": joining.rpartition("/")[2],
        r"(?<=reset/)<secret>": PasswordLink.issue(user, created_by=admin),
        "<slug>": slug,
        "<tag>": run.tags.get().pk,
        "<comment>": acts.add_comment(user, run, "Hm.").pk,
        "<key>": api.get(f"/runs/{run.pk}/tables").json()["items"][0]["key"],
        "<route>": "nowhere",
        "<table>": "folds",
        "<set>": feature_set["id"],
    }
    queries = {
        "eeg": {"run": detector.pk, "page": 0},
        "compare": {"runs": [run.pk, other.pk]},
        "segments": {"true": 0, "predicted": 0},
        "<set>": {"feature": feature_set["features"][0]},
    }

    def fill(route, token):
        query = next((query for word, query in queries.items() if word in route), {})
        for pattern, value in (parts | {r"(?<=tokens/)<\w+>": token}).items():
            route = re.sub(pattern, str(value), route)
        assert "<" not in route, f"The walk has no object for {route}."
        return f"/{route}?{urlencode(query, doseq=True)}"

    return fill


def test_every_route_has_a_rule(api):
    assert set(routes()) == {route for route, _, _ in rules()}
    offered = {
        (re.sub(r"{(\w+)}", r"<\1>", path[1:]), method.upper())
        for path, methods in api.get("/openapi.json").json()["paths"].items()
        for method in methods
    }
    assert offered == {(PREFIX + route, method) for route in API for method in API[route]}


def test_every_route_admits_exactly_whom_its_rule_names(url_of, user, admin):
    people = {
        "anonymous": None,
        "viewer": User.objects.create_user("vera", role=Role.VIEWER),
        "member": User.objects.create_user("max"),
        "author": user,
        "admin": admin,
        "demoted": user,
    }
    wrong = []
    for caller, person in people.items():
        if caller == "demoted":
            User.objects.filter(pk=user.pk).update(role=Role.VIEWER)
        browser, token, headers = Client(), 0, {}
        if person:
            browser.force_login(person)
            made, secret = ApiToken.mint(user=person)
            token, headers = made.pk, {"Authorization": f"Bearer {secret}"}
        session = browser.cookies.output(attrs=[], header="")
        asked = list(rules())
        if caller == "viewer":  # No page takes these, but they must be no way round.
            asked += [(r, m, write) for r, (_, write) in PAGES.items() for m in METHODS[2:]]
        for route, method, admitted in asked:
            body = BODIES.get(route, {})
            if route.startswith(PREFIX):
                sent = (json.dumps(body), "application/json")
                sender = headers
            else:
                sent = (urlencode(body), "application/x-www-form-urlencoded")
                sender = {"Cookie": session}
            with transaction.atomic():
                response = browser.generic(method, url_of(route, token), *sent, headers=sender)
                transaction.set_rollback(True)
            status = response.status_code
            to_sign_in = response.get("Location", "").startswith("/accounts/sign-in?next=")
            if caller in admitted:
                right = not to_sign_in and (status not in (401, 403, 404) or route in NOWHERE)
            elif person:
                right = status == 403 and "admin can" in response.text
            else:
                right = to_sign_in or status == 401
            if not right or "script-src 'self'" not in response["Content-Security-Policy"].split(
                "; "
            ):
                wrong.append(f"{caller}: {method} /{route} gave {status}")
    assert wrong == []
