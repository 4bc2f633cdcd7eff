import os
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.live import EEGPORTAL

RECIPES = (Path(__file__).parents[2] / "docs/using/api.md").read_text()


def blocks(language):
    return "\n".join(re.findall(rf"```{language}\n(.*?)```", RECIPES, re.DOTALL))


def test_the_recipes_work(seeded, tmp_path, monkeypatch):
    monkeypatch.setenv("API", f"{seeded.url}/api/v1")
    monkeypatch.setenv("TOKEN", seeded.token)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("PATH", str(EEGPORTAL.parent), prepend=os.pathsep)
    command = ["bash", "-euo", "pipefail", "-c", blocks("sh")]
    shell = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert shell.returncode == 0, shell.stderr
    assert "The predictions are the same" in shell.stdout
    assert (tmp_path / "features.arff").read_text().startswith("@relation")

    names = {}
    exec(blocks("python"), names)
    [run] = seeded.get("/runs", seed=77)["items"]
    assert names["accuracy"] == pytest.approx(run["metrics"]["accuracy"])


def test_racing_requests_with_one_key_make_one_run(seeded):
    client, body = seeded.api, {"dataset": 1, "method": "liang-lda", "seed": 78}

    def submit(_):
        answer = client.post("/runs", json=body, headers={"Idempotency-Key": "race"})
        return answer.raise_for_status().json()["id"]

    with ThreadPoolExecutor(4) as pool:
        [run] = set(pool.map(submit, range(4)))
    assert seeded.finished(run)["status"] == "succeeded"
    assert seeded.get("/runs", seed=78)["count"] == 1
