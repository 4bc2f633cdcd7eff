"""The manual's example, installed by pip, beside plug-ins that are broken."""

import os
import re
import subprocess
import sys
from pathlib import Path

from tests.live import Portal
from tests.support import class_zip

GUIDE = (Path(__file__).parents[1] / "docs/using/own-methods.md").read_text()
MANUAL = GUIDE.partition("## Write a plug-in")[2]
HALF = 'from analysis import register\nregister("classifier", "half", "", "")(lambda: object())\n'
BROKEN = {
    "missing": ("import not_installed", "No module named 'not_installed'"),
    "exits": ("raise SystemExit('no licence')", "no licence"),
    "half": (HALF, "half has no method fit"),
    "scoreless": (
        "from sklearn.linear_model import Ridge\n" + HALF.replace("object", "Ridge"),
        "no method predict_proba or decision_function",
    ),
    "untyped": (HALF.replace("lambda:", "lambda depth:"), "depth of half needs a type"),
    "clash": (HALF.replace('"half"', '"lda"'), "already is a classifier named lda"),
}


def install(folder, site):
    folder.mkdir()
    for language, name in (("python", "eegportal_lines.py"), ("toml", "pyproject.toml")):
        (folder / name).write_text(re.search(rf"```{language}\n(.*?)```", MANUAL, re.DOTALL)[1])
    options = ("--quiet", "--no-index", "--no-build-isolation", "--target", site)
    subprocess.run([sys.executable, "-m", "pip", "install", *options, folder], check=True)
    for name, (code, _) in BROKEN.items():
        (site / f"broken_{name}.py").write_text(code)
        (info := site / f"{name}-1.dist-info").mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n")
        (info / "entry_points.txt").write_text(f"[eegportal.components]\nit = broken_{name}\n")


def test_the_example_runs_and_broken_plugins_are_reported(tmp_path):
    install(tmp_path / "package", site := tmp_path / "site")
    (archive := tmp_path / "signals.zip").write_bytes(class_zip().read())
    path = os.pathsep.join(filter(None, [str(site), os.environ.get("PYTHONPATH")]))
    with Portal(tmp_path, PYTHONPATH=path) as portal:
        portal.start("--no-demo")
        errors = {each["package"]: each["error"] for each in portal.get("/status")["plugins"]}
        assert errors.pop("eegportal-lines") == ""
        assert {name for name, error in errors.items() if BROKEN[name][1] in error} == set(BROKEN)
        assert "The plug-in missing is left out" in portal.output

        names = {each["name"] for each in portal.get("/components")["items"]}
        assert {"line-length", "naive-bayes", "lda", "half"} - names == {"half"}
        portal.api.get(portal.first_link)
        assert "Line length" in portal.api.get(f"{portal.url}/methods/new").text
        assert "no licence" in portal.api.get(f"{portal.url}/status").text

        extractor = {"name": "line-length", "params": {"lag": 2}}
        definition = {"extractors": [extractor], "classifier": "naive-bayes"}
        portal.api.post("/methods", json={"name": "Lines", "definition": definition})
        dataset = portal.upload(archive, sampling_rate=200)["id"]
        run = portal.finished(portal.submit(dataset, "lines"))
        assert run["metrics"]["accuracy"] == 1
        assert run["versions"]["eegportal-lines"] == "1.0"
