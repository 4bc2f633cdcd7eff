"""The portal as pip installs it, away from the checkout."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import time
import tomllib
import venv
from importlib.metadata import requires
from pathlib import Path

import httpx
import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

from tests.live import Portal
from tests.support import class_zip

CHECKOUT = Path(__file__).parents[1]
PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]


def run(*words, **options):
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def wheel(folder):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, CHECKOUT)
    return next(folder.glob("*.whl"))


def repository(folder):
    """A repository of the files that git would commit, so that uncommitted work is tested."""
    names = run("git", "ls-files", "-z", "-co", "--exclude-standard", cwd=CHECKOUT).split("\0")
    for name in filter(lambda name: (CHECKOUT / name).is_file(), names):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(CHECKOUT / name, folder / name)
    git = ("git", "-c", "user.name=Test", "-c", "user.email=test@example.org", "-C", folder)
    for words in (("init", "-q"), ("add", "."), ("commit", "-qm", "Snapshot")):
        run(*git, *words)
    return f"git+{folder.as_uri()}"


@pytest.mark.parametrize("source", [wheel, repository])
def test_an_installed_portal_serves_its_pages_and_completes_a_run(tmp_path, source):
    # Only the project is installed. Its dependencies are borrowed, without the editable checkout.
    prefix = tmp_path / "venv"
    venv.create(prefix)
    packages = next(prefix.glob("lib/*/site-packages"))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python = prefix / "bin/python"
    options = ("--quiet", "--no-deps", "--no-build-isolation", "--ignore-installed")
    run(python, "-m", "pip", "install", *options, source(tmp_path / "source"), cwd=tmp_path)
    imported = run(python, "-c", "import eegportal; print(eegportal.__file__)", cwd=tmp_path)
    assert Path(imported).is_relative_to(prefix)

    archive = tmp_path / "signals.zip"
    archive.write_bytes(class_zip().read())
    with (
        Portal(tmp_path, prefix / "bin/eegportal") as portal,
        httpx.Client(follow_redirects=True, trust_env=False, timeout=60) as browser,
    ):
        portal.start("--no-demo")
        finished = portal.finished(portal.submit(portal.upload(archive, sampling_rate=200)["id"]))
        assert finished["status"] == "succeeded"
        page = browser.get(portal.first_link).text
        assets = set(re.findall(r'"(/static/[^"]+)"', page))
        assert any(".css" in asset for asset in assets)
        assert any("plotly" in asset for asset in assets)
        for asset in assets:
            assert browser.get(portal.url + asset).status_code == 200, asset


def pins(name):
    """The versions that a requirements file pins for this interpreter."""
    lines = (CHECKOUT / name).read_text().splitlines()
    found = [Requirement(line) for line in lines if not line.startswith("#")]
    return {
        each.name: str(each.specifier).removeprefix("==")
        for each in found
        if not each.marker or each.marker.evaluate()
    }


def test_the_runtime_pins_are_what_the_portal_needs_and_no_more():
    pinned, seen = pins("requirements.txt"), set()

    def visit(lines, extra=""):
        for needed in map(Requirement, lines):
            if not needed.marker or needed.marker.evaluate({"extra": extra}):
                name = canonicalize_name(needed.name)
                assert pinned[name] in needed.specifier
                for each in {(name, extra) for extra in ("", *needed.extras)} - seen:
                    seen.add(each)
                    visit(requires(name) or (), each[1])

    visit(PROJECT["dependencies"])
    assert set(pinned) == {name for name, _ in seen}


def test_the_tests_use_the_versions_that_users_get():
    assert pins("requirements.txt").items() < pins("tests/requirements.txt").items()


def make(folder, *words):
    environment = {"PATH": os.environ["PATH"]}  # Without the flags of a make that runs the tests.
    words = ["make", "--file", CHECKOUT / "Makefile", *words]
    return subprocess.run(words, cwd=folder, env=environment, capture_output=True, text=True)


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)


@pytest.fixture
def clone(tmp_path):
    (tmp_path / "tests").mkdir()
    for name in ("pyproject.toml", "requirements.txt", "tests/requirements.txt"):
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (0, 0))
    return tmp_path


def test_make_installs_each_set_of_pins_once_and_only_when_it_is_needed(clone):
    for name in ("pip", "eegportal"):
        script(clone / ".venv/bin" / name, '#!/bin/sh\necho "$@" >>calls\n')

    def installed(target):
        (clone / "calls").write_text("")
        assert make(clone, target).returncode == 0
        return re.findall(r"--requirement (\S+)", (clone / "calls").read_text())

    assert installed("run") == ["requirements.txt"]
    assert installed("install") == ["tests/requirements.txt"]
    assert installed("run") == installed("install") == []
    later = time.time() + 60
    os.utime(clone / "requirements.txt", (later, later))
    assert installed("run") == ["requirements.txt"]


@pytest.mark.parametrize(
    ("version", "system", "refusal"),
    [
        ((3, 10), "Linux", "Python 3.10 is too old"),
        ((3, 11), "Linux", None),
        ((3, 15), "Linux", None),
        ((3, 16), "Linux", "Python 3.16 is too new"),
        ((3, 13), "Darwin", "Intel Macs"),
    ],
)
def test_make_refuses_a_python_that_the_pins_do_not_serve(clone, version, system, refusal):
    script(
        clone / "python",
        f"#!{sys.executable}\n"
        "import platform, sys\n"
        f"sys.version_info, platform.system = {version}, lambda: {system!r}\n"
        "platform.machine = lambda: 'x86_64'\n"
        "if sys.argv[1] == '-c': exec(sys.argv[2])\n",
    )
    done = make(clone, ".venv/bin/pip", "PYTHON=./python")
    assert (refusal or "") in done.stderr
    assert ("-m venv" in done.stdout) == (done.returncode == 0) == (not refusal)
    allowed = SpecifierSet(PROJECT["requires-python"]).contains("{}.{}".format(*version))
    assert allowed == (" is too " not in done.stderr)
