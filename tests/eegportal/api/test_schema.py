"""Schemathesis against the application, in process. ``FUZZ_EXAMPLES=50`` looks longer."""

import os

import pytest
import schemathesis
from django.core import signals
from django.core.handlers.wsgi import WSGIHandler
from django.db import close_old_connections, transaction
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from eegportal.accounts.models import ApiToken, Role, User
from tests.eegportal.scans.recordings import noise_upload

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
FUZZING = settings(
    max_examples=int(os.environ.get("FUZZ_EXAMPLES", "4")),
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)


@pytest.fixture
def application(db):
    """As with Django's test client, a request must not close the test's connection."""
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    yield WSGIHandler()
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


def test_no_request_gets_a_server_error_or_an_undocumented_answer(application, api, dataset, work):
    admin = User.objects.create_user("admin", role=Role.ADMIN)
    board = {"dataset": dataset.pk}
    runs = [api.post("/runs", method="liang-lda", **board).json()["id"] for _ in range(2)]
    sweep = api.post("/sweeps", methods=["liang-lda"], **board).json()["id"]
    slug = api.post("/methods", name="Mine", based_on="liang-lda").json()["slug"]
    comment = api.post(f"/runs/{runs[0]}/comments", text="Hm.").json()["id"]
    work()
    scan = api.upload("/scans", run=runs[0], file=noise_upload()).json()["id"]
    work()
    features = api.get(f"/datasets/{dataset.pk}/features").json()["items"][0]
    ids = {"datasets": dataset.pk, "runs": runs[0], "sweeps": sweep, "users": admin.pk}
    ids["scans"] = scan
    real = board | {"slug": slug, "comment": comment, "key": "roc", "paper": "liang", "runs": runs}
    real |= {"set": features["id"], "feature": features["features"][0], "true": 0, "predicted": 0}
    real |= {"method": "liang-lda", "methods": ["liang-lda"], "task": "healthy vs ictal"}
    real |= {"protocol": "grouped", "metric": "accuracy"}
    headers = {"Authorization": f"Bearer {ApiToken.issue(admin)}"}
    schema = schemathesis.openapi.from_wsgi("/api/v1/openapi.json", application, headers=headers)
    faults, answered = {}, set()

    def send(case):
        with transaction.atomic():
            response = case.call(headers=headers)
            transaction.set_rollback(True)
        if response.status_code < 300:
            answered.add(case.operation.label)
        try:
            case.validate_response(response, checks=CHECKS)
        except schemathesis.errors.FailureGroup as failure:
            faults[case.operation.label] = f"{failure.message} {failure.exceptions}"

    def fuzz(case):
        """As generated, then on a real object, and then with real names in the query or body."""
        known = real | {"id": ids.get(case.path.split("/")[3], 1)}
        send(case)
        for part in (case.path_parameters, case.query, case.body):
            if isinstance(part, dict) and (names := part.keys() & known.keys()):
                part.update({name: known[name] for name in names})
                send(case)

    for result in schema.get_all_operations():
        FUZZING(given(result.ok().as_strategy())(lambda case: fuzz(case)))()
    assert faults == {}
    assert answered >= {
        "POST /api/v1/runs",
        "GET /api/v1/runs/{id}/bundle",
        "GET /api/v1/runs/{id}/features",
        "GET /api/v1/sweeps/{id}/results",
        "GET /api/v1/scans/{id}/trace",
        "GET /api/v1/datasets/{id}/download",
    }
