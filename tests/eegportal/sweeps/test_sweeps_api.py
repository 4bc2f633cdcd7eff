import csv
import io

import pytest
from django.db import IntegrityError

from analysis.evaluation.experiment import code_fingerprint
from analysis.evaluation.protocols import protocol
from analysis.methods.method import Method
from eegportal.jobs.models import Priority
from eegportal.runs.models import Report, Run
from eegportal.sweeps import submit
from eegportal.sweeps.models import Sweep, Trial

SVM = "liang-pca-rbfsvm"


def two_tasks(dataset):
    a, b, c = list(dataset.classes)[:3]
    return [f"{a} vs {b}", f"{a} vs {c}"]


def record_the_code():
    run = Run.objects.get()
    code = code_fingerprint(Method.stored(run.definition), protocol(run.protocol))
    Report.objects.create(run=run, content={"code": code})


def statuses():
    runs = Run.objects.order_by("id")
    return [(run.definition["classifier"]["params"]["c"], run.status) for run in runs]


def test_a_sweep_queues_every_combination_behind_single_runs(sweep, dataset):
    tasks = two_tasks(dataset)
    response = sweep({"rbf-svm.c": [1, 4], "band-power.bands": "8..10 step 2"}, tasks=tasks)
    assert response.status_code == 201
    queued = [
        (
            run.task,
            run.definition["classifier"]["params"]["c"],
            run.definition["extractors"][1]["params"]["bands"],
        )
        for run in Run.objects.filter(priority=Priority.BATCH)
    ]
    assert sorted(queued) == sorted((t, c, n) for t in tasks for c in (1, 4) for n in (8, 10))


def test_a_name_shows_only_the_parameters_that_changed(sweep):
    sweep({"rbf-svm.c": [2, 8], "window": [None, 256]})
    name = "Entropy and spectrum, PCA, RBF SVM"
    assert {run.method_name for run in Run.objects.all()} == {
        name,
        f"{name} (window=256)",
        f"{name} (rbf-svm.c=8)",
        f"{name} (rbf-svm.c=8, window=256)",
    }


def test_a_dry_run_counts_and_says_who_lacks_what_and_stores_nothing(sweep, api, dataset):
    api.post("/runs", dataset=dataset.pk, method="liang-lda")
    response = sweep({"rbf-svm.c": "1, 1.0, 3..4"}, [SVM, "liang-lda"], dry_run=True)
    assert response.status_code == 200
    assert response.json()["counts"] == {"runs": 4, "new": 3, "reused": 1}
    assert response.json()["lacking"] == {"liang-lda": ["rbf-svm.c"]}
    assert (Run.objects.count(), Sweep.objects.count()) == (1, 0)


@pytest.mark.parametrize(
    ("change", "reused"),
    [
        ({}, 1),
        ({"status": "running"}, 1),
        ({"status": "succeeded"}, 1),
        ({"status": "failed"}, 0),
        ({"status": "cancelled"}, 0),
        ({"status": "succeeded", "archived": True}, 0),
        ({"seed": 1}, 0),
        ({"protocol": "kfold"}, 0),
        ({"task": "another"}, 0),
    ],
)
def test_only_an_identical_and_sound_run_is_reused(sweep, api, dataset, change, reused):
    api.post("/runs", dataset=dataset.pk, method=SVM)
    record_the_code()
    Run.objects.update(**change)
    assert sweep({"rbf-svm.c": [2]}).json()["counts"]["reused"] == reused
    assert Run.objects.count() == 2 - reused


def test_a_finished_run_is_preferred_and_single_runs_are_never_reused(sweep, api, dataset):
    first = api.post("/runs", dataset=dataset.pk, method=SVM).json()["id"]
    record_the_code()
    Run.objects.update(status="succeeded")
    assert api.post("/runs", dataset=dataset.pk, method=SVM).json()["id"] != first
    [row] = api.get(f"/sweeps/{sweep().json()['id']}/results").json()["items"]
    assert (row["run"], row["reused"]) == (first, True)


def test_methods_that_the_grid_makes_equal_share_their_runs(sweep, api):
    definition = api.get(f"/methods/{SVM}").json()["definition"] | {"window": 600}
    copy = api.post("/methods", name="Windowed", definition=definition).json()["slug"]
    made = sweep({"window": [256, 512]}, [SVM, copy]).json()
    assert made["counts"]["runs"] == Run.objects.count() == 2
    assert api.get(f"/sweeps/{made['id']}/results").json()["count"] == 4


@pytest.mark.parametrize(
    ("body", "detail"),
    [
        ({"grid": {"rbf-svm.c": [1, 0]}}, "grid.rbf-svm.c: “0” is not allowed. It takes: number >"),
        ({"grid": {"rbf-svm.c": [True]}}, "“true” is not allowed"),
        ({"grid": {"rbf-svm.c": "nan"}}, "“nan” is not allowed"),
        ({"grid": {"rbf-svm.c": [{"a": "\0"}]}}, "is not allowed"),
        ({"grid": {"rbf-svm.c": []}}, "at least one value"),
        ({"grid": {"rbf-svm.c": 3}}, "grid.rbf-svm.c: Give a list or text."),
        ({"grid": {"rbf-svm.c": [1] * 100_000}}, "grid.rbf-svm.c: Give at most 1,000 values."),
        ({"grid": {"window": [8]}}, "whole number ≥ 16"),
        ({"grid": {"window": [256, 99999]}}, "(window=99999)” cannot run. The segments have"),
        ({"grid": {"pca.choose_by": "count, aic"}}, "by AIC only for the classifiers"),
        ({"grid": {"j48.confidence": [0.1]}}, "No chosen method has the parameter"),
        ({"grid": {"rbf-svm.c": "1..50", "rbf-svm.gamma": "1..21"}}, "1,050 runs"),
        ({"grid": dict.fromkeys("abcde", "1")}, "at most 4 parameters"),
        ({"methods": []}, "methods: Choose at least one"),
        ({"methods": [SVM, "nope"]}, "methods: There is no method “nope”"),
        ({"tasks": ["", "x vs y"]}, "tasks: The dataset has no class “x”"),
        ({"protocol": "nope"}, "protocol: "),
        ({"seed": 2**31}, "seed: "),
        ({"name": "n" * 201}, "name: "),
        ({"dryrun": True}, "dryrun: "),
    ],
)
def test_bad_input_is_refused_with_its_cause_and_nothing_is_queued(sweep, body, detail):
    response = sweep(**body)
    assert response.status_code == 422
    assert detail in response.json()["detail"]
    assert (Run.objects.count(), Sweep.objects.count()) == (0, 0)


def test_a_criterion_is_accepted_with_a_classifier_that_computes_it(sweep):
    assert sweep({"pca.choose_by": "aic, bic"}, ["ozer-pca-mlr"]).status_code == 201


def test_a_failed_write_leaves_no_run_behind(sweep, monkeypatch):
    def refuse(trials):
        raise IntegrityError

    monkeypatch.setattr(Trial.objects, "bulk_create", refuse)
    with pytest.raises(IntegrityError):
        sweep({"rbf-svm.c": [1, 3]})
    assert (Run.objects.count(), Sweep.objects.count()) == (0, 0)


def test_500_runs_are_planned_once_a_board_and_written_in_bulk(
    sweep, dataset, monkeypatch, django_assert_max_num_queries
):
    planned, plan = [], submit.plan
    monkeypatch.setattr(submit, "plan", lambda *given: planned.append(given) or plan(*given))
    with django_assert_max_num_queries(50):
        made = sweep({"rbf-svm.c": "1..25", "rbf-svm.gamma": "1..10"}, tasks=two_tasks(dataset))
    assert (made.json()["counts"]["new"], len(planned)) == (500, 2)


def test_cancel_spares_reused_runs_and_those_that_another_sweep_needs(sweep, api, dataset):
    api.post("/runs", dataset=dataset.pk, method=SVM)
    first = sweep({"rbf-svm.c": [2, 3, 4]}).json()["id"]
    second = sweep({"rbf-svm.c": [4, 5]}).json()["id"]

    assert api.post(f"/sweeps/{first}/cancel").json()["status"] == "cancelled"
    assert statuses() == [(2, "queued"), (3, "cancelled"), (4, "queued"), (5, "queued")]
    assert api.post(f"/sweeps/{first}/cancel").status_code == 409
    api.post(f"/sweeps/{second}/cancel")
    assert statuses() == [(2, "queued"), (3, "cancelled"), (4, "queued"), (5, "cancelled")]
    api.post(f"/sweeps/{first}/cancel")
    assert statuses() == [(2, "queued"), (3, "cancelled"), (4, "cancelled"), (5, "cancelled")]


def test_progress_counts_ended_runs_whole_and_a_running_one_in_part(sweep, api):
    pk = sweep({"rbf-svm.c": "1..4"}).json()["id"]
    a, b, c, _ = Run.objects.all()
    a.row().update(status="succeeded", progress=1)
    b.row().update(status="failed", progress=0.1)
    c.row().update(status="running", progress=0.5)
    [listed] = api.get("/sweeps").json()["items"]
    assert (listed["id"], listed["status"], listed["progress"]) == (pk, "running", 2.5 / 4)


def test_results_are_the_runs_own_scores_in_json_and_as_a_file(sweep, api, work):
    pk = sweep({"libsvm.c": [0.001, 2]}, ["kabir-oat-libsvm", "zamir-raw-ib1"]).json()["id"]
    work()
    assert api.get(f"/sweeps/{pk}").json()["status"] == "succeeded"
    rows = api.get(f"/sweeps/{pk}/results").json()["items"]
    file = csv.DictReader(io.StringIO(api.get(f"/sweeps/{pk}/results", format="csv").text))
    assert [row["setting"] for row in rows] == [{"libsvm.c": 0.001}, {"libsvm.c": 2}, {}]
    for row, line, value in zip(rows, file, ["0.001", "2.0", ""], strict=True):
        run = api.get(f"/runs/{row['run']}").json()
        assert (row["metrics"], row["intervals"]) == (run["metrics"], run["intervals"])
        assert line["libsvm.c"] == value
        assert float(line["kappa_low"]) == run["intervals"]["kappa"][0]
    assert api.post(f"/sweeps/{pk}/cancel").status_code == 409


def test_the_parameters_on_offer_are_the_window_and_the_components(api):
    items = api.get("/sweeps/parameters", methods="kabir-oat-libsvm").json()["items"]
    allowed = {each["key"]: each["allowed"] for each in items}
    assert {key.partition(".")[0] for key in allowed} == {"window", "oat", "libsvm"}
    assert allowed["libsvm.c"] == "number > 0 and ≤ 10,000"


def test_an_unknown_sweep_is_not_found(api):
    assert api.get("/sweeps/7").json() == {"detail": "id: There is no sweep 7."}
