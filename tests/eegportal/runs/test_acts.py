import pytest

from eegportal.accounts.models import Role, User
from eegportal.runs import acts
from eegportal.runs.models import Comment, Run, Tag

MARKUP = '<img src="x">&'


@pytest.fixture
def other(db):
    return User.objects.create_user("other")


def test_a_run_is_submitted_with_its_name_and_tags(api, browser_client, dataset):
    fields = {"dataset": dataset.pk, "method": "liang-lda", "name": " First  try "}
    api.post("/runs", **fields, tags=["b", " a", "b"])
    browser_client.post("/runs/new", fields | {"protocol": "kfold", "seed": 0, "tags": "b, a,,b"})
    found = [(run["name"], run["tags"]) for run in api.get("/runs").json()["items"]]
    assert found == [("First try", ["a", "b"])] * 2


@pytest.mark.parametrize(
    ("fields", "detail"),
    [
        ({"name": "x" * 201}, "name: Use at most 200 characters, not 201."),
        ({"name": "a\x07"}, "name: Control characters are not allowed."),
        ({"tags": ["fine", " "]}, "tags: This cannot be empty."),
        ({"tags": ["a,b"]}, "tags: A tag cannot contain a comma, which separates tags."),
        ({"tags": ["x" * 51]}, "tags: Use at most 50 characters, not 51."),
        ({"tags": list("abcdefghijklmnopqrstu")}, "tags: A run can have at most 20 tags, not 21."),
    ],
)
def test_a_bad_name_or_tag_queues_nothing(api, dataset, fields, detail):
    answer = api.post("/runs", dataset=dataset.pk, method="liang-lda", **fields)
    assert (answer.status_code, answer.json()["detail"]) == (422, detail)
    assert not Run.objects.exists()


def test_anyone_stars_tags_and_comments(api, queue, other):
    route = f"/runs/{queue(by=other, tags=['old']).pk}"
    assert api.send("PATCH", route, {"starred": True}).json()["starred"] is True
    assert api.post(f"{route}/tags", tags=["a/b", "old"]).json()["tags"] == ["a/b", "old"]
    assert api.send("DELETE", f"{route}/tags?tag=a%2Fb").json()["tags"] == ["old"]
    api.post(f"{route}/comments", text=" One\r\n\ttwo ")
    [comment] = api.get(f"{route}/comments").json()["items"]
    assert (comment["author"], comment["text"]) == ("member", "One\n\ttwo")


@pytest.mark.parametrize(
    ("role", "state"),
    [(Role.MEMBER, ("", False, "queued", 1)), (Role.ADMIN, ("Mine", True, "cancelled", 0))],
)
@pytest.mark.parametrize("way", ["page", "api"])
def test_only_an_admin_changes_what_is_anothers(
    api, browser_client, user, other, queue, role, state, way
):
    User.objects.filter(pk=user.pk).update(role=role)
    run = queue(by=other)
    route, comment = f"/runs/{run.pk}", acts.add_comment(other, run, "Theirs").pk
    if way == "api":
        answers = [
            api.send("PATCH", route, {"name": "Mine"}),
            api.send("PATCH", route, {"archived": True}),
            api.post(f"{route}/cancel"),
            api.send("DELETE", f"{route}/comments/{comment}"),
        ]
    else:
        page = browser_client.get(route).text
        assert {word in page for word in ("Rename", "Archive", "Delete")} == {role == Role.ADMIN}
        answers = [
            browser_client.post(route + path, {"act": "rename", "name": "Mine"})
            for path in ("", "/archive", "/cancel", f"/comments/{comment}/delete")
        ]
    assert {answer.status_code == 403 for answer in answers} == {role == Role.MEMBER}
    run.refresh_from_db()
    assert (run.name, run.archived, run.status, run.comments.count()) == state


def test_a_refused_change_changes_nothing(api, queue, other):
    run = queue(by=other)
    Run.objects.update(archived=True)
    answer = api.send("PATCH", f"/runs/{run.pk}", {"starred": True, "archived": False})
    assert answer.json()["detail"] == f"id: Only other or an admin can restore run {run.pk}."
    assert list(Run.objects.values_list("starred", "archived")) == [(False, True)]


def test_a_comment_is_deleted_by_its_own_author_and_not_by_the_runs(api, user, other, queue):
    mine, theirs = queue(), queue(by=other)
    kept, gone = acts.add_comment(other, mine, "Kept"), acts.add_comment(user, theirs, "Gone")
    codes = [
        api.send("DELETE", f"/runs/{run.pk}/comments/{comment.pk}").status_code
        for run, comment in [(mine, kept), (mine, gone), (theirs, gone)]
    ]
    assert codes == [403, 404, 204]
    assert list(Comment.objects.all()) == [kept]


@pytest.mark.parametrize("text", [" \n", "x" * 5001, "a\x1b", "a\0", "\ud800"], ids=range(5))
def test_a_bad_comment_is_refused(api, queue, text):
    answer = api.post(f"/runs/{queue().pk}/comments", text=text)
    assert (answer.status_code, answer.json()["detail"][:6]) == (422, "text: ")


@pytest.mark.parametrize(
    ("act", "field"), [("rename", "name"), ("tag", "tags"), ("comment", "text")]
)
def test_the_page_keeps_what_it_refuses(browser_client, queue, act, field):
    typed = "x" * 5001
    page = browser_client.post(queue().get_absolute_url(), {"act": act, field: typed}).text
    assert typed in page
    assert "characters, not 5001." in page
    assert "data-poll" not in page


def test_renaming_does_not_undo_a_result_that_came_in_meanwhile(user, queue, work):
    run = queue()
    work()
    acts.rename(user, run, "Late")
    assert list(Run.objects.values_list("name", "status")) == [("Late", "succeeded")]


def test_names_tags_and_comments_stay_text(browser_client, user, queue):
    run = queue(name=MARKUP, tags=[MARKUP])
    acts.add_comment(user, run, MARKUP)
    for url in ("/runs/", run.get_absolute_url()):
        page = browser_client.get(url).text
        assert MARKUP not in page
        assert "&lt;img src=&quot;x&quot;&gt;&amp;" in page


def test_a_tag_can_be_removed_twice(browser_client, queue):
    run = queue(tags=["a", "b"])
    url = f"/runs/{run.pk}/untag/{run.tags.get(name='a').pk}"
    assert [browser_client.post(url).status_code for _ in range(2)] == [302, 302]
    assert Tag.objects.get().name == "b"


@pytest.mark.parametrize(
    ("back", "followed"), [("/runs/?q=a", True), ("//example.org/", False), ("nowhere", False)]
)
def test_a_star_returns_only_to_the_portals_own_pages(browser_client, queue, back, followed):
    url = queue().get_absolute_url()
    answer = browser_client.post(f"{url}/star", {"starred": "true", "next": back})
    assert answer.url == (back if followed else url)
    assert Run.objects.get().starred
