import io
import json

import pytest
from django.core.management import CommandError, call_command

from eegportal.accounts.models import SignInLink, User
from tests.eegportal.api.client import ApiClient
from tests.live import Portal
from tests.support import class_zip


def output(*words):
    printed = io.StringIO()
    call_command(*map(str, words), stdout=printed)
    return printed.getvalue()


@pytest.fixture
def archive(tmp_path):
    path = tmp_path / "signals.zip"
    path.write_bytes(class_zip().read())
    return path


def test_token_creates_a_member_whose_token_works(db):
    token = output("token", "analyst").splitlines()[-1]
    assert User.objects.get(username="analyst").role == "member"
    assert ApiClient(token).get("/runs").status_code == 200


def test_token_refuses_an_impossible_name(db):
    with pytest.raises(CommandError, match="valid username"):
        output("token", "two words")


def test_link_signs_the_owner_in_once(db):
    secret = output("link").strip().rstrip("/").rpartition("/")[2]
    assert SignInLink.redeem(secret).role == "admin"
    assert SignInLink.redeem(secret) is None


def test_inspect_prints_json_alone_and_stores_nothing(tmp_path, archive):
    portal = Portal(tmp_path)
    facts = json.loads(portal.command("inspect", archive, "--rate", 200, "--json").stdout)
    assert (facts["segments"], facts["samples"], facts["sampling_rate"]) == (24, 600, 200)
    assert facts["classes"] == {"ictal": 12, "rest": 12}
    assert not portal.home.exists()


def test_bad_input_ends_with_one_message(tmp_path, archive):
    ended = Portal(tmp_path).command("evaluate", archive, "--method", "liang-lda", "--json")
    assert (ended.returncode, ended.stdout, ended.stderr.count("\n")) == (1, "", 1)
    assert "--rate" in ended.stderr


def test_evaluate_prints_what_the_api_would(api, work, archive):
    printed = json.loads(output("evaluate", archive, "--method=liang-lda", "--rate=200", "--json"))
    dataset = api.upload("/datasets", file=class_zip(), name="Mine", sampling_rate=200).json()
    work()
    run = api.post("/runs", dataset=dataset["id"], method="liang-lda").json()
    work()
    served = api.get(f"/runs/{run['id']}").json()
    assert printed.keys() == served.keys()
    for key in ("status", "task", "classes", "metrics", "confusion", "folds", "dataset_digest"):
        assert printed[key] == served[key]
