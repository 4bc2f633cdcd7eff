"""What users stored with a release opens whole."""

import io
import json
import re
import sqlite3
import subprocess
import tarfile
from contextlib import closing
from pathlib import Path
from zipfile import ZipFile

import httpx
import pytest
from django.core.management import call_command

from tests.live import Portal

ROOT = Path(__file__).parents[2]
PAGES = re.compile(r"/(?:datasets|runs|sweeps|scans)/\d+|/methods/[\w-]+")


@pytest.fixture(scope="module")
def answers(release):
    return json.loads((release / "answers.json").read_text())


def differences(then, now, where=""):
    """An answer may have gained fields. All that it had must be the same."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            yield from differences(value, now.get(key, "(missing)"), f"{where}.{key}")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for i, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, f"{where}[{i}]")
    elif now != (pytest.approx(then, rel=1e-9) if isinstance(then, float) else then):
        yield f"{where}: {then!r:.200} is now {now!r:.200}"


def start(portal, answers):
    portal.start("--no-demo")
    portal.token = portal.command("token", answers["/me"]["username"]).stdout.splitlines()[-1]


def wrong_answers(portal, answers):
    found = []
    for route, then in answers.items():
        answer = portal.api.get(route).raise_for_status()
        found += differences(then, answer.text if isinstance(then, str) else answer.json(), route)
    return found


def computed_runs(answers):
    runs = (each for route, each in answers.items() if re.fullmatch(r"/runs/\d+", route))
    return [run for run in runs if not run["external"]]


def assert_same_meaning(portal, run):
    """Computed again, the stored method predicts what it did, and takes no second row."""
    board = {name: run[name] for name in ("dataset", "task", "protocol", "seed")}
    rows = portal.get("/leaderboard", **board)["count"]
    copy = {"name": f"Copy of run {run['id']}", "definition": run["definition"]}
    slug = portal.api.post("/methods", json=copy).raise_for_status().json()["slug"]

    again = portal.finished(portal.submit(method=slug, **board))

    expected = {name: run[name] for name in ("method_digest", "confusion", "metrics")}
    assert list(differences(expected, again, run["method"])) == []
    assert portal.get("/leaderboard", **board)["count"] == rows + run["archived"]


def row_counts(home):
    with closing(sqlite3.connect(home / "portal.sqlite3")) as database:
        tables = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        return {
            name: database.execute(f'SELECT count(*) FROM "{name}"').fetchone()[0]
            for (name,) in tables
        }


def kept_files(home):
    """Cached features are not among them: they are computed again."""
    files = (path for path in (home / "files").rglob("*") if path.is_file())
    named = {str(path.relative_to(home)): path.read_bytes() for path in files}
    return {name: data for name, data in named.items() if not name.startswith("files/features/")}


def test_the_home_opens_whole_and_can_be_worked_on(release, answers, tmp_path):
    with Portal(tmp_path) as portal:
        with tarfile.open(release / "home.tar.gz") as archive:
            archive.extractall(portal.home, filter="data")
        rows, files = row_counts(portal.home), kept_files(portal.home)

        start(portal, answers)

        assert wrong_answers(portal, answers) == []
        now = row_counts(portal.home)
        assert [name for name, count in rows.items() if now.get(name, -1) < count] == []
        with httpx.Client(base_url=portal.url, follow_redirects=True, trust_env=False) as browser:
            browser.get(re.search(r"http://\S+", portal.command("link").stdout)[0])
            for page in ("/", "/runs/", "/papers/", *filter(PAGES.fullmatch, answers)):
                answer = browser.get(page).raise_for_status()
                assert "/accounts/" not in answer.url.path, page

        for run in computed_runs(answers):
            assert_same_meaning(portal, run)
        assert files.items() <= kept_files(portal.home).items()


def test_the_backup_restores_whole(release, answers, tmp_path, either_environment):
    with Portal(tmp_path, **either_environment) as portal:
        restored = portal.command("restore", release / "backup.zip")
        assert restored.returncode == 0, restored.stderr

        start(portal, answers)

        assert wrong_answers(portal, answers) == []
        with ZipFile(release / "backup.zip") as archive:
            names = (name for name in archive.namelist() if name.startswith("files/"))
            assert {name: archive.read(name) for name in names} == kept_files(portal.home)


def test_the_bundle_repeats(release):
    output = io.StringIO()
    call_command("repeat", release / "bundle.zip", "--json", stdout=output)
    assert json.loads(output.getvalue())["same"]


def test_no_released_migration_was_edited(release):
    if not (ROOT / ".git").exists():
        pytest.skip("needs the project's history")
    changed = subprocess.run(
        ["git", "diff", "--name-only", "--diff-filter=a", release.name, "--", "*/migrations/*"],
        cwd=ROOT,
        capture_output=True,
        text=True,
        check=True,
    )
    assert changed.stdout == ""
