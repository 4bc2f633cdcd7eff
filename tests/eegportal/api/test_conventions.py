import pytest

from eegportal.accounts.models import ApiToken, User
from eegportal.runs.models import Run
from tests.eegportal.api.client import ApiClient

KEY = {"Idempotency-Key": "once"}


@pytest.mark.parametrize(
    ("route", "body"), [("/runs", {"method": "liang-lda"}), ("/sweeps", {"methods": ["liang-lda"]})]
)
def test_a_key_submits_once_for_each_user(api, dataset, route, body):
    def send(client=api, **changes):
        return client.send("POST", route, body | {"dataset": dataset.pk} | changes, headers=KEY)

    assert send(protocol="lucky").status_code == 422  # Which leaves the key unused.
    first = send().json()["id"]
    assert (send().json()["id"], Run.objects.count()) == (first, 1)
    assert send(seed=1).json()["detail"].startswith("Idempotency-Key: You have used")
    other = ApiClient(ApiToken.issue(User.objects.create_user("other")))
    assert send(other).json()["id"] != first


def test_a_new_run_does_not_shift_the_next_page(api, dataset):
    def submit():
        return api.post("/runs", dataset=dataset.pk, method="liang-lda").json()["id"]

    older, newer = submit(), submit()
    submit()
    assert [each["id"] for each in api.get("/runs", before=newer).json()["items"]] == [older]


def test_lists_are_filtered(api, dataset):
    api.post("/sweeps", dataset=dataset.pk, methods=["liang-lda"], name="Wide")
    api.post("/methods", name="Wide", based_on="liang-lda")
    for route, query, other in [
        ("/sweeps", {"q": "wid", "dataset": dataset.pk}, {"author": "nobody"}),
        ("/datasets", {"status": "ready", "author": "member"}, {"status": "failed"}),
        ("/methods", {"q": "WIDE"}, {"paper": "nothing"}),
    ]:
        assert [api.get(route, **each).json()["count"] for each in (query, other)] == [1, 0]


@pytest.mark.parametrize(
    ("verb", "route", "status"),
    [("GET", "/", 404), ("POST", "/nothing", 404), ("GET", "/runs/x", 404), ("PUT", "/runs", 405)],
)
def test_unknown_routes_and_methods_answer_json(api, verb, route, status):
    response = api.send(verb, route)
    assert (response.status_code, list(response.json())) == (status, ["detail"])
