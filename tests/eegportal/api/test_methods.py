import pytest

from eegportal.accounts.models import ApiToken, User
from tests.eegportal.api.client import ApiClient

DEFINITION = {"extractors": [{"name": "band-power", "params": {"bands": 4}}], "classifier": "lda"}


def save(api, name="Mine"):
    return api.post("/methods", name=name, definition=DEFINITION).json()["slug"]


@pytest.mark.parametrize(
    ("name", "slugs"),
    [
        ("My  method!", ["my-method", "my-method-2"]),
        ("Liang LDA", ["liang-lda-2", "liang-lda-3"]),
        ("New", ["new-2", "new-3"]),
        ("Мой метод", ["мой-метод", "мой-метод-2"]),
        ("🧠/?", ["method", "method-2"]),
        ("脑" * 200, ["脑" * 60, "脑" * 60 + "-2"]),
    ],
)
def test_a_name_gets_a_free_slug_that_finds_it(api, browser_client, name, slugs):
    assert [save(api, name), save(api, name)] == slugs
    assert api.get(f"/methods/{slugs[0]}").json()["created_by"] == "member"
    assert "Runs of this method" in browser_client.get(f"/methods/{slugs[0]}").text


def test_a_copy_has_the_definition_of_its_source(api):
    copy = api.post("/methods", name="Copy", based_on="liang-lda")
    assert copy.status_code == 201
    assert copy.json()["definition"] == api.get("/methods/liang-lda").json()["definition"]


@pytest.mark.parametrize(
    ("body", "detail"),
    [
        ({}, "definition: Give either"),
        ({"based_on": "liang-lda", "definition": DEFINITION}, "definition: Give either"),
        ({"based_on": "nothing"}, "based_on: There is no method “nothing”"),
        ({"based_on": "liang-lda", "name": " "}, "name: This cannot be empty"),
        ({"definition": DEFINITION | {"reducer": "x"}}, "definition.reducer: There is no reducer"),
    ],
)
def test_a_refusal_names_field_and_cause(api, body, detail):
    answer = api.post("/methods", **{"name": "Mine"} | body)
    assert answer.status_code == 422
    assert answer.json()["detail"].startswith(detail)


def test_editing_and_deleting_change_no_run(api, dataset, work):
    slug = save(api)
    done, waiting = (api.post("/runs", dataset=dataset.pk, method=slug).json()["id"] for _ in "12")
    api.post(f"/runs/{waiting}/cancel")
    work()
    before = api.get(f"/runs/{done}").json()
    queued = api.post(f"/runs/{waiting}/again").json()["id"]

    change = {"name": "Other", "definition": DEFINITION | {"classifier": "mlr"}}
    changed = api.send("PUT", f"/methods/{slug}", change).json()
    assert changed["definition"]["classifier"]["name"] == "mlr"
    assert api.get(f"/runs/{done}").json() == before
    assert api.send("DELETE", f"/methods/{slug}").status_code == 204
    assert api.get(f"/methods/{slug}").status_code == 404
    work()
    assert api.get(f"/runs/{done}").json() == before
    later = api.get(f"/runs/{queued}").json()
    assert (later["status"], later["definition"]) == ("succeeded", before["definition"])


@pytest.mark.parametrize(("role", "statuses"), [("member", [403, 403]), ("admin", [200, 204])])
def test_only_an_admin_changes_the_method_of_another_and_nobody_a_preset(api, role, statuses):
    slug = save(api)
    other = ApiClient(ApiToken.issue(User.objects.create_user("other", role=role)))
    for target, expected in ((slug, statuses), ("liang-lda", [403, 403])):
        answers = [other.send(verb, f"/methods/{target}", {}) for verb in ("PUT", "DELETE")]
        assert [answer.status_code for answer in answers] == expected


def test_components_come_with_their_schemas(api):
    [pca] = [each for each in api.get("/components").json()["items"] if each["name"] == "pca"]
    assert pca["kind"] == "reducer"
    assert pca["parameters"]["properties"]["variance"]["maximum"] == 1
