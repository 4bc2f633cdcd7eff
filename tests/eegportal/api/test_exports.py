import io
import json
import zipfile

import arff
import numpy as np
import pandas as pd
import pytest
from django.core.management import CommandError, call_command

from eegportal.jobs import storage
from eegportal.runs import streaming
from tests.hosting import hosted  # noqa: F401


def frame(response):
    return pd.read_csv(io.BytesIO(response.getvalue()))


@pytest.fixture
def run(api, dataset, work):
    made = api.post("/runs", dataset=dataset.pk, method="liang-lda", task="healthy vs ictal")
    work()
    return api.get(f"/runs/{made.json()['id']}").json()


def test_roc_points_enclose_the_auc_and_folds_match_the_predictions(api, run):
    roc = frame(api.get(f"/runs/{run['id']}/tables/roc", format="csv")).groupby("class")
    curve = roc.get_group("ictal")
    area = np.trapezoid(curve.true_positive_rate, curve.false_positive_rate)
    assert area == pytest.approx(run["metrics"]["auc"])
    folds = frame(api.get(f"/runs/{run['id']}/assignments", format="csv"))
    predicted = frame(api.get(f"/runs/{run['id']}/predictions.csv"))
    tested = folds[folds.role == "test"]
    assert set(tested.segment + tested.fold.astype(str)) == set(
        predicted.segment + predicted.fold.astype(str)
    )
    assert (folds.groupby(["fold", "group"]).role.nunique() == 1).all()


def test_features_agree_in_both_formats_and_come_from_the_cache_alone(api, run):
    route = f"/runs/{run['id']}/features"
    table = frame(api.get(route))
    loaded = arff.loads(api.get(route, format="arff").getvalue().decode())
    assert loaded["data"] == table.iloc[:, 3:].to_numpy().tolist()
    assert set(table["class"]) == {"healthy", "ictal"}
    storage.delete_folder("features")
    gone = api.get(route)
    assert (gone.status_code, "Run again" in gone.json()["detail"]) == (409, True)


def test_advice_to_run_again_has_the_portals_sub_path(api, run, hosted):  # noqa: F811
    storage.delete_folder("features")
    hosted(EEGPORTAL_PUBLIC_URL="http://testserver/eeg")
    api.client.handler.load_middleware()
    api.client.handler.load_middleware()
    detail = api.get(f"/runs/{run['id']}/features").json()["detail"]
    assert f"POST /eeg/api/v1/runs/{run['id']}/again," in detail


def test_the_stream_holds_every_matching_run_across_blocks(api, dataset, monkeypatch):
    monkeypatch.setattr(streaming, "BLOCK_ROWS", 2)
    for seed in range(4):
        api.post("/runs", dataset=dataset.pk, method="liang-lda", name="=a", tags=[f"t{seed}"])
    lines = api.get("/runs/export", format="jsonl").getvalue().splitlines()
    assert [json.loads(line)["tags"] for line in lines] == ["t3", "t2", "t1", "t0"]
    assert frame(api.get("/runs/export", tag="t1")).name.tolist() == ["'=a"]


def test_a_bundle_repeats_and_a_changed_one_does_not(api, run, tmp_path, capsys):
    path, changed = tmp_path / "run.zip", tmp_path / "changed.zip"
    path.write_bytes(api.get(f"/runs/{run['id']}/bundle").getvalue())
    call_command("repeat", path, "--json")
    found = json.loads(capsys.readouterr().out)
    assert (found["same"], found["metrics"]) == (True, run["metrics"])

    with zipfile.ZipFile(path) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name == "method.json":
                content = json.dumps(json.loads(content) | {"extractors": ["band-power"]})
            new.writestr(name, content)
    with pytest.raises(SystemExit, match="3"):
        call_command("repeat", changed)
    assert "The predictions differ" in capsys.readouterr().out

    changed.write_bytes(path.read_bytes()[:1000])
    with pytest.raises(CommandError, match="not a whole run bundle"):
        call_command("repeat", changed)


def test_a_runs_page_offers_the_downloads(browser_client, run):
    route = f"/api/v1/runs/{run['id']}/bundle"
    assert route in browser_client.get(f"/runs/{run['id']}").text
    assert browser_client.get(route).getvalue().startswith(b"PK")
